import { fstatSync, writeFileSync } from 'node:fs';
import type { TextOptions } from '../report/style.js';

/** Writes to standard output. A failure is an `error` event of that stream. */
export function print(text: string): void {
  const { stdout } = process;
  try {
    // Node's stream takes a short write to a file, as on a disk that fills up, for a whole one.
    if (fstatSync(stdout.fd).isFile()) writeFileSync(stdout.fd, text);
    else stdout.write(text);
  } catch (error) {
    stdout.emit('error', error);
  }
}

export function colorsFor(stream: NodeJS.WriteStream): TextOptions {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return { color: false };
  return { color: FORCE_COLOR ? FORCE_COLOR !== '0' : Boolean(stream.isTTY) && TERM !== 'dumb' };
}

/** Ends the process once all output is written, whatever else is still running. */
export function exit(status: number): void {
  process.exitCode = status;
  process.stderr.write('', () => process.stdout.write('', () => process.exit()));
}

/** A signal's default action would leave native solvers running; `process.exit` stops them. */
export function exitOnSignals(): void {
  const statuses = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
  for (const [signal, status] of Object.entries(statuses)) process.on(signal, () => process.exit(status));
}

const QUIET_MS = 300;
const FRAME_MS = 100;
const SPINNER = '|/-\\';

/** One line on standard error that is redrawn in place. Without a terminal it shows nothing. */
export class StatusLine {
  private text = '';
  private drawn = false;
  private readonly started = Date.now();
  private readonly timer?: NodeJS.Timeout;

  constructor() {
    if (process.stderr.isTTY && process.env.TERM !== 'dumb')
      this.timer = setInterval(() => this.draw(), FRAME_MS).unref();
  }

  set(text: string): void {
    this.text = text;
  }

  /** Makes room for other output. */
  clear(): void {
    if (this.drawn) process.stderr.write('\r\x1b[K');
    this.drawn = false;
  }

  stop(): void {
    clearInterval(this.timer);
    this.clear();
  }

  private draw(): void {
    const elapsed = Date.now() - this.started;
    if (elapsed < QUIET_MS) return;
    const line = `${SPINNER[Math.floor(elapsed / FRAME_MS) % SPINNER.length]} ${Math.floor(elapsed / 1000)} s  ${this.text}`;
    process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
    this.drawn = true;
  }
}
