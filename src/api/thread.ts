// The program of a thread that `driver/thread.ts` starts.
import { parentPort } from 'node:worker_threads';
import { ProgramError } from '../driver/errors.js';
import { leaveNoSolverBehind } from '../driver/orphans.js';
import { DONE, inThread, REQUEST, RUNNING, type Message, type Reply, type Request } from '../driver/thread.js';

const FUNCTIONS = {
  check: async () => (await import('./check.js')).check,
  explore: async () => (await import('./explore.js')).explore,
  format: async () => (await import('./format.js')).format,
  infer: async () => (await import('./infer.js')).infer,
  movers: async () => (await import('./movers.js')).movers,
  show: async () => (await import('./show.js')).show,
};

const send = (message: Message): void => parentPort!.postMessage(message);

async function replyOf(work: () => Promise<unknown>): Promise<Reply> {
  try {
    return { value: await work() };
  } catch (error) {
    const { name, message, stack } = error as Error;
    return {
      error: { name, message, stack, diagnostics: error instanceof ProgramError ? error.diagnostics : undefined },
    };
  }
}

async function answer({ waiting, callbacks, ...call }: Request): Promise<void> {
  if (waiting) {
    const announce = (state: number): void => {
      Atomics.store(waiting.flag, 0, state);
      Atomics.notify(waiting.flag, 0);
    };
    announce(RUNNING);
    try {
      return waiting.port.postMessage(await replyOf(() => inThread(call)));
    } finally {
      announce(DONE);
    }
  }
  leaveNoSolverBehind();
  const forwarded = callbacks.map((callback) => [callback, (...args: unknown[]) => send({ callback, args })] as const);
  const options = { ...call.options, ...Object.fromEntries(forwarded) };
  send(await replyOf(async () => (await FUNCTIONS[call.name]())(call.path, options as object)));
}

void answer(REQUEST!);
