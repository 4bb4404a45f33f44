// Elaborates a transaction. A statement in it can make several accesses, and is split into the steps that run.
import { and, assignment, isOperation, not, provided, ref } from '../../../core/build.js';
import { exitsOf } from '../../../core/exits.js';
import { ambientOf, globalsOf, isGlobal } from '../../../core/footprint.js';
import type { Expr, Stmt, StmtOf, Target } from '../../../core/program.js';
import { bodiesOf, mapBodies } from '../../../core/walk.js';
import { pathOf, withKeys } from '../../../lower/cells.js';
import type { Transaction } from '../../../lower/transactions/transaction.js';
import { excerpt, type Span } from '../../../source/source.js';
import type * as ast from '../syntax/ast.js';
import { annotating, clauses, onlyInProcedures, outsideTransactions, temporary, type Context } from './context.js';
import { withJumpsAfter } from './jumps.js';
import { refuse } from './scope.js';

const AFTER_COMMIT = 'put it after the transaction: there it belongs to the fragment of the commit';

const NOT_IN_TRANSACTIONS: Partial<Record<ast.Stmt['kind'], string>> = {
  yield: 'Laminar places its yields. Give them a formula with `transaction KIND invariant e; { ... }`',
  atomic: 'remove it: the writes of a transaction reach memory in one step already',
  fence: 'remove it: the writes of a transaction reach memory when it commits',
  transaction: 'remove the inner one',
  ghost: AFTER_COMMIT,
  linearize: AFTER_COMMIT,
};

export function refuseInTransaction({ kind, span }: ast.Stmt, context: Context): void {
  const help = NOT_IN_TRANSACTIONS[kind];
  if (help) outsideTransactions(context, span, `\`${kind}\``, help);
}

class Steps {
  readonly taken: Stmt[] = [];

  constructor(
    private readonly context: Context,
    private readonly span: Span,
  ) {}

  private saved(name: string, value: Expr, reached: readonly Expr[] = []): Expr {
    const copy = ref(temporary(name, value.type, this.context));
    const span = (pathOf(value) && value.span) ?? this.span;
    this.taken.push(...provided(and(reached), [assignment(copy, value, span)], span));
    return { ...copy, span: value.span };
  }

  /** Under `ignore_war` other threads commit between any two reads. These run from the left, and with short cuts. */
  loaded(expr: Expr, reached: readonly Expr[] = []): Expr {
    if (this.context.isolation !== 'ignore_war' || globalsOf(expr).length === 0) return expr;
    const path = pathOf(expr);
    if (path) {
      const location = withKeys(expr, (key) => this.loaded(key, reached));
      return this.saved(`read_${path.global.name}`, location, reached);
    }
    const hidden = expr.kind === 'apply' && ambientOf(expr.func).some(isGlobal);
    if (hidden || expr.kind === 'binder' || (expr.kind === 'let' && globalsOf(expr.args[1]).length > 0)) {
      const span = expr.span ?? this.span;
      refuse(
        'type',
        span,
        `under \`ignore_war\` each read is a step, and \`${excerpt(span, 40)}\` does not say which reads it makes`,
        'read into locals first, with a loop or an `inline proc` if need be',
      );
    }
    const args: Expr[] = [];
    for (const arg of expr.args) args.push(this.loaded(arg, [...reached, ...passed(expr, args)]));
    return { ...expr, args };
  }

  assign(stmt: StmtOf<'assign'>): void {
    const [first] = stmt.values;
    const locations = stmt.targets.map((target) => withKeys(target, (key) => this.loaded(key)));
    const isLoad = locations.length === 1 && locations[0].kind === 'variable' && !pathOf(locations[0]) && pathOf(first);
    const values = isLoad
      ? [withKeys(first, (key) => this.loaded(key))]
      : stmt.values.map((value) => this.loaded(value));
    if (locations.length === 1 || !locations.some(pathOf))
      return void this.taken.push({ ...stmt, targets: locations, values, labels: undefined });
    // All keys and values are those from before the first write.
    const stores = locations.flatMap((target, index) =>
      pathOf(target)
        ? [
            assignment(
              withKeys(target, (key) => this.saved('key', key)),
              this.saved('value', values[index]),
              this.span,
            ),
          ]
        : [],
    );
    const [targets, kept] = [locations, values].map((list) => list.filter((_, index) => !pathOf(locations[index])));
    if (targets.length > 0) this.taken.push({ ...stmt, targets, values: kept, labels: undefined });
    this.taken.push(...stores);
  }
}

/** What the operands so far must have been for the next to be evaluated. */
function passed(expr: Expr, earlier: readonly Expr[]): readonly Expr[] {
  if (isOperation(expr, 'and') || isOperation(expr, 'implies')) return earlier;
  if (isOperation(expr, 'or')) return earlier.map(not);
  return isOperation(expr, 'ite') && earlier.length > 0 ? [earlier.length === 1 ? earlier[0] : not(earlier[0])] : [];
}

/** Afterwards a write to a global stands alone. Under `ignore_war` so does each read, other than those of an `assert`. */
function oneAccessEach(body: readonly Stmt[], context: Context): Stmt[] {
  return body.flatMap((stmt) => {
    if (bodiesOf(stmt).length > 0) return [mapBodies(stmt, (inner) => oneAccessEach(inner, context))];
    const steps = new Steps(context, stmt.span);
    if (stmt.kind === 'assign') steps.assign(stmt);
    else if (stmt.kind !== 'assume') return [stmt];
    else steps.taken.push({ ...stmt, formula: steps.loaded(stmt.formula), labels: undefined });
    return steps.taken.map((step, index) => (index === 0 ? { ...step, labels: stmt.labels } : step));
  });
}

export function transaction(
  { isolation, span, ...syntax }: ast.Stmt & { kind: 'transaction' },
  context: Context,
  nested: (block: ast.Block, context: Context) => Stmt[],
): Stmt[] {
  onlyInProcedures(context, span, 'a transaction');
  const invariants = clauses(syntax.invariants, context.layer, annotating(context));
  const target: Target = { name: syntax.label?.text };
  const inner = { ...context, isolation, jumps: [...context.jumps, { target, loop: false }] };
  const steps = oneAccessEach(nested(syntax.body, inner), inner);
  const leftEarly = exitsOf(steps).some((jump) => jump.kind === 'break' && jump.target === target);
  const { body, jumps } = withJumpsAfter(
    leftEarly ? [{ kind: 'block', target, body: steps, span }] : steps,
    context,
    span,
  );
  const block: Transaction = { kind: 'block', target: {}, body, isolation, invariants, span };
  return [...invariants.map((clause): Stmt => ({ kind: 'hint', clause, span: clause.span })), block, ...jumps];
}
