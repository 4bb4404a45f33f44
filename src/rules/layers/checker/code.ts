// Writes one procedure of a checker program: sequential code whose asserts are the obligations.
import { and, FALSE, isTrue, ref } from '../../../core/build.js';
import { flatten } from '../../../core/flatten.js';
import { footprintOf, isAmbient, isGlobal, touched } from '../../../core/footprint.js';
import type { Action, Expr, Procedure, Stmt, Target, Variable } from '../../../core/program.js';
import { mapBodies } from '../../../core/walk.js';
import type { Code, Party } from '../../../source/diagnostic.js';
import type { Span } from '../../../source/source.js';
import type { Ground, Kept } from './grounds.js';
import { forGuard } from '../../../explain/guards.js';

export type Shown = readonly [name: string, value: Expr];

/** An action to run from the given state, to show what it would have done. */
export interface Contrast {
  readonly action: Action;
  readonly from: ReadonlyMap<Variable, Expr>;
}

/** What an assert of the checker program stands for. */
export interface Claim {
  readonly code: Code;
  /** What is claimed, and what to say if it fails. */
  readonly claim: string;
  readonly message: string;
  readonly span: Span;
  readonly parties?: readonly Party[];
  readonly help?: string;
  /** For a gate: "in P at layer 2". */
  readonly where?: string;
  /** The assert or annotation of the source that this checks. */
  readonly origin?: Span;
  /** Whether the code after it may use the formula. One that is about to be havocked would only be noise. */
  readonly keep?: boolean;
  /** A condition under which the formula is a tautology. Where that plainly holds, the formula is not even built. */
  readonly trivialIf?: Expr;
  /** Values to show beside the trace. */
  readonly shows?: readonly { readonly heading: string; readonly values: readonly Shown[] }[];
  readonly contrast?: Contrast;
  readonly keeps?: Kept;
}

/** A line of a counterexample's trace: it appears when the statement that it marks has run. */
export interface Mark {
  readonly span: Span;
  /** Default: the source. */
  readonly text?: string;
  readonly values: readonly Shown[];
  /** What the step reads: worth showing at the yields around it. */
  readonly reads?: readonly Variable[];
  /** The globals have new, arbitrary values here. */
  readonly preempted?: boolean;
  /** The values are arbitrary, and of interest only if something later depends on them. */
  readonly arbitrary?: boolean;
  /** The action that the fragment performs. Its results are shown. */
  readonly performs?: Contrast;
}

export interface CheckerProcedure {
  /** The procedure that it checks, if it checks a body. */
  readonly source?: Procedure;
  readonly procedure: Procedure;
  readonly body: readonly Stmt[];
  readonly claims: ReadonlyMap<Stmt, Claim>;
  readonly marks: ReadonlyMap<Stmt, Mark>;
  /** Those of all that it assumes. */
  readonly grounds: ReadonlySet<Ground>;
}

export function shown(variables: Iterable<Variable>): Shown[] {
  return [...variables].filter((variable) => !variable.generated).map((variable) => [variable.name, ref(variable)]);
}

export class CodeWriter {
  private current: Stmt[] = [];
  private readonly claims = new Map<Stmt, Claim>();
  private readonly marks = new Map<Stmt, Mark>();
  private readonly grounds = new Set<Ground>();
  /** Filled at the end with every global that the code mentions. */
  private readonly globals: Variable[] = [];
  private note?: string;

  constructor(private readonly span: Span) {}

  emit(stmt: Stmt): void {
    this.current.push({ ...stmt, labels: undefined, comment: this.note });
    this.note = undefined;
  }

  /** Explains the next statement to a reader of the checker program. */
  comment(text: string): void {
    this.note = text;
  }

  /** Marks the statement just written. */
  mark(mark: Mark): void {
    const last = this.current.at(-1);
    if (last) this.marks.set(last, mark);
  }

  assume(ground: Ground, ...formulas: readonly Expr[]): void {
    this.grounds.add(ground);
    for (const formula of formulas) if (!isTrue(formula)) this.emit({ kind: 'assume', formula, span: this.span });
  }

  assert(formula: Expr, claim: Claim): void {
    this.current.push(this.assertion(formula, claim));
  }

  private assertion(formula: Expr, claim: Claim): Stmt {
    const stmt: Stmt = { kind: 'assert', formula, span: claim.span, comment: claim.claim };
    this.claims.set(stmt, claim);
    return stmt;
  }

  assign(variables: readonly Variable[], values: readonly Expr[]): void {
    if (variables.length > 0) this.emit({ kind: 'assign', targets: variables.map(ref), values, span: this.span });
  }

  havoc(variables: readonly Variable[]): void {
    if (variables.length > 0) this.emit({ kind: 'havoc', variables, span: this.span });
  }

  havocGlobals(): void {
    this.emit({ kind: 'havoc', variables: this.globals, span: this.span });
  }

  /** Ends this path. */
  stop(): void {
    this.assume('control', FALSE);
  }

  jump(target: Target): void {
    this.emit({ kind: 'break', target, span: this.span });
  }

  private nested(write?: () => void): Stmt[] {
    const outer = this.current;
    const inner: Stmt[] = (this.current = []);
    write?.();
    this.current = outer;
    return inner;
  }

  branch(condition: Expr | undefined, then: () => void, otherwise?: () => void): void {
    if (isTrue(condition) && !otherwise) return then();
    this.emit({ kind: 'if', condition, then: this.nested(then), else: this.nested(otherwise), span: this.span });
  }

  /** Code that is checked, and of which the rest sees nothing, not even that it may block. */
  aside(write: () => void): void {
    this.branch(undefined, () => {
      write();
      this.stop();
    });
  }

  /** `write` returns whether anything jumps to the target. */
  block(target: Target, write: () => boolean): void {
    let used = false;
    const body = this.nested(() => (used = write()));
    if (used) this.emit({ kind: 'block', target, body, span: this.span });
    else for (const stmt of body) this.current.push(stmt);
  }

  /** Writes atomic code out, as run by `self`. An assert for which `claimOf` gives nothing is assumed. */
  atomic(stmt: Stmt, self: Expr | undefined, claimOf: (assert: Span) => Claim | undefined): void {
    const rewrite = (body: readonly Stmt[]): Stmt[] =>
      body.map((inner) => {
        if (inner.kind !== 'assert') return { ...mapBodies(inner, rewrite), labels: undefined };
        const claim = claimOf(inner.span);
        return claim
          ? this.assertion(inner.formula, forGuard(claim, inner))
          : { kind: 'assume', formula: inner.formula, span: inner.span };
      });
    const body = rewrite(flatten([stmt], self).body);
    // An empty action still needs a statement to carry its mark.
    if (body.length === 0) this.emit({ kind: 'assume', formula: and([]), span: this.span });
    for (const inner of body) {
      if (this.note && !inner.comment && inner.kind !== 'assert') this.emit(inner);
      else this.current.push(inner);
    }
  }

  /** An exported procedure of one atomic step: it is safe exactly if every assert holds. */
  finish(name: string, inputs: readonly Variable[]): CheckerProcedure {
    const { span, current: body } = this;
    const variables = touched(footprintOf([...body]));
    this.globals.push(...variables.filter(isGlobal));
    const locals = [...new Set([...inputs, ...variables.filter((variable) => !isAmbient(variable))])];
    const nothing = { name, span, inputs: [], outputs: [], locals: [] };
    const procedure: Procedure = {
      ...nothing,
      kind: 'procedure',
      layer: 1,
      end: span,
      exported: true,
      spec: { ...nothing, kind: 'action', body: [], implicit: true },
      body: [{ kind: 'atomic', locals, body, span }],
      requires: [],
      ensures: [],
      measures: [],
      modifies: [],
    };
    return { procedure, body, claims: this.claims, marks: this.marks, grounds: this.grounds };
  }
}
