// Runs a function of the public API in another thread, where `api/thread.ts` answers.
import { MessageChannel, receiveMessageOnPort, Worker, workerData, type MessagePort } from 'node:worker_threads';
import type { Finding } from '../report/finding.js';
import { packagePath } from '../source/installation.js';
import { STACK_MB } from '../source/limits.js';
import { ProgramError, UsageError } from './errors.js';

export interface Call {
  readonly name: 'check' | 'explore' | 'format' | 'infer' | 'movers' | 'show';
  readonly path: string;
  readonly options: object & { readonly signal?: AbortSignal };
  /** Whether the thread has a stack for any input within the limits. */
  readonly deep?: boolean;
}

export interface Request extends Call {
  /** The options that are functions. Each call of one comes back as a message. */
  readonly callbacks: readonly string[];
  /** For a caller that is blocked: where the reply goes, and the flag that wakes it. */
  readonly waiting?: { readonly port: MessagePort; readonly flag: Int32Array };
}

export type Reply =
  | { readonly value: unknown }
  | { readonly error: Pick<Error, 'name' | 'message' | 'stack'> & { readonly diagnostics?: readonly Finding[] } };

export type Message = Reply | { readonly callback: string; readonly args: readonly unknown[] };

/** The values of the flag. */
export const [STARTING, RUNNING, DONE] = [0, 1, 2];
const START_MS = 60_000;

/** What this thread was started for, if it is one of these. */
export const REQUEST = (workerData as { readonly laminar?: Request } | null)?.laminar;

function start(call: Call, waiting?: Request['waiting']): Worker {
  const entries = Object.entries(call.options).filter(([name]) => name !== 'signal');
  const options = Object.fromEntries(entries.filter(([, value]) => typeof value !== 'function'));
  const callbacks = entries.filter(([, value]) => typeof value === 'function').map(([name]) => name);
  const laminar: Request = { ...call, options, callbacks, waiting };
  return new Worker(`require(${JSON.stringify(packagePath('bin', 'load.js'))}).load('thread')`, {
    eval: true,
    execArgv: [],
    workerData: { laminar },
    transferList: waiting && [waiting.port],
    resourceLimits: call.deep && !waiting ? { stackSizeMb: STACK_MB } : {},
  });
}

function outcomeOf<Value>(reply: Reply): Value {
  if ('value' in reply) return reply.value as Value;
  const { name, message, stack, diagnostics } = reply.error;
  if (diagnostics) throw new ProgramError(diagnostics);
  const Kind = name === 'UsageError' ? UsageError : name === 'RangeError' ? RangeError : Error;
  throw Object.assign(new Kind(message), { stack });
}

/** The caller stays free meanwhile, and an abort takes effect at once, whatever the thread is doing. */
export async function inThread<Value>(call: Call): Promise<Value> {
  const { signal } = call.options;
  signal?.throwIfAborted();
  const worker = start(call);
  const callbacks = call.options as Readonly<Record<string, (...args: readonly unknown[]) => void>>;
  let abort = (): void => {};
  try {
    const reply = await new Promise<Reply>((resolve, reject) => {
      signal?.addEventListener('abort', (abort = (): void => reject(signal.reason)));
      worker.on('error', reject);
      worker.on('exit', () => reject(new Error('a thread stopped without an answer')));
      worker.on('message', (message: Message) => {
        if (!('callback' in message)) return resolve(message);
        try {
          callbacks[message.callback](...message.args);
        } catch (error) {
          reject(error);
        }
      });
    });
    return outcomeOf(reply);
  } finally {
    signal?.removeEventListener('abort', abort);
    void worker.removeAllListeners('message').terminate();
  }
}

/** Blocks until the answer is there. A blocked thread cannot see another die, so a third does the work, under a second. */
export function inThreadSync<Value>(call: Call): Value {
  const { port1, port2 } = new MessageChannel();
  const flag = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const worker = start(call, { port: port2, flag }).on('error', () => {});
  try {
    Atomics.wait(flag, 0, STARTING, START_MS);
    Atomics.wait(flag, 0, RUNNING);
    const received = receiveMessageOnPort(port1);
    if (!received) throw new Error('a thread did not start');
    return outcomeOf(received.message as Reply);
  } finally {
    port1.close();
    void worker.terminate();
  }
}

export function isOutOfMemory(error: unknown): boolean {
  return error instanceof Error && /reaching memory limit/.test(error.message);
}
