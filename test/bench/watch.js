// Runs a process with a time limit, and watches the memory of all that it starts.
import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

const SAMPLE_MS = 25;

export const MEMORY_METHOD = `the peak resident sizes of a process and its live descendants, summed every ${SAMPLE_MS} ms (Linux only)`;

function kilobytesUnder(pid) {
  try {
    const own = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
    return readdirSync(`/proc/${pid}/task`)
      .flatMap((task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [])
      .reduce((sum, child) => sum + kilobytesUnder(child), own);
  } catch {
    // It has just ended.
    return 0;
  }
}

function killGroup(pid) {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch {
    // Nothing is left of it.
  }
}

/** Seconds of wall time, peak megabytes, the status and the output. Rejects if the command cannot start. */
export function watch([command, ...args], limitSeconds) {
  const start = performance.now();
  const child = spawn(command, args, { detached: true, stdio: ['ignore', 'pipe', 'ignore'] });
  const result = { seconds: 0, megabytes: 0, stdout: '', timedOut: false };
  const kill = () => killGroup(child.pid);
  const sampler = setInterval(() => {
    result.megabytes = Math.max(result.megabytes, kilobytesUnder(child.pid) / 1024);
  }, SAMPLE_MS);
  const limit = setTimeout(() => {
    result.timedOut = true;
    kill();
  }, limitSeconds * 1000);
  // In a group of its own, it would outlive this process.
  process.on('exit', kill);
  child.stdout.setEncoding('utf8').on('data', (text) => (result.stdout += text));
  child.on('exit', () => {
    result.seconds = (performance.now() - start) / 1000;
    kill();
  });
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new Error(`cannot run ${command}: ${error.code}`)));
    child.on('close', (status) => resolve({ ...result, status }));
  }).finally(() => {
    clearInterval(sampler);
    clearTimeout(limit);
    process.off('exit', kill);
  });
}
