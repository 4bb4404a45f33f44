// An interactive proof: a script, a place in it, and the state after each step up to there.
import type { Program } from '../core/program.js';
import { asUsageError, ProgramError, UsageError } from '../driver/errors.js';
import { exploreProgram, openRunnable } from '../driver/explore.js';
import { extensionOf, proverFor, type ReadOptions } from '../driver/open.js';
import { faultsOfModules } from '../driver/prove.js';
import { openProgramForScript, openScript } from '../driver/script.js';
import type { Bounds } from '../explore/instance.js';
import { Refusal } from '../front/lam/elaborate/scope.js';
import type { Tactic } from '../front/lam/syntax/script-ast.js';
import type { Exploration } from '../report/exploration.js';
import { findingOf, type Finding } from '../report/finding.js';
import { SolverPool, type SolverOptions } from '../solver/pool.js';
import type { Detail } from '../source/diagnostic.js';
import { SourceFile, type Span } from '../source/source.js';
import { hintsFor, whyOf, type Hint } from '../tactics/advice.js';
import { applyTactic, type Applied } from '../tactics/apply.js';
import { sitesAt } from '../tactics/lookup.js';
import { TYPED, type Proof } from '../tactics/proof.js';
import { movedLabels } from '../tactics/relabel.js';
import { obstaclesOf, openProof } from '../tactics/replay.js';
import { inferLetters, namesIn, viewOfProof, type Names, type ProofView } from './proof-view.js';
import { Recovery } from './recovery.js';
import { ScriptFile } from './script-file.js';
import { documentOf, emptyDocument, parseEntries, render, textOf, type Document, type Entry } from './script-text.js';
import { WatchedFiles } from './watched-files.js';

export type { ProgramLine, ProofView } from './proof-view.js';

export interface SessionOptions extends SolverOptions, ReadOptions {
  /** Whether to keep unsaved steps in a file from which `recover` can bring them back. Default: no. */
  readonly recoverable?: boolean;
  /** Called as obligations are settled. */
  readonly onProgress?: (settled: number) => void;
}

export interface Reloaded {
  /** Why the replay stopped before the end of the script, if it did. */
  readonly errors: readonly Finding[];
  /** The labels that steps use, and whose statements now have another number. Steps count from 1. */
  readonly renumbered: readonly { readonly step: number; readonly from: string; readonly to: string }[];
}

/** What outlasts a reload. */
interface Setting {
  readonly options: SessionOptions;
  readonly pool: SolverPool;
  abort: AbortController;
}

interface Loaded {
  readonly proof: Proof;
  /** The program as the explorer runs it. */
  readonly runnable: Program;
}

/** Reads a program and starts its proof, for `open` and `reload` alike. `namedAt` is the `program` line of the script. */
async function loadProgram(path: string, namedAt: Span | undefined, setting: Setting): Promise<Loaded> {
  const { options, pool } = setting;
  const program = openProgramForScript(path, options, namedAt);
  const runnable = openRunnable(path, options);
  const hooks = {
    get signal(): AbortSignal {
      return setting.abort.signal;
    },
    onProgress: ({ settled }: { settled: number }) => options.onProgress?.(settled),
  };
  pool.warm();
  const prover = proverFor(program.program, pool, hooks, namedAt?.file.path ?? path);
  const faults = await faultsOfModules(program, { pool, signal: hooks.signal, sources: options.sources });
  if (faults.length > 0) throw new ProgramError(faults);
  const { proof, vacuous } = await openProof(program, prover);
  if (vacuous.length > 0) throw new ProgramError(vacuous);
  return { proof, runnable };
}

/** Operations that solve are run one at a time. `cancel` makes the running one reject, and leaves the proof as it was. */
export class ProofSession {
  /** The result of each step that is known to go through, after that of none. */
  private results: Applied[];
  private position = 0;
  /** The steps that the file has, unless one has been dropped since. */
  private saved?: readonly Entry[];
  private readonly recovery?: Recovery;
  private stale = false;
  /** The version of the program that each step was written for, once that is not the current one. */
  private readonly writtenFor = new WeakMap<Tactic, Proof>();

  private constructor(
    private document: Document,
    private loaded: Loaded,
    private watched: WatchedFiles | undefined,
    private readonly setting: Setting,
    private readonly file: ScriptFile,
  ) {
    this.results = [{ proof: loaded.proof }];
    this.saved = document.entries;
    if (setting.options.recoverable) this.recovery = new Recovery(document.programPath);
  }

  /** Opens a program, or a script at its start; `forward` replays it. Throws `ProgramError` on bad input. */
  static async open(path: string, options: SessionOptions = {}): Promise<ProofSession> {
    const script = extensionOf(path) === '.proof' ? openScript(path, options) : undefined;
    const document = script ? documentOf(script) : emptyDocument(path);
    const watched = new WatchedFiles(document.programPath);
    const setting = { options, pool: new SolverPool(options), abort: new AbortController() };
    try {
      const loaded = await loadProgram(document.programPath, script?.header, setting);
      return new ProofSession(document, loaded, watched, setting, new ScriptFile(script && path, script?.file.text));
    } catch (error) {
      setting.pool.close();
      throw asUsageError(error);
    }
  }

  /** The files of the program that have changed on disk since they were last read. */
  editedFiles(): string[] {
    return this.watched?.edited() ?? [];
  }

  /** Reads the program again, and replays the script as far as it goes. If that reading throws, the proof stays as it was. */
  async reload(): Promise<Reloaded> {
    const [steps, { entries, head }] = [this.kept(), this.document];
    this.watched &&= new WatchedFiles(this.programPath);
    this.stale = true;
    const loaded = await loadProgram(this.programPath, head.span, this.setting).catch((error: unknown) => {
      throw asUsageError(error);
    });
    const renumbered = steps.flatMap(({ tactic }, index) => {
      if (!this.writtenFor.has(tactic)) this.writtenFor.set(tactic, this.loaded.proof);
      return movedLabels(tactic, this.writtenFor.get(tactic)!, loaded.proof).map((move) => ({
        step: index + 1,
        ...move,
      }));
    });
    [this.loaded, this.results, this.position, this.stale] = [loaded, [{ proof: loaded.proof }], 0, false];
    // A typed step that the replay does not reach was not taken back, so it must not be dropped like one that was.
    const keepFrom = (first: number): void => {
      const marked = entries.map((entry, index) =>
        index >= first && index < steps.length ? { ...entry, loaded: true } : entry,
      );
      this.document = { ...this.document, entries: marked };
    };
    keepFrom(0);
    try {
      return { errors: await this.forward(steps.length), renumbered };
    } finally {
      keepFrom(this.position);
      if (this.position < steps.length)
        this.document = { ...this.document, entries: this.document.entries.slice(0, steps.length) };
      this.moveTo(this.position);
    }
  }

  private get proof(): Proof {
    return this.results[this.position].proof;
  }

  get programPath(): string {
    return this.document.programPath;
  }

  /** The steps that saving would keep: all, unless they are all typed, and so what is undone is taken back. */
  private kept(): readonly Entry[] {
    const { entries } = this.document;
    return entries.some(({ loaded }) => loaded) ? entries : entries.slice(0, this.position);
  }

  /** Going back over steps that a file has loses nothing. */
  private get unsaved(): boolean {
    return !this.saved || this.kept().some(({ tactic }, index) => this.saved![index]?.tactic !== tactic);
  }

  private moveTo(position: number): void {
    this.position = position;
    if (this.unsaved) this.recovery?.keep((path) => render({ ...this.document, entries: this.kept() }, Infinity, path));
    else this.recovery?.forget();
  }

  view(): ProofView {
    const script = this.document.entries.map(({ tactic }) => textOf(tactic.span));
    return { ...viewOfProof(this.results, this.position), script, unsaved: this.unsaved, stale: this.stale };
  }

  /** Applies the tactics of a text, up to the first that is refused. Returns the errors, if any. */
  async run(text: string): Promise<Finding[]> {
    const { entries, errors } = parseEntries(text);
    if (errors.length > 0) return errors.map(findingOf);
    for (const entry of entries.filter(({ tactic }) => tactic.kind !== 'program')) {
      const next = this.document.entries[this.position] as Entry | undefined;
      const repeats = next && textOf(next.tactic.span) === textOf(entry.tactic.span);
      const result = await this.apply(entry.tactic, repeats);
      if ('refusal' in result) return [findingOf(result.refusal)];
      if (!repeats) {
        // The new step takes the place of the typed ones that were undone here.
        const rest = this.document.entries.slice(this.position);
        const later = rest.filter((_, index) => rest.slice(0, index + 1).some(({ loaded }) => loaded));
        this.document = {
          ...this.document,
          entries: [...this.document.entries.slice(0, this.position), entry, ...later],
        };
      }
      this.advance(result);
    }
    return [];
  }

  private async apply(tactic: Tactic, isNext = false): ReturnType<typeof applyTactic> {
    return isNext && this.position + 1 < this.results.length
      ? this.results[this.position + 1]
      : applyTactic(this.proof, tactic);
  }

  private advance(result: Applied): void {
    if (this.results[this.position + 1] !== result)
      this.results = [...this.results.slice(0, this.position + 1), result];
    this.moveTo(this.position + 1);
  }

  /** Goes back, without solving. Returns whether there was a step to take back. */
  undo(steps = 1): boolean {
    const { position } = this;
    this.moveTo(Math.max(position - steps, 0));
    return position > 0;
  }

  /** Applies the next steps of the script, up to the first that is refused. One that was applied before costs nothing. */
  async forward(steps = Infinity): Promise<Finding[]> {
    for (const { tactic } of this.document.entries.slice(this.position, this.position + steps)) {
      const result = await this.apply(tactic, true);
      if ('refusal' in result) return [findingOf(result.refusal)];
      this.advance(result);
    }
    return [];
  }

  /** Removes the next step from the script. Its comments stay. Returns its text. */
  drop(): string | undefined {
    const { entries, tail } = this.document;
    const [dropped, next, ...later] = entries.slice(this.position);
    if (!dropped) return undefined;
    const comments = dropped.before + (dropped.after.trim() && dropped.after.trimStart());
    const rest = next ? [{ ...next, before: comments + next.before }, ...later] : [];
    this.document = {
      ...this.document,
      entries: [...entries.slice(0, this.position), ...rest],
      tail: next ? tail : comments + tail,
    };
    this.results = this.results.slice(0, this.position + 1);
    if (dropped.loaded) this.saved = undefined;
    this.moveTo(this.position);
    return textOf(dropped.tactic.span);
  }

  /** Finds the mover letters of the current program, one action at a time, for as long as `wanted` says so. */
  async inferMovers(wanted: () => boolean = () => true): Promise<void> {
    await inferLetters(this.proof, wanted);
  }

  /** What keeps the actions with this label from moving. Without a label: what keeps neighbours apart. */
  async why(label?: string): Promise<Detail[]> {
    if (!label) return (await obstaclesOf(this.proof, true)).map(({ text }) => ({ heading: text }));
    const [name, within] = label
      .split('.')
      .reverse()
      .map((text) => ({ text, span: new SourceFile(TYPED, label).span(0, label.length) }));
    try {
      const details: Detail[] = [];
      for (const site of sitesAt(this.proof, [{ name, within }])) details.push(...(await whyOf(this.proof, site)));
      return details;
    } catch (error) {
      throw error instanceof Refusal && error.diagnostic ? new ProgramError([error.diagnostic]) : error;
    }
  }

  /** Steps that were tried here, and make progress. */
  hints(): Promise<Hint[]> {
    return hintsFor(this.proof);
  }

  /** Searches the original program for a real violation, which no proof could get past. */
  explore(bounds: Partial<Bounds> = {}): Promise<Exploration> {
    const { signal } = this.setting.abort;
    return exploreProgram(this.programPath, this.loaded.runnable, { ...bounds, signal });
  }

  /** The names that a tactic can use here. */
  names(): Names {
    return namesIn(this.proof);
  }

  /** The script as `save` would write it to this path. */
  scriptFor(path: string): string {
    return render({ ...this.document, entries: this.kept() }, this.proof.closed ? this.position : Infinity, path);
  }

  /** Writes the script atomically, with the steps that are not applied. `steps` counts those that `check` will run. */
  save(wanted: string = this.file.path ?? this.programPath.replace(/(\.lam)?$/i, '.proof')): {
    path: string;
    backup?: string;
    steps: number;
  } {
    const written = this.file.write(wanted, (path) => this.scriptFor(path));
    this.saved = this.kept().map((entry) => ({ ...entry, loaded: true }));
    if (this.saved.length > 0) this.document = { ...this.document, entries: this.saved };
    this.results = this.results.slice(0, this.document.entries.length + 1);
    this.recovery?.forget();
    return { ...written, steps: this.proof.closed ? this.position : this.saved.length };
  }

  /** The files in which killed provers left unsaved steps for this program, newest first, and this session's own. */
  recoveryFiles(): { abandoned: string[]; own?: string } {
    return { abandoned: this.recovery?.abandoned() ?? [], own: this.recovery?.path };
  }

  /** Replaces the script by the newest abandoned one, at its start; or with `discard`, deletes them all. */
  recover(discard = false): void {
    const { abandoned } = this.recoveryFiles();
    if (abandoned.length === 0) throw new UsageError('there is nothing to recover');
    if (!discard) {
      if (this.unsaved)
        throw new UsageError('that would replace steps that are not saved; `save` or `undo` them first');
      this.document = { ...documentOf(openScript(abandoned[0], {})), programPath: this.programPath };
      this.results = this.results.slice(0, 1);
      this.moveTo(0);
    }
    for (const path of discard ? abandoned : abandoned.slice(0, 1)) this.recovery!.forget(path);
  }

  cancel(): void {
    this.setting.abort.abort();
    this.setting.abort = new AbortController();
    this.setting.pool.warm();
  }

  /** Stops the solvers. With `discard`, unsaved steps are not kept for recovery. */
  close(discard = false): void {
    if (discard) this.recovery?.forget();
    this.watched = undefined;
    this.setting.pool.close();
  }
}
