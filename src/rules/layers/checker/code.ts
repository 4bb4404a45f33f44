// Writes one procedure of a checker program: sequential code whose asserts are the obligations.
import { FALSE, isTrue, ref, TRUE } from '../../../core/build.js';
import { flatten } from '../../../core/flatten.js';
import { globalsTouched } from '../../../core/footprint.js';
import type { Expr, Procedure, Stmt, StmtOf, Target, Variable } from '../../../core/program.js';
import { mapBodies } from '../../../core/walk.js';
import type { Span } from '../../../source/source.js';
import { Layer } from '../layer.js';
import type { Claim, Mark } from './claims.js';
import type { Ground } from './grounds.js';

export interface CheckerProcedure {
  readonly name: string;
  readonly span: Span;
  readonly layer: Layer;
  /** The procedure that it checks, if it checks a body. */
  readonly source?: Procedure;
  readonly body: readonly Stmt[];
  readonly claims: ReadonlyMap<Stmt, Claim>;
  readonly marks: ReadonlyMap<Stmt, Mark>;
  /** Those of all that it assumes. */
  readonly grounds: ReadonlySet<Ground>;
}

export class CodeWriter {
  private current: Stmt[] = [];
  private readonly claims = new Map<Stmt, Claim>();
  private readonly marks = new Map<Stmt, Mark>();
  private readonly grounds = new Set<Ground>();
  /** Filled at the end with every global that the code mentions. */
  private readonly globals: Variable[] = [];

  constructor(private readonly span: Span) {}

  /** Marks the statement just written. */
  mark(mark: Mark): void {
    const last = this.current.at(-1);
    if (last) this.marks.set(last, mark);
  }

  assume(ground: Ground, ...formulas: readonly Expr[]): void {
    this.grounds.add(ground);
    for (const formula of formulas)
      if (!isTrue(formula)) this.current.push({ kind: 'assume', formula, span: this.span });
  }

  assert(formula: Expr, claim: Claim): void {
    this.current.push(this.assertion(formula, claim));
  }

  private assertion(formula: Expr, claim: Claim): Stmt {
    const stmt: Stmt = { kind: 'assert', formula, span: claim.span };
    this.claims.set(stmt, claim);
    return stmt;
  }

  assign(variables: readonly Variable[], values: readonly Expr[]): void {
    if (variables.length > 0)
      this.current.push({ kind: 'assign', targets: variables.map(ref), values, span: this.span });
  }

  havoc(variables: readonly Variable[]): void {
    if (variables.length > 0) this.current.push({ kind: 'havoc', variables, span: this.span });
  }

  havocGlobals(variables: readonly Variable[] = this.globals): void {
    this.current.push({ kind: 'havoc', variables, span: this.span });
  }

  /** Ends this path. */
  stop(): void {
    this.assume('control', FALSE);
  }

  jump(target: Target): void {
    this.current.push({ kind: 'break', target, span: this.span });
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
    const stmt: Stmt = {
      kind: 'if',
      condition,
      then: this.nested(then),
      else: this.nested(otherwise),
      span: this.span,
    };
    this.current.push(stmt);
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
    for (const stmt of used ? [{ kind: 'block' as const, target, body, span: this.span }] : body)
      this.current.push(stmt);
  }

  /** Writes atomic code out, as run by `self`, and returns it. Without `claimOf`, its asserts are assumed. */
  atomic(stmt: Stmt, self?: Expr, claimOf?: (assert: StmtOf<'assert'>) => Claim): readonly Stmt[] {
    const rewrite = (body: readonly Stmt[]): Stmt[] =>
      body.map((inner) => {
        if (inner.kind !== 'assert') return { ...mapBodies(inner, rewrite), labels: undefined };
        return claimOf
          ? this.assertion(inner.formula, claimOf(inner))
          : { kind: 'assume', formula: inner.formula, span: inner.span };
      });
    const body = rewrite(flatten([stmt], self).body);
    // An empty action still needs a statement to carry its mark.
    if (body.length === 0) body.push({ kind: 'assume', formula: TRUE, span: this.span });
    for (const inner of body) this.current.push(inner);
    return body;
  }

  finish(name: string, layer: Layer, source?: Procedure): CheckerProcedure {
    const { span, current: body, claims, marks, grounds } = this;
    this.globals.push(...globalsTouched([...body]));
    return { name, span, layer, source, body, claims, marks, grounds };
  }
}
