// Work on a layered proof: questions about its lines, and changes to its file.
import { asUsageError, UsageError } from '../driver/errors.js';
import { openProgram, proverFor, theoryOf } from '../driver/open.js';
import { knowledgeAt, type Knowledge } from '../editor/knowledge.js';
import { proceduresIn, spotAtLine, type Spot } from '../editor/spots.js';
import { readProgram } from '../front/lam/read.js';
import type { ProcDecl } from '../front/lam/syntax/ast.js';
import type { Sources } from '../front/lam/syntax/load.js';
import { planForProcedure } from '../infer/infer.js';
import { Subject } from '../infer/subject.js';
import { Diagnostics } from '../source/diagnostic.js';
import { readText } from '../source/files.js';
import { lineOf, type Span } from '../source/source.js';
import { didYouMean, listed } from '../source/words.js';
import { editSource, whyUnwritable } from '../source/write.js';
import { changesBetween, type Changes, type Checked } from './changes.js';
import { formulaError, parseFormula } from './formula.js';
import { Inspector, type Inspection } from './inspection.js';
import { placeFormula, type Placement } from './placement.js';
import { quickProver } from './quick-prover.js';
import { judgeClause, type Judgements } from './trial.js';

export interface Trial extends Judgements {
  readonly formula: string;
  readonly line: number;
  readonly role: Placement['role'];
}

export interface Rewrite {
  readonly before: string;
  readonly after: string;
}

function textOrNothing(path: string): string | undefined {
  try {
    return readText(path, true);
  } catch {
    // Checking the file meets the same fault, and reports it.
    return undefined;
  }
}

function unreached({ procedure: { name }, span }: Spot): UsageError {
  return new UsageError(
    `The proof has no line ${lineOf(span)} of its own: nothing calls ${name.text}, or the line is part of a larger step.`,
  );
}

/** Each question is about the file as it is on disk. Bad input is a `UsageError` or a `ProgramError`. */
export class Workbench {
  inspection?: Inspection;
  private readonly inspector: Inspector;
  /** The last version that was well formed. */
  private baseline?: Checked;
  private checkedTexts = new Map<string, string | undefined>();
  private tried?: Rewrite;

  constructor(
    readonly path: string,
    options: ConstructorParameters<typeof Inspector>[1] = {},
  ) {
    this.inspector = new Inspector(path, options);
  }

  /** Whether the file or an import differs from what was last checked. */
  get outdated(): boolean {
    return !this.inspection || [...this.checkedTexts].some(([path, text]) => textOrNothing(path) !== text);
  }

  /** Gives the changes since the last version that was well formed, if this one is too. */
  async check(signal?: AbortSignal): Promise<Changes | undefined> {
    const paths = [this.path, ...(this.inspection?.files ?? [])];
    const texts = new Map(paths.map((path) => [path, textOrNothing(path)]));
    // Even if the cache answers all of this, the first `try` needs a solver.
    this.inspector.pool.warm();
    const inspection = await this.inspector.inspect(signal);
    signal?.throwIfAborted();
    for (const path of inspection.files) if (!texts.has(path)) texts.set(path, textOrNothing(path));
    [this.inspection, this.checkedTexts] = [inspection, texts];
    if (inspection.checkers === 0) return undefined;
    const before = this.baseline;
    this.baseline = { text: texts.get(this.path) ?? '', inspection };
    return before && changesBetween(before, this.baseline);
  }

  private read(): Sources {
    return openProgram(this.path, {}).syntax!;
  }

  spotAt(line: number): Spot {
    const { root, declarations } = this.read();
    const last = root.rowAt(Math.max(root.text.length - 1, 0)) + 1;
    if (line < 1 || line > last) throw new UsageError(`There is no line ${line}: the file has lines 1 to ${last}.`);
    const spot = spotAtLine(root, declarations, line);
    if (!spot) throw new UsageError(`Line ${line} is not in the body of a procedure.`);
    return spot;
  }

  procedure(name: string, { root, declarations }: Sources = this.read()): ProcDecl & { readonly span: Span } {
    const procedures = proceduresIn(root, declarations);
    const found = procedures.find((procedure) => procedure.name.text === name);
    if (found) return found;
    const names = procedures.map((procedure) => procedure.name.text);
    const help = didYouMean(name, names) ?? (names.length > 0 ? `it has ${listed(names)}` : 'it has none');
    throw new UsageError(`The file has no procedure \`${name}\` with a body: ${help}`);
  }

  procedureNames(): string[] {
    const { root, declarations } = this.read();
    return proceduresIn(root, declarations).map(({ name }) => name.text);
  }

  procedureAt(line: number): string | undefined {
    const { root, declarations } = this.read();
    return spotAtLine(root, declarations, line)?.procedure.name.text;
  }

  known(spot: Spot, layer?: number): Knowledge[] {
    const all = knowledgeAt(spot);
    if (all.length === 0) throw unreached(spot);
    const wanted = all.filter((one) => layer === undefined || one.layer === layer);
    if (wanted.length > 0) return wanted;
    const layers = listed([...new Set(all.map((one) => String(one.layer)))].reverse());
    throw new UsageError(`Line ${lineOf(spot.span)} is not checked at layer ${layer}, but at ${layers}.`);
  }

  /** Changes no file. */
  async try(line: number, input: string, layer?: number, signal?: AbortSignal): Promise<Trial> {
    this.forgetTrial();
    const spot = this.spotAt(line);
    const formula = parseFormula(input);
    const { role, trial, offset, text } = placeFormula(spot, formula, layer);
    const diagnostics = new Diagnostics();
    const program = readProgram(trial, diagnostics).result?.program;
    if (!program || diagnostics.any) {
      const [fault] = diagnostics.all;
      throw formulaError(formula, fault.span.file === trial ? offset : Infinity, fault);
    }
    const prover = quickProver(program, this.inspector.pool, this.path, signal);
    const judgements = await judgeClause(program, trial.span(offset, offset + 1), prover).catch((error: unknown) => {
      throw asUsageError(error);
    });
    if (judgements.places.length === 0) throw unreached(spot);
    this.tried = { before: spot.span.file.text, after: text };
    return { ...judgements, formula, line: lineOf(spot.span), role };
  }

  /** After a `try` that was refused, `add` must not write the one before it. */
  forgetTrial(): void {
    this.tried = undefined;
  }

  /** Writes the formula of the last `try`, whatever its answer: formulas may hold only together. */
  add(): Rewrite {
    const { tried } = this;
    if (!tried) throw new UsageError('There is nothing to add: first `try LINE FORMULA`.');
    this.write(tried);
    return tried;
  }

  /** Writes the yields and formulas that it finds for one procedure, if they mend anything. */
  async infer(name: string, signal?: AbortSignal): Promise<Rewrite | undefined> {
    const { pool } = this.inspector;
    const sources = this.read();
    const subject = new Subject(sources);
    const plan = await planForProcedure(subject, this.procedure(name, sources), {
      ask: (query) => pool.ask({ ...query, scope: subject }, 'inference', signal),
      theoryOf,
      proverFor: (program) => proverFor(program, pool, { signal }, this.path),
      progress: () => {},
    });
    const [before, after] = [sources.root.text, plan && subject.under(plan, true)?.annotated.file.text];
    signal?.throwIfAborted();
    if (after === undefined || after === before) return undefined;
    this.write({ before, after });
    return { before, after };
  }

  private write({ before, after }: Rewrite): void {
    const { path } = this;
    try {
      editSource(path, before, after);
    } catch (error) {
      throw new UsageError(`Nothing was written to ${path}: ${whyUnwritable(error)}.`);
    }
    this.forgetTrial();
  }

  close(): void {
    this.inspector.close();
  }
}
