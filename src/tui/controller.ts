import type { Key } from 'node:readline';

const TICK_MS = 120;
const SPINNER = '|/-\\';

/** The state behind a screen. It takes keys, and tells the components when to draw again. */
export abstract class Controller {
  private version = 0;
  private readonly listeners = new Set<() => void>();
  private ticker?: NodeJS.Timeout;
  private work?: { readonly what: string; readonly since: number };
  private finish!: (farewell: string) => void;
  /** Resolves when the user leaves, with what to print on the normal screen. */
  readonly done = new Promise<string>((resolve) => (this.finish = resolve));
  /** How many obligations the running work has settled. */
  protected settled = 0;

  abstract key(key: Key): void;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  readonly snapshot = (): number => this.version;

  protected changed(): void {
    this.version++;
    this.listeners.forEach((listener) => listener());
  }

  protected leave(farewell = ''): void {
    clearInterval(this.ticker);
    this.finish(farewell);
  }

  get busy(): boolean {
    return this.work !== undefined;
  }

  /** The line to show while work is running. */
  get progress(): string | undefined {
    if (!this.work) return undefined;
    const elapsed = Date.now() - this.work.since;
    const tally = this.settled > 0 ? `, ${this.settled} obligations` : '';
    return `${SPINNER[Math.floor(elapsed / TICK_MS) % SPINNER.length]} ${(elapsed / 1000).toFixed(1)} s${tally} - Esc cancels - ${this.work.what}`;
  }

  protected async working<Result>(what: string, task: () => Promise<Result>): Promise<Result> {
    const work = (this.work = { what: what.replace(/\s+/g, ' '), since: Date.now() });
    this.settled = 0;
    clearInterval(this.ticker);
    this.ticker = setInterval(() => this.changed(), TICK_MS);
    try {
      return await task();
    } finally {
      if (this.work === work) {
        clearInterval(this.ticker);
        this.work = undefined;
      }
    }
  }
}

/** The first visible row of a pane. Drawing tells it how far it can go. */
export class Scroll {
  private offset = 0;
  private page = 1;
  private anchor?: number;

  by(rows: number): void {
    this.offset += rows;
  }

  byPages(pages: number): void {
    this.by(pages * Math.max(this.page - 1, 1));
  }

  reset(): void {
    this.offset = 0;
  }

  /** Asks for a line of the unwrapped text to be brought into view. */
  reveal(line: number): void {
    this.anchor = line;
  }

  /** `rowOf` tells where a line starts once it is wrapped. */
  fit(total: number, height: number, rowOf: (line: number) => number = (line) => line): number {
    const wanted = this.anchor === undefined ? undefined : rowOf(this.anchor);
    if (wanted !== undefined && (wanted < this.offset || wanted >= this.offset + Math.max(height >> 1, 1)))
      this.offset = wanted - Math.min(2, height >> 2);
    this.anchor = undefined;
    this.page = height;
    return (this.offset = Math.max(0, Math.min(this.offset, total - height)));
  }
}

/** Handles the keys that scroll. */
export function scrolled(scroll: Scroll, { name, shift, ctrl, meta }: Key): boolean {
  const modified = shift || ctrl || meta;
  if (name === 'pageup' || name === 'pagedown') scroll.byPages(name === 'pageup' ? -1 : 1);
  else if (modified && (name === 'up' || name === 'down')) scroll.by(name === 'up' ? -1 : 1);
  else return false;
  return true;
}
