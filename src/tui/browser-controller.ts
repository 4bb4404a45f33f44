import { unwatchFile, watchFile } from 'node:fs';
import type { Key } from 'node:readline';
import type { Inspection } from '../session/inspection.js';
import { Workbench } from '../session/workbench.js';
import type { SolverOptions } from '../solver/pool.js';
import { BrowserCommands } from './browser-commands.js';
import { Prompt } from './browser-prompt.js';
import { changeRows } from './browser-replies.js';
import { Controller, Scroll, scrolled } from './controller.js';
import type { Lend } from './external-editor.js';
import { LAYER_VIEWS, layerRows, type LayerView } from './layer-views.js';
import { outlineOf, verdictRow, visibleNodes, type Node } from './outline.js';
import { plain, row, type Row } from './text.js';

// Polling also sees an editor that saves by replacing the file.
const POLL_MS = 200;

const VIEW_KEYS: Readonly<Record<string, LayerView>> = { p: 'program', c: 'checker', m: 'movers', x: 'explore' };

const LETTER_KEYS = [...Object.keys(VIEW_KEYS), 'j', 'k', 'n', 'q', 'r'];

export class BrowserController extends Controller {
  inspection?: Inspection;
  /** Why the result on the screen may be out of date. */
  stale?: string;
  /** What covers the tree: a view of one layer, or the details of the selection. */
  cover?: { readonly view: LayerView | 'details'; readonly layer: number };
  rows: readonly Row[] = [];
  /** The answer to a command, or what a change has done. It is shown until the selection moves. */
  reply?: { readonly title: string; readonly rows: readonly Row[]; readonly aboveDetails?: boolean };
  /** Set by whoever holds the terminal. */
  lend: Lend = (work) => work();
  readonly prompt = new Prompt(LETTER_KEYS);
  readonly treeScroll = new Scroll();
  readonly scroll = new Scroll();
  private tree: readonly Node[] = [];
  selectedKey = '';
  private readonly folds = new Map<string, boolean>();
  private readonly bench: Workbench;
  private readonly commands: BrowserCommands;
  /** Commands that were entered while other work was running. */
  private readonly queue: string[] = [];
  private commanding = false;
  private closed = false;
  /** The view before each of the last keys, which may turn out to be the first letters of a command. */
  private earlier: Pick<BrowserController, 'cover' | 'selectedKey'>[] = [];
  private readonly watched = new Set<string>();
  private checking = new AbortController();
  private loading = new AbortController();

  constructor(
    readonly path: string,
    private readonly options: SolverOptions = {},
    readonly notice?: string,
  ) {
    super();
    this.bench = new Workbench(path, { ...options, onProgress: ({ settled }) => (this.settled = settled) });
    this.commands = new BrowserCommands(this.bench, options, (work) => this.lend(work));
  }

  isOpen = (node: Node): boolean => this.folds.get(node.key) ?? (node.depth === 0 || node.status !== 'proved');

  get nodes(): Node[] {
    return visibleNodes(this.tree, this.isOpen);
  }

  get selected(): Node | undefined {
    return this.nodes.find(({ key }) => key === this.selectedKey) ?? this.nodes[0];
  }

  get lowerRows(): readonly Row[] {
    const { reply, rows } = this;
    return reply?.aboveDetails ? [...reply.rows, ...rows] : (reply?.rows ?? rows);
  }

  get coverTitle(): string {
    const { view, layer } = this.cover!;
    return view === 'details' ? 'Details' : `${LAYER_VIEWS[view]} of layer ${layer}`;
  }

  readonly recheck = async (): Promise<void> => {
    this.checking.abort();
    const { signal } = (this.checking = new AbortController());
    this.watch([this.path]);
    try {
      const changes = await this.working('checking', () => this.bench.check(signal));
      this.adopt();
      const any = changes && Object.values(changes).some(({ length }) => length > 0);
      this.reply = any
        ? { title: 'The file has changed', rows: changeRows(changes, this.path), aboveDetails: true }
        : undefined;
    } catch (error) {
      if (signal === this.checking.signal)
        this.stale = signal.aborted ? 'cancelled; r checks again' : (error as Error).message;
    }
    this.changed();
    this.next();
  };

  /** Shows the last check. */
  private adopt(): void {
    const { inspection } = this.bench;
    if (!inspection || inspection === this.inspection) return;
    this.inspection = inspection;
    this.stale = undefined;
    this.tree = outlineOf(inspection);
    this.watch(inspection.files);
    if (this.selected?.status === 'proved' || this.selected?.children.length) this.selectFailure();
    // The open obligations come first, so the selection may have moved.
    this.treeScroll.reveal(this.nodes.indexOf(this.selected!));
    this.load();
  }

  /** A command that is running looks at the disk itself when it ends. */
  private readonly onSave = (): void => {
    if (this.busy || this.bench.outdated) this.checkUnlessCommanding();
  };

  private checkUnlessCommanding(): void {
    if (!this.commanding) void this.recheck();
  }

  private next(): void {
    if (!this.busy && !this.closed && this.queue.length > 0) void this.perform(this.queue.shift()!);
  }

  private async perform(input: string): Promise<void> {
    const { signal } = (this.checking = new AbortController());
    const { selected } = this;
    this.commanding = true;
    const reply = await this.working(input, () => this.commands.execute(input, { signal, selected }));
    this.commanding = false;
    if (this.closed) return;
    if (!reply) return this.close();
    this.adopt();
    if (this.cover) this.show(undefined);
    this.reply = { title: input, rows: reply };
    this.treeScroll.reveal(this.nodes.indexOf(this.selected!));
    this.scroll.reset();
    if (this.bench.outdated) this.stale = 'the file has changed; r checks again';
    this.changed();
    this.next();
  }

  private watch(files: readonly string[]): void {
    for (const file of files)
      if (!this.watched.has(file) && this.watched.add(file)) watchFile(file, { interval: POLL_MS }, this.onSave);
  }

  /** Fills the lower pane, or the cover. An answer that comes too late is dropped. */
  private load(): void {
    this.loading.abort();
    const { signal } = (this.loading = new AbortController());
    const { cover, selected, path, options } = this;
    const rows =
      cover && cover.view !== 'details'
        ? layerRows(path, cover.view, cover.layer, { ...options, signal })
        : (selected?.details() ?? Promise.resolve([]));
    const fill = (result: readonly Row[]): void => {
      if (signal.aborted) return;
      this.rows = result;
      this.changed();
    };
    this.rows = [row('working it out...', 'dim')];
    this.scroll.reset();
    rows.then(fill, (error: Error) => fill([row(error.message, 'bad')]));
  }

  private select(node: Node | undefined): void {
    if (!node) return;
    this.selectedKey = node.key;
    this.reply = undefined;
    this.treeScroll.reveal(this.nodes.indexOf(node));
    this.load();
  }

  private selectFailure(): void {
    const all = visibleNodes(this.tree, () => true);
    const here = all.indexOf(this.selected!);
    const next = [...all.slice(here + 1), ...all.slice(0, here + 1)].find(
      ({ status, children }) => status !== 'proved' && children.length === 0,
    );
    for (const node of all) if (next?.key.startsWith(`${node.key}/`)) this.folds.set(node.key, true);
    this.select(next);
  }

  private show(view: LayerView | 'details' | undefined, layer = this.cover?.layer ?? this.selected?.layer ?? 1): void {
    const last = view === 'checker' ? this.inspection?.checkers : this.inspection?.programs;
    this.reply = undefined;
    this.cover = view && { view, layer: Math.max(1, Math.min(layer, last ?? 1)) };
    this.load();
  }

  key(key: Key): void {
    if (scrolled(this.scroll, key)) return this.changed();
    const taken = this.prompt.key(key);
    if (!taken) {
      this.earlier = [...this.earlier.slice(-3), { cover: this.cover, selectedKey: this.selectedKey }];
      return this.navigate(key);
    }
    if (taken.reclaimed) {
      Object.assign(this, this.earlier.at(-taken.reclaimed));
      this.load();
    }
    if (taken.command) this.queue.push(taken.command);
    this.next();
    this.changed();
  }

  private cancel(): void {
    this.queue.length = 0;
    this.checking.abort();
  }

  private navigate(key: Key): void {
    const { name = '', ctrl } = key;
    const { cover, selected, nodes } = this;
    const step = { up: -1, k: -1, down: 1, j: 1 }[name];
    const side = { left: -1, right: 1 }[name];
    if (name === 'q' || (ctrl && (name === 'c' || name === 'd'))) return this.close();
    if (name === 'escape' && this.busy) this.cancel();
    else if (name === 'escape' || (cover && name === 'return')) this.show(undefined);
    else if (Object.hasOwn(VIEW_KEYS, name)) this.show(cover?.view === VIEW_KEYS[name] ? undefined : VIEW_KEYS[name]);
    else if (name === 'r') this.checkUnlessCommanding();
    else if (name === 'n') this.selectFailure();
    else if (cover && step) this.scroll.by(step);
    else if (cover && side) this.show(cover.view, cover.layer + side);
    else if (step) this.select(nodes[nodes.indexOf(selected!) + step]);
    else if (name === 'return' && selected?.children.length === 0) this.show('details');
    else if (selected && (side || name === 'return' || name === 'space'))
      this.fold(selected, side ? side > 0 : !this.isOpen(selected));
    this.changed();
  }

  private fold(node: Node, open: boolean): void {
    const parent = this.nodes.findLast(({ key }) => node.key.startsWith(`${key}/`));
    if (!open && (node.children.length === 0 || !this.isOpen(node))) this.select(parent);
    else this.folds.set(node.key, open);
  }

  close(): void {
    for (const file of this.watched) unwatchFile(file, this.onSave);
    this.closed = true;
    this.checking.abort();
    this.loading.abort();
    this.bench.close();
    this.leave(
      this.inspection && !this.stale && !this.busy ? `${this.path}: ${plain(verdictRow(this.inspection))}` : '',
    );
  }
}
