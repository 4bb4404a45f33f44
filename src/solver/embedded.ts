import { Worker } from 'node:worker_threads';
import { packagePath } from '../source/installation.js';
import { SolverUnavailable, type Backend } from './backend.js';

/** Z3's module, from the first worker. Later ones need not read it again, and share the code compiled so far. */
let compiled: unknown;

/** Z3 compiled to WebAssembly, in a worker thread. */
export class EmbeddedSolver implements Backend {
  readonly ready: Promise<void>;
  private readonly worker: Worker;
  private waiting?: { resolve(reply: unknown): void; reject(error: Error): void };
  private death?: Error;

  constructor() {
    this.worker = new Worker(packagePath('dist', 'worker.cjs'), {
      workerData: compiled,
      execArgv: [],
      resourceLimits: { stackSizeMb: 64 },
    });
    const die = (error: Error): void => this.waiting?.reject((this.death ??= error));
    this.worker.on('message', (reply: unknown) => this.waiting?.resolve(reply));
    this.worker.on('error', die);
    this.worker.on('exit', () => die(new Error('it stopped')));
    this.ready = this.reply().then(
      (module) => void (compiled = module),
      (error: Error) => Promise.reject(new SolverUnavailable(`the embedded solver did not start: ${error.message}`)),
    );
  }

  send(commands: string): Promise<string> {
    if (this.death) return Promise.reject(this.death);
    this.worker.postMessage(commands);
    return this.reply() as Promise<string>;
  }

  kill(): void {
    void this.worker.terminate();
  }

  private reply(): Promise<unknown> {
    return new Promise((resolve, reject) => (this.waiting = { resolve, reject }));
  }
}
