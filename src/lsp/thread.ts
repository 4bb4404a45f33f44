// Calls into a worker, which starts on demand and is replaced if it dies.
import { Worker } from 'node:worker_threads';
import type { Progress } from '../driver/file.js';
import type { SolverOptions } from '../solver/pool.js';
import { packagePath } from '../source/installation.js';
import { STACK_MB } from '../source/limits.js';
import type { Methods, Order, Reply } from './worker.js';

const CLOSE_MS = 2000;

export interface CallHooks {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export class Thread {
  private worker?: Worker;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private calls = 0;

  constructor(private readonly options: SolverOptions) {}

  call<Name extends keyof Methods>(
    method: Name,
    args: Parameters<Methods[Name]>,
    { signal, onProgress }: CallHooks = {},
  ): Promise<Awaited<ReturnType<Methods[Name]>>> {
    const id = this.calls++;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => {
        this.waiting.delete(id);
        this.worker?.postMessage({ kind: 'abort', id } satisfies Order);
        reject(signal!.reason);
      };
      signal?.addEventListener('abort', abort);
      this.waiting.set(id, (reply) => {
        if (reply.kind === 'progress') return onProgress?.(reply.progress);
        this.waiting.delete(id);
        signal?.removeEventListener('abort', abort);
        if (reply.kind === 'error') reject(new Error(reply.message));
        else resolve(reply.value as Awaited<ReturnType<Methods[Name]>>);
      });
      (this.worker ??= this.start()).postMessage({ kind: 'call', id, method, args } satisfies Order);
    });
  }

  /** Stops the solvers. It blocks, because it runs while the process exits, and only the worker can reach them. */
  close(): void {
    if (!this.worker) return;
    const closed = new Int32Array(new SharedArrayBuffer(4));
    this.worker.postMessage({ kind: 'close', closed } satisfies Order);
    Atomics.wait(closed, 0, 0, CLOSE_MS);
  }

  private start(): Worker {
    const worker = new Worker(packagePath('dist', 'editor.cjs'), {
      execArgv: [],
      workerData: { laminarDeepStack: true, options: this.options },
      resourceLimits: { stackSizeMb: STACK_MB },
      // Standard output belongs to the protocol.
      stdout: true,
    });
    worker.stdout.pipe(process.stderr, { end: false });
    let message = 'the analysis stopped';
    worker.on('message', (reply: Reply) => this.waiting.get(reply.id)?.(reply));
    worker.on('error', (error) => (message = `the analysis stopped: ${error.message}`));
    worker.on('exit', () => {
      this.worker = undefined;
      for (const [id, settle] of [...this.waiting]) settle({ id, kind: 'error', message });
    });
    return worker;
  }
}
