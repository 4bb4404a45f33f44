// An interactive proof: a script, a place in it, and the state after each step up to there.
import { copyFileSync, existsSync } from 'node:fs';
import { extname } from 'node:path';
import { briefly } from '../core/print/expression.js';
import type { Program } from '../core/program.js';
import { memoize } from '../core/types.js';
import { asUsageError, ProgramError, UsageError } from '../driver/errors.js';
import { exploreProgram, openRunnable } from '../driver/explore.js';
import { extensionOf, proverFor, type ReadOptions } from '../driver/open.js';
import { changeBetween, linesAdded, openProgramForScript, openScript } from '../driver/script.js';
import { assumptionsOf } from '../explain/assumptions.js';
import { MOVER_LETTER } from '../explain/movers.js';
import type { Bounds } from '../explore/instance.js';
import { Refusal } from '../front/lam/elaborate/scope.js';
import type { Tactic } from '../front/lam/syntax/script-ast.js';
import type { Exploration } from '../report/exploration.js';
import { findingOf, type Finding } from '../report/finding.js';
import { modelOf, type Model } from '../report/model.js';
import { moverOf } from '../rules/movers/types.js';
import { sitesIn, type ActionStmt, type Contents } from '../rules/scripts/index.js';
import { SolverPool, type SolverOptions } from '../solver/pool.js';
import type { Detail } from '../source/diagnostic.js';
import { canonicalPath } from '../source/files.js';
import { SourceFile } from '../source/source.js';
import { whyUnwritable, writeSource } from '../source/write.js';
import { hintsFor, whyOf, type Hint } from '../tactics/advice.js';
import { applyTactic, type Applied } from '../tactics/apply.js';
import { sitesAt, statementsIn } from '../tactics/lookup.js';
import type { Proof } from '../tactics/proof.js';
import { moves } from '../tactics/reduce.js';
import { obstaclesOf, openProof } from '../tactics/replay.js';
import { remaining, viewOf } from '../tactics/view.js';
import { Recovery } from './recovery.js';
import { documentOf, emptyDocument, parseEntries, render, textOf, type Document, type Entry } from './script-text.js';

export interface SessionOptions extends SolverOptions, ReadOptions {
  /** Whether to keep unsaved steps in a file from which `recover` can bring them back. Default: no. */
  readonly recoverable?: boolean;
  /** Called as obligations are settled. */
  readonly onProgress?: (settled: number) => void;
}

export interface ProgramLine {
  readonly text: string;
  /** On the first line of an action: R, L, B or N, or `?` until `inferMovers` has run. */
  readonly mover?: string;
  /** Whether the last step made this line. */
  readonly changed: boolean;
}

export interface ProofView {
  readonly program: readonly ProgramLine[];
  /** What the last step changed, as the lines of a diff. */
  readonly change: readonly string[];
  /** For `auto`: the steps that it took. For `propagate`: what it could not prove. */
  readonly notes: readonly string[];
  readonly invariants: readonly string[];
  readonly remaining: readonly string[];
  /** All steps; the first `position` of them are applied. */
  readonly script: readonly string[];
  readonly position: number;
  readonly verified: boolean;
  readonly linearizable: boolean;
  readonly model: Model;
  readonly assumptions: readonly string[];
  readonly unsaved: boolean;
}

const lettersIn = memoize<Contents, Map<ActionStmt, string>>(() => new Map());

/** Operations that solve are run one at a time. `cancel` makes the running one reject, and leaves the proof as it was. */
export class ProofSession {
  /** The result of each step that is known to go through, after that of none. */
  private results: Applied[];
  private position = 0;
  /** The steps that the file has, unless one has been dropped since. */
  private saved?: readonly Entry[];
  private readonly recovery?: Recovery;

  private constructor(
    private document: Document,
    proof: Proof,
    /** The program as the explorer runs it. */
    private readonly runnable: Program,
    private readonly pool: SolverPool,
    private readonly control: { abort: AbortController },
    /** Where `save` writes by default. */
    private file: string | undefined,
    recoverable: boolean,
  ) {
    this.results = [{ proof }];
    this.saved = document.entries;
    if (recoverable) this.recovery = new Recovery(document.programPath);
  }

  /** Opens a program, or a script at its start; `forward` replays it. Throws `ProgramError` on bad input. */
  static async open(path: string, options: SessionOptions = {}): Promise<ProofSession> {
    const script = extensionOf(path) === '.proof' ? openScript(path, options) : undefined;
    const program = openProgramForScript(script?.programPath ?? path, options, script?.header);
    const pool = new SolverPool(options);
    const control = { abort: new AbortController() };
    const hooks = {
      get signal(): AbortSignal {
        return control.abort.signal;
      },
      onProgress: ({ settled }: { settled: number }) => options.onProgress?.(settled),
    };
    try {
      pool.warm();
      const { proof, vacuous } = await openProof(program, proverFor(program.program, pool, hooks, path));
      if (vacuous.length > 0) throw new ProgramError(vacuous);
      return new ProofSession(
        script ? documentOf(script) : emptyDocument(path),
        proof,
        openRunnable(path, options),
        pool,
        control,
        script && path,
        options.recoverable ?? false,
      );
    } catch (error) {
      pool.close();
      throw asUsageError(error);
    }
  }

  private get proof(): Proof {
    return this.results[this.position].proof;
  }

  get programPath(): string {
    return this.document.programPath;
  }

  /** The steps that saving would keep. */
  private kept(): Entry[] {
    return this.document.entries.filter(({ loaded }, index) => loaded || index < this.position);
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
    const { proof, position, results } = this;
    const { contents } = proof.state;
    const previous = results[Math.max(position - 1, 0)].proof;
    const added = linesAdded(previous, proof);
    const program = viewOf(contents).map(({ depth, text, action }, index) => ({
      text: text && '  '.repeat(depth) + text,
      mover: action && (lettersIn(contents).get(action) ?? '?'),
      changed: added.has(index),
    }));
    return {
      program,
      change: changeBetween(previous, proof),
      notes: results[position].expansion ?? results[position].unpaid ?? [],
      invariants: contents.invariants.map(({ formula, text }) => text ?? briefly(formula, 2000)),
      remaining: remaining(proof),
      script: this.document.entries.map(({ tactic }) => textOf(tactic.span)),
      position,
      verified: proof.closed !== undefined,
      linearizable: proof.closed?.linearizable ?? false,
      model: modelOf(contents.source),
      assumptions: assumptionsOf(contents.source).map(({ text }) => text),
      unsaved: this.unsaved,
    };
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
        const later = this.document.entries.slice(this.position).filter(({ loaded }) => loaded);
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
    const { contents } = this.proof.state;
    for (const { action } of sitesIn(contents).values()) {
      if (lettersIn(contents).has(action)) continue;
      const right = wanted() && (await moves(contents, action, 'right'));
      if (!wanted()) return;
      lettersIn(contents).set(action, MOVER_LETTER[moverOf(right, await moves(contents, action, 'left'))]);
    }
  }

  /** What keeps the actions with this label from moving. Without a label: what keeps neighbours apart. */
  async why(label?: string): Promise<Detail[]> {
    if (!label) return (await obstaclesOf(this.proof, true)).map(({ text }) => ({ heading: text }));
    const [name, within] = label
      .split('.')
      .reverse()
      .map((text) => ({ text, span: new SourceFile('input', label).span(0, label.length) }));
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
    const { signal } = this.control.abort;
    return exploreProgram(this.programPath, this.runnable, { ...bounds, signal });
  }

  /** The names that a tactic can use here. */
  names(): Readonly<Record<'labels' | 'loops' | 'procedures' | 'variables', readonly string[]>> {
    const { code, globals, source } = this.proof.state.contents;
    const statements = statementsIn(this.proof);
    const locals = [...code].flatMap(([{ inputs, outputs }, own]) => [...inputs, ...outputs, ...own.locals]);
    const unique = (names: string[]): string[] => [...new Set(names)];
    return {
      labels: unique(statements.flatMap(({ labels }) => labels ?? [])),
      loops: unique(statements.flatMap(({ kind, labels }) => (kind === 'while' ? labels! : []))),
      procedures: [...code.keys()].map(({ name }) => name),
      variables: unique([...globals, ...source.globals, ...locals, ...source.functions].map(({ name }) => name)),
    };
  }

  /** The script as `save` would write it to this path. */
  scriptFor(path: string): string {
    return render(this.document, this.position, path);
  }

  /** Writes the script atomically. A file that this session has neither opened nor written is first copied to a backup. */
  save(wanted: string = this.file ?? this.programPath.replace(/(\.lam)?$/i, '.proof')): {
    path: string;
    backup?: string;
  } {
    const path = extname(wanted) === '' ? `${wanted}.proof` : wanted;
    if (extensionOf(path) !== '.proof')
      throw new UsageError(`a script's name ends in .proof, so ${path} is left alone`);
    const foreign = existsSync(path) && (!this.file || canonicalPath(path) !== canonicalPath(this.file));
    let backup = foreign ? `${path}.bak` : undefined;
    for (let suffix = 2; backup && existsSync(backup); suffix++) backup = `${path}.bak${suffix}`;
    try {
      if (backup) copyFileSync(path, backup);
      writeSource(path, this.scriptFor(path));
    } catch (error) {
      throw new UsageError(`cannot write ${path}: ${whyUnwritable(error)}`);
    }
    this.file = path;
    this.saved = this.kept();
    this.recovery?.forget();
    return { path, backup };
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
    this.control.abort.abort();
    this.control.abort = new AbortController();
    this.pool.warm();
  }

  /** Stops the solvers. With `discard`, unsaved steps are not kept for recovery. */
  close(discard = false): void {
    if (discard) this.recovery?.forget();
    this.pool.close();
  }
}
