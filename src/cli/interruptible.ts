// Long work that says how it is going, and what it has found when it is interrupted.
import { inThread, type Call } from '../driver/thread.js';
import { onInterruption, type StatusLine } from './terminal.js';

/** After an interruption it never settles: the process is about to end. */
export function interruptibly<Value>(call: Call, status: StatusLine, lastWords: () => void): Promise<Value> {
  return new Promise((resolve, reject) => {
    let interrupted = false;
    const withdraw = onInterruption(() => {
      interrupted = true;
      status.stop();
      lastWords();
    });
    const finish =
      <Outcome>(settle: (outcome: Outcome) => void) =>
      (outcome: Outcome): void => {
        withdraw();
        status.stop();
        if (!interrupted) settle(outcome);
      };
    status.set('reading');
    inThread<Value>(call).then(finish(resolve), finish(reject));
  });
}
