// When two expressions are the same. Names never decide it: two formulas can print alike and mean different things.
import type { Expr, Variable } from './program.js';
import { memoize } from './types.js';

/** What an expression carries beside its type, its operands and the variables that it binds. */
function headOf(expr: Expr): unknown {
  switch (expr.kind) {
    case 'literal':
      return expr.value;
    case 'variable':
      return expr.variable;
    case 'apply':
      return expr.func;
    case 'operation':
      return expr.operator;
    case 'construct':
    case 'is':
      return expr.variant;
    case 'field':
      return expr.field;
    case 'binder':
      return expr.binder;
    case 'old':
    case 'let':
      return undefined;
  }
}

/** The variables that are bound on the way here, on the left and on the right, innermost last. */
type Bound = readonly (readonly [Variable, Variable])[];

function same(a: Expr, b: Expr, bound: Bound): boolean {
  if (a.kind !== b.kind || a.type !== b.type) return false;
  if (a.kind === 'variable' && b.kind === 'variable') {
    const pair = bound.findLast(([left, right]) => left === a.variable || right === b.variable);
    return pair ? pair[0] === a.variable && pair[1] === b.variable : a.variable === b.variable;
  }
  if (headOf(a) !== headOf(b)) return false;
  if (a.kind === 'let' && b.kind === 'let')
    return same(a.args[0], b.args[0], bound) && same(a.args[1], b.args[1], [...bound, [a.variable, b.variable]]);
  if (a.kind !== 'binder' || b.kind !== 'binder') return pairwise(a.args, b.args, (x, y) => same(x, y, bound));
  const inner: Bound = [...bound, ...a.variables.map((variable, index) => [variable, b.variables[index]] as const)];
  return (
    pairwise(a.variables, b.variables, (x, y) => x.type === y.type) &&
    pairwise([a.args, ...a.triggers], [b.args, ...b.triggers], (xs, ys) =>
      pairwise(xs, ys, (x, y) => same(x, y, inner)),
    )
  );
}

function pairwise<Item>(these: readonly Item[], those: readonly Item[], test: (a: Item, b: Item) => boolean): boolean {
  return these.length === those.length && these.every((item, index) => test(item, those[index]));
}

/** The same tree over the same objects, up to the choice of bound variables. */
export function sameExpr(a: Expr, b: Expr): boolean {
  return same(a, b, []);
}

let serials = 0;
const serial = memoize<object, number>(() => serials++);

/** Equal for expressions that are the same. It only spares comparisons. */
function hashOf(expr: Expr): number {
  const free = expr.kind === 'variable' && expr.variable.scope !== 'bound';
  const own = free ? serial(expr.variable) : expr.kind === 'literal' ? Number(expr.value) | 0 : 0;
  return expr.args.reduce((hash, arg) => (Math.imul(hash, 65599) + hashOf(arg)) | 0, own);
}

/** The items in groups whose expressions are the same, in the order of their first members. */
export function groupedByExprs<Item>(items: readonly Item[], exprsOf: (item: Item) => readonly Expr[]): Item[][] {
  const groups: Item[][] = [];
  const buckets = new Map<string, { readonly exprs: readonly Expr[]; readonly group: Item[] }[]>();
  for (const item of items) {
    const exprs = exprsOf(item);
    const hash = exprs.map(hashOf).join();
    const bucket = buckets.get(hash) ?? buckets.set(hash, []).get(hash)!;
    const known = bucket.find((entry) => pairwise(entry.exprs, exprs, sameExpr));
    if (known) known.group.push(item);
    else bucket.push({ exprs, group: groups[groups.push([item]) - 1] });
  }
  return groups;
}

/** The first of each such group. */
export function distinctByExprs<Item>(items: readonly Item[], exprsOf: (item: Item) => readonly Expr[]): Item[] {
  return groupedByExprs(items, exprsOf).map(([first]) => first);
}
