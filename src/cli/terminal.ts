import { fstatSync, writeFileSync } from 'node:fs';
import { inert, printable, type TextOptions } from '../report/style.js';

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

/** Lets the exit handlers run. A handler waits for the computation that is under way, so only a command that must tidy up has one. */
export function exitOnSignals(): void {
  const statuses = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
  for (const [signal, status] of Object.entries(statuses)) process.on(signal, () => process.exit(status));
}

/**
 * Lets `lastWords` print, and then ends by the signal, as if nothing had caught it. The work must be in another thread, or
 * the signal would wait for it. Returns a function that withdraws this.
 */
export function onInterruption(lastWords: () => void): () => void {
  const signals = ['SIGINT', 'SIGTERM'] as const;
  const withdraw = (): void => signals.forEach((signal) => process.off(signal, interrupt));
  const interrupt = (signal: NodeJS.Signals): void => {
    withdraw();
    lastWords();
    process.stderr.write('', () => process.stdout.write('', () => process.kill(process.pid, signal)));
  };
  for (const signal of signals) process.on(signal, interrupt);
  return withdraw;
}

const FIRST_LINE_MS = 5000;
const LONGEST_SILENCE_MS = 30_000;
const QUIET_MS = 300;
const FRAME_MS = 100;
const SPINNER = '|/-\\';

/** One line on standard error that is redrawn in place. Without a terminal, only one with a `subject` shows, as occasional lines. */
export class StatusLine {
  private text = '';
  private drawn = false;
  private readonly started = Date.now();
  private timer?: NodeJS.Timeout;

  constructor(subject?: string) {
    if (process.stderr.isTTY && process.env.TERM !== 'dumb')
      this.timer = setInterval(() => this.draw(), FRAME_MS).unref();
    else if (subject !== undefined) this.logAfter(FIRST_LINE_MS, subject);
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

  private logAfter(pause: number, subject: string): void {
    this.timer = setTimeout(() => {
      const seconds = Math.round((Date.now() - this.started) / 1000);
      process.stderr.write(`${inert(printable(`${subject}: ${this.text} (${seconds} s)`))}\n`);
      this.logAfter(Math.min(2 * pause, LONGEST_SILENCE_MS), subject);
    }, pause).unref();
  }

  private draw(): void {
    const elapsed = Date.now() - this.started;
    if (elapsed < QUIET_MS) return;
    const line = `${SPINNER[Math.floor(elapsed / FRAME_MS) % SPINNER.length]} ${Math.floor(elapsed / 1000)} s  ${this.text}`;
    process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
    this.drawn = true;
  }
}
