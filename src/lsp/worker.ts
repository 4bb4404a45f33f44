// The thread that analyses. Its stack is deep, and if it dies the server does not.
import { parentPort, workerData } from 'node:worker_threads';
import { format } from '../api/format.js';
import { isStackOverflow, ProgramError } from '../driver/errors.js';
import type { Progress } from '../driver/file.js';
import type { Subject } from '../editor/analysis.js';
import { completion } from '../editor/completion.js';
import { hover, type StepKey } from '../editor/hover.js';
import { inputsOf } from '../editor/inputs.js';
import { definition, outline } from '../editor/navigation.js';
import { problems } from '../editor/problems.js';
import { scriptsFor, Verifier, type Hooks } from '../editor/verifier.js';
import type { SolverOptions } from '../solver/pool.js';

const verifier = new Verifier((workerData as { readonly options: SolverOptions }).options);

function formatted({ path, sources }: Subject): string | undefined {
  try {
    return format(path, { sources });
  } catch (error) {
    if (error instanceof ProgramError) return undefined;
    throw error;
  }
}

const QUESTIONS = { problems, hover, definition, outline, completion, formatted, scriptsFor, inputsOf };

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- `Methods` is inferred from it
const methodsWith = (hooks: Hooks) => ({
  ...QUESTIONS,
  verify: (subject: Subject, scripts: readonly string[]) => verifier.verify(subject, scripts, hooks),
  infer: (subject: Subject, step: StepKey) => verifier.infer(subject, step, hooks),
});

export type Methods = ReturnType<typeof methodsWith>;

export type Order =
  | { readonly kind: 'call'; readonly id: number; readonly method: keyof Methods; readonly args: readonly unknown[] }
  | { readonly kind: 'abort'; readonly id: number }
  | { readonly kind: 'close'; readonly closed: Int32Array };

export type Reply = { readonly id: number } & (
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'error'; readonly message: string }
  | { readonly kind: 'progress'; readonly progress: Progress }
);

const PROGRESS_MS = 100;

const running = new Map<number, AbortController>();
const reply = (message: Reply): void => parentPort!.postMessage(message);

async function serve({ id, method, args }: Order & { kind: 'call' }): Promise<void> {
  const controller = new AbortController();
  running.set(id, controller);
  let reported = 0;
  const onProgress = (progress: Progress): void => {
    if (Date.now() - reported < PROGRESS_MS) return;
    reported = Date.now();
    reply({ id, kind: 'progress', progress });
  };
  try {
    const work = methodsWith({ signal: controller.signal, onProgress })[method];
    reply({ id, kind: 'value', value: await (work as (...given: readonly unknown[]) => unknown)(...args) });
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    reply({ id, kind: 'error', message: isStackOverflow(error) ? 'the program is nested too deeply' : message });
  } finally {
    running.delete(id);
  }
}

parentPort!.on('message', (order: Order) => {
  if (order.kind === 'call') return void serve(order);
  if (order.kind === 'abort') return running.get(order.id)?.abort();
  verifier.close();
  Atomics.store(order.closed, 0, 1);
  Atomics.notify(order.closed, 0);
});

// An aborted run leaves promises that nobody waits for, and they must not end the runs of other buffers.
process.on('unhandledRejection', (error) => {
  if (process.env.LAMINAR_DEBUG) console.error(error);
});
