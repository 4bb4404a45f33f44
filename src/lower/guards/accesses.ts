// The places at which code touches globals, and when its evaluation gets there.
import { and, entry, equal, implies, isOperation, not, quantified, ref, rootOf } from '../../core/build.js';
import { distinctByExprs } from '../../core/equality.js';
import { isGlobal, readsOf } from '../../core/footprint.js';
import type { Expr, Func, Stmt, Variable } from '../../core/program.js';
import { pairUp, substitute } from '../../core/substitute.js';
import { BOOL, memoize } from '../../core/types.js';
import { operandsOf } from '../../core/walk.js';
import type { Span } from '../../source/source.js';

export interface Access {
  readonly global: Variable;
  /** Set if only this entry of a map is touched. It can use variables that `wherever` binds. */
  readonly key?: Expr;
  readonly span: Span;
  /** Says that the formula holds whenever the access is made. */
  wherever(formula: Expr): Expr;
}

type Context = Access['wherever'];

const always: Context = (formula) => formula;

/** How the expression gets to one of its operands. `&&`, `||`, `==>` and `if` skip what does not matter. */
function contextOf(expr: Expr, index: number): Context {
  const [first] = expr.args;
  if (expr.kind === 'binder') return (formula) => quantified('forall', expr.variables, formula);
  if (index === 0) return always;
  if (expr.kind === 'let') return (formula) => ({ ...expr, type: BOOL, args: [first, formula] });
  if (isOperation(expr, 'ite')) return (formula) => implies(index === 1 ? first : not(first), formula);
  if (isOperation(expr, 'or')) return (formula) => implies(and(expr.args.slice(0, index).map(not)), formula);
  if (isOperation(expr, 'and') || isOperation(expr, 'implies'))
    return (formula) => implies(and(expr.args.slice(0, index)), formula);
  return always;
}

/** Without repeats, or a chain of functions that each call the next twice would double them at every link. */
const accessesOfFunction = memoize(({ body, span }: Func): readonly Access[] =>
  distinctByExprs(body ? accessesIn(body, span!) : [], ({ global, key, wherever }) => {
    const location = key ? entry(ref(global), key) : ref(global);
    return [wherever(equal(location, location))];
  }),
);

function accessesIn(root: Expr, fallback: Span, counts = isGlobal): Access[] {
  const found: Access[] = [];
  const visit = (expr: Expr, wherever: Context): void => {
    const span = expr.span ?? fallback;
    const isEntry = isOperation(expr, 'select');
    const whole = isEntry ? expr.args[0] : expr;
    if (whole.kind === 'variable' && counts(whole.variable)) {
      found.push({ global: whole.variable, key: isEntry ? expr.args[1] : undefined, span, wherever });
      return isEntry ? visit(expr.args[1], wherever) : undefined;
    }
    expr.args.forEach((arg, index) => {
      const context = contextOf(expr, index);
      visit(arg, context === always ? wherever : (formula) => wherever(context(formula)));
    });
    if (expr.kind !== 'apply') return;
    const actuals = pairUp(expr.func.inputs, expr.args);
    for (const inner of accessesOfFunction(expr.func)) {
      const key = inner.key && substitute(inner.key, actuals);
      found.push({
        ...inner,
        key,
        span,
        wherever: (formula) => wherever(substitute(inner.wherever(formula), actuals)),
      });
    }
  };
  if ([...readsOf(root)].some(counts)) visit(root, always);
  return found;
}

/** The accesses of the statement itself: not those of its annotations, its callees or the statements inside it. */
export function accessesOf(stmt: Stmt, counts = isGlobal): Access[] {
  const overwritten =
    stmt.kind === 'havoc'
      ? stmt.variables.map(ref)
      : stmt.kind === 'assign'
        ? stmt.targets.filter(({ kind }) => kind === 'variable')
        : [];
  return [...operandsOf(stmt), ...overwritten].flatMap((expr) => accessesIn(expr, stmt.span, counts));
}

/** Those of them that write. */
export function writesOf(stmt: Stmt): Access[] {
  const { kind } = stmt;
  const targets =
    kind === 'havoc'
      ? stmt.variables.map(ref)
      : kind === 'assign'
        ? stmt.targets
        : kind === 'cas'
          ? [stmt.location]
          : [];
  return targets.filter((target) => isGlobal(rootOf(target))).map((target) => accessesIn(target, stmt.span)[0]);
}
