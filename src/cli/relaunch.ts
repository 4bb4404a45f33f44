// The interactive prover needs the terminal, which no thread has. For a deep program it gets a process with a deep stack.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';

const STACK_KB = 256 * 1024;
// V8 must see the end of the stack before the system does.
const FLAG = `--stack-size=${STACK_KB - 4096}`;
const RAISE = `ulimit -s ${STACK_KB}`;

/** Runs this command again, and gives its status. Nothing, if that cannot help, or would lose input that has been read. */
export async function withDeepStack(): Promise<number | undefined> {
  if (process.execArgv.includes(FLAG) || process.stdin.readableFlowing !== null) return undefined;
  if (spawnSync('/bin/sh', ['-c', RAISE]).status !== 0) return undefined;
  const command = [process.execPath, ...process.execArgv, FLAG, ...process.argv.slice(1)];
  const child = spawn('/bin/sh', ['-c', `${RAISE} && exec "$@"`, 'sh', ...command], { stdio: 'inherit' });
  for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM'] as const)
    process.removeAllListeners(signal).on(signal, () => child.kill(signal));
  const [status, signal] = (await once(child, 'exit')) as [number, null] | [null, NodeJS.Signals];
  return signal === null ? status : 128 + constants.signals[signal];
}
