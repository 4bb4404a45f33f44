// The calls by which a recursive function comes back to itself.
import type { Expr, Func, Recursion } from './program.js';
import { mapChildren } from './walk.js';

export type Application = Expr & { readonly kind: 'apply' };

export function isCallOf(group: readonly Func[], expr: Expr): expr is Application {
  return expr.kind === 'apply' && group.includes(expr.func);
}

/**
 * Replaces the recursive calls in a part of the body, inner ones first. `descent` is what must hold for the call to be a
 * step down. A call in a trigger is never made, and has none.
 */
export function mapRecursiveCalls(
  { group, descents }: Recursion,
  root: Expr,
  change: (call: Application, descent?: Expr) => Expr,
): Expr {
  // A descent shares the arguments of its call.
  const done = new Map<Expr, Expr>();
  const inTrigger = (expr: Expr): Expr => {
    const result = mapChildren(expr, inTrigger);
    return isCallOf(group, result) ? change(result) : result;
  };
  const compute = (expr: Expr): Expr => {
    if (expr.kind === 'binder')
      return { ...expr, args: expr.args.map(rewrite), triggers: expr.triggers.map((terms) => terms.map(inTrigger)) };
    const result = mapChildren(expr, rewrite);
    if (!isCallOf(group, result)) return result;
    const descent = descents.get(expr);
    if (!descent) throw new Error(`a call of ${result.func.name} has no descent`);
    return change(result, rewrite(descent));
  };
  const rewrite = (expr: Expr): Expr => done.get(expr) ?? done.set(expr, compute(expr)).get(expr)!;
  return rewrite(root);
}

/** An unknown function of the same signature. */
export function twinOf({ name, inputs, result }: Func, role: string): Func {
  return { name: `${name} ${role}`, inputs, result };
}
