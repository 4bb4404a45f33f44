import { spawn, type ChildProcessByStdio } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { SolverUnavailable, type Backend } from './backend.js';

const ARGUMENTS = { z3: ['-smt2', '-in'], cvc5: ['--lang=smt2', '--incremental'] };
const END = 'laminar-end-of-reply';
const END_OF_REPLY = new RegExp(`"?${END}"?\\s*$`);

const running = new Set<NativeSolver>();
const killAll = (): void => running.forEach((solver) => solver.kill());

/** A solver found on the PATH, in a process of its own. */
export class NativeSolver implements Backend {
  readonly ready: Promise<void>;
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private output = '';
  private waiting?: { resolve(reply: string): void; reject(error: Error): void };
  private death?: Error;

  constructor(command: 'z3' | 'cvc5') {
    this.child = spawn(command, ARGUMENTS[command], { stdio: ['pipe', 'pipe', 'ignore'] });
    if (running.add(this).size === 1) process.on('exit', killAll);
    this.ready = new Promise((resolve, reject) => {
      this.child.on('spawn', resolve);
      this.child.on('error', (error: NodeJS.ErrnoException) => {
        const cause = error.code === 'ENOENT' ? 'is not on the PATH' : `cannot be run (${error.code})`;
        reject(
          new SolverUnavailable(`\`${command}\` ${cause}; install it, or leave out --solver to use the embedded one`),
        );
      });
    });
    // A write to a dead solver fails; `close` reports that.
    this.child.stdin.on('error', () => {});
    this.child.stdout.setEncoding('utf8').on('data', (text: string) => this.receive(text));
    this.child.on('close', (status, signal) => {
      this.death = new Error(
        `it ended with ${signal ?? `status ${status}`}${this.output && `: ${this.output.trim().slice(0, 200)}`}`,
      );
      this.waiting?.reject(this.death);
    });
  }

  send(commands: string): Promise<string> {
    if (this.death) return Promise.reject(this.death);
    this.child.stdin.write(`${commands}\n(echo "${END}")\n`);
    return new Promise((resolve, reject) => (this.waiting = { resolve, reject }));
  }

  kill(): void {
    if (running.delete(this) && running.size === 0) process.off('exit', killAll);
    this.child.kill('SIGKILL');
    // A wrapper script's own child may hold the pipes open.
    this.child.stdin.destroy();
    this.child.stdout.destroy();
  }

  private receive(text: string): void {
    this.output += text;
    if (!END_OF_REPLY.test(this.output.slice(-100))) return;
    const reply = this.output.replace(END_OF_REPLY, '');
    this.output = '';
    this.waiting?.resolve(reply);
  }
}
