// A native solver that is deep in a query does not notice that Laminar has gone. A signal handler could stop it, but would
// wait for any long computation to end first. So signals keep their default action, and a small process cleans up.
import { spawn, type ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

const SOLVERS = ['z3', 'cvc5'];
// Each line lists the solvers that run. The input ends when its writer does, however that happens.
const REAPER = 'while read -r line; do pids=$line; done; [ -z "$pids" ] || kill -9 $pids';

function startReaper(): Socket | undefined {
  const reaper = spawn('/bin/sh', ['-c', REAPER], { stdio: ['pipe', 'ignore', 'ignore'], detached: true });
  reaper.on('error', () => {}).unref();
  return (reaper.stdin as Socket | undefined)?.on('error', () => {}).unref();
}

/** Has the solvers that this thread starts killed when it ends. Windows does that by itself. */
export function leaveNoSolverBehind(): void {
  if (process.platform === 'win32') return;
  const running = new Set<number | undefined>();
  let reaper: Socket | undefined;
  const tell = (): void => void (reaper ??= startReaper())?.write(`${[...running].join(' ')}\n`);
  subscribe('child_process', (message) => {
    const child = (message as { readonly process: ChildProcess }).process;
    // This listener comes before the solver's own, and so before its first query.
    child.once('spawn', () => {
      if (!SOLVERS.includes(child.spawnfile)) return;
      running.add(child.pid);
      tell();
      child.once('exit', () => running.delete(child.pid) && tell());
    });
  });
}
