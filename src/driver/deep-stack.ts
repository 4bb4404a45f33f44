// Input within the limits can still be too deep for the stack of the caller's thread. It then gets a thread of its own.
import { pathToFileURL } from 'node:url';
import { Worker, workerData } from 'node:worker_threads';
import type { Finding } from '../report/finding.js';
import { packagePath } from '../source/installation.js';
import { STACK_MB } from '../source/limits.js';
import { isStackOverflow, ProgramError, UsageError } from './errors.js';

const MAIN = `
const { parentPort, workerData: { library, name, args } } = require('node:worker_threads');
import(library).then((api) => api[name](...args)).then(
  (value) => parentPort.postMessage({ value }),
  ({ name, message, diagnostics }) => parentPort.postMessage({ error: { name, message, diagnostics } }),
);`;

interface Reply<Value> {
  readonly value: Value;
  readonly error?: { readonly name: string; readonly message: string; readonly diagnostics: readonly Finding[] };
}

/** Whether a deeper stack is to be had. */
const CAN_GO_DEEPER = !(workerData as { readonly laminarDeepStack?: boolean } | null)?.laminarDeepStack;

/** Calls a function of the public API in a thread with a deep stack. Options that are functions are left out. */
function onDeepStack<Value>(
  name: string,
  subject: unknown,
  options: object & { readonly signal?: AbortSignal },
): Promise<Value> {
  const { signal } = options;
  signal?.throwIfAborted();
  const plain = Object.entries(options).filter(([, value]) => typeof value !== 'function' && value !== signal);
  const library = pathToFileURL(packagePath('dist', 'index.js')).href;
  const worker = new Worker(MAIN, {
    eval: true,
    execArgv: [],
    workerData: { laminarDeepStack: true, library, name, args: [subject, Object.fromEntries(plain)] },
    resourceLimits: { stackSizeMb: STACK_MB },
  });
  let abort = (): void => {};
  return new Promise<Value>((resolve, reject) => {
    signal?.addEventListener('abort', (abort = (): void => reject(signal.reason)));
    worker.on('error', reject);
    worker.on('message', ({ value, error }: Reply<Value>) => {
      if (!error) resolve(value);
      else if (error.name === 'ProgramError') reject(new ProgramError(error.diagnostics));
      else
        reject(
          new (error.name === 'UsageError' ? UsageError : error.name === 'RangeError' ? RangeError : Error)(
            error.message,
          ),
        );
    });
  }).finally(() => {
    signal?.removeEventListener('abort', abort);
    void worker.terminate();
  });
}

/** Runs `work`; if that overflows the stack, runs the same call of the public API on a deep one. */
export async function withEnoughStack<Value>(
  work: () => Value | Promise<Value>,
  ...call: Parameters<typeof onDeepStack>
): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    if (isStackOverflow(error) && CAN_GO_DEEPER) return onDeepStack(...call);
    throw error;
  }
}
