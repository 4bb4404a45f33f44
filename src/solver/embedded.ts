import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../syntax/installation.js';
import { SolverUnavailable, type Backend } from './backend.js';

/** Z3 compiled to WebAssembly, in a worker thread. */
export class EmbeddedSolver implements Backend {
  readonly ready: Promise<void>;
  private readonly worker: Worker;
  private waiting?: { resolve(reply: string): void; reject(error: Error): void };
  private death?: Error;

  constructor() {
    // Most of Z3 is never called, so validating all of it at the start is wasted.
    setFlagsFromString('--wasm-lazy-validation');
    // Optimising a function pays only in long runs, so it waits far longer than V8 would.
    setFlagsFromString('--wasm-tiering-budget=200000000');
    this.worker = new Worker(packagePath('dist', 'worker.js'), { execArgv: [], resourceLimits: { stackSizeMb: 64 } });
    const die = (error: Error): void => this.waiting?.reject((this.death ??= error));
    this.worker.on('message', (reply: string) => this.waiting?.resolve(reply));
    this.worker.on('error', die);
    this.worker.on('exit', () => die(new Error('it stopped')));
    this.ready = this.reply().then(
      () => undefined,
      (error: Error) => Promise.reject(new SolverUnavailable(`the embedded solver did not start: ${error.message}`)),
    );
  }

  send(commands: string): Promise<string> {
    if (this.death) return Promise.reject(this.death);
    this.worker.postMessage(commands);
    return this.reply();
  }

  kill(): void {
    void this.worker.terminate();
  }

  private reply(): Promise<string> {
    return new Promise((resolve, reject) => (this.waiting = { resolve, reject }));
  }
}
