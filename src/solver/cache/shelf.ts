import { digest } from './digest.js';
import type { PackFolder } from './folder.js';

// A killed run loses only what it was told this recently.
const SAVE_AFTER_MS = 2000;

// Entries that a run did not use are kept up to this many, or as many as it used, so that undoing an edit hits.
const SPARE_ENTRIES = 4096;

// How much of other files' packs a miss is worth reading.
const BORROW_BYTES = 2 << 20;
const BORROW_PACKS = 100;

/**
 * The answers for one source file, in one context of solver, options and axioms. They share one pack, so an unchanged
 * run reads nothing else. The path only says where to look first: a miss goes on to the packs of other files.
 */
export class Shelf {
  private readonly name: string;
  private readonly suffix: string;
  private readonly stored: Map<string, boolean>;
  private readonly used = new Map<string, boolean>();
  private borrowed?: Map<string, boolean>;
  private unsaved: boolean;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly folder: PackFolder,
    prefix: string,
    private readonly context: string,
  ) {
    this.suffix = `-${context.slice(0, 16)}.pack`;
    this.name = prefix + this.suffix;
    const entries = folder.read(this.name);
    this.stored = new Map(entries);
    // Even an empty pack tells the next run that it need not start a solver early.
    this.unsaved = !entries;
    if (entries) folder.touch(this.name);
  }

  keyOf(question: string): string {
    return digest(this.context + question, 'binary');
  }

  /** Whether it was proved, if it is known. */
  get(key: string): boolean | undefined {
    const proved = this.stored.get(key) ?? (this.borrowed ??= this.borrow()).get(key);
    if (proved !== undefined) this.set(key, proved);
    return proved;
  }

  set(key: string, proved: boolean): void {
    this.used.set(key, proved);
    if (this.stored.get(key) === proved) return;
    this.unsaved = true;
    this.timer ??= setTimeout(() => this.save(), SAVE_AFTER_MS).unref();
  }

  save(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.unsaved) return;
    this.unsaved = false;
    // Read again, for what a concurrent run has added.
    const spare = (this.folder.read(this.name) ?? []).filter(([key]) => !this.used.has(key));
    this.folder.write(this.name, [...this.used, ...spare.slice(0, Math.max(SPARE_ENTRIES, this.used.size))]);
  }

  private borrow(): Map<string, boolean> {
    const { folder } = this;
    const others = folder.names().filter((name) => name.endsWith(this.suffix) && name !== this.name);
    const found = new Map<string, boolean>();
    let bytes = 0;
    for (const { name, size } of folder.newestFirst(others).slice(0, BORROW_PACKS)) {
      for (const [key, proved] of folder.read(name) ?? []) if (!found.has(key)) found.set(key, proved);
      if ((bytes += size) > BORROW_BYTES) break;
    }
    return found;
  }
}
