import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const TIME = '/usr/bin/time';

export const median = (values) => [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];

/** One whole process: seconds of wall time, peak resident megabytes (if GNU time is installed), and its output. */
export function once([command, ...args], options = {}) {
  const [program, ...rest] = existsSync(TIME) ? [TIME, '-f', '\npeak %M', command, ...args] : [command, ...args];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, rest, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: Number(/peak (\d+)\s*$/.exec(stderr)?.[1]) / 1024, status, stdout };
}

/** Runs the commands in turn, so that a slow spell of the machine hits them all, and gives each one's medians. */
export function inTurn(commands, runs, options) {
  const samples = commands.map(() => []);
  for (let run = 0; run < runs; run++)
    commands.forEach((command, index) => samples[index].push(once(command, options)));
  return samples.map((own) => ({
    ...own.at(-1),
    seconds: median(own.map(({ seconds }) => seconds)),
    megabytes: Math.max(...own.map(({ megabytes }) => megabytes)),
  }));
}

export function printTable(head, rows) {
  for (const cells of [head, head.map(() => '---'), ...rows]) console.log(`| ${cells.join(' | ')} |`);
  console.log();
}

export const laminar = (...args) => [process.execPath, 'bin/laminar', ...args];
export const BASELINE = [process.execPath, 'test/bench/baseline.js'];
