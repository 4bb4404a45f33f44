// Formulas about the permissions that linear variables hold.
import { and, apply, differ, equal, FALSE, generated, implies, not, operation, or, quantified, ref } from './build.js';
import type { Domain, Expr, Linearity, Variable } from './program.js';
import { BOOL, setType } from './types.js';

/** A value that carries permissions. */
export interface Holder {
  readonly value: Expr;
  readonly linear: Linearity;
}

export function holdersOf(variables: Iterable<Variable>, valueOf: (variable: Variable) => Expr = ref): Holder[] {
  return [...variables].flatMap((variable) =>
    variable.linear ? [{ value: valueOf(variable), linear: variable.linear }] : [],
  );
}

export function domainsOf(holders: readonly Holder[]): Domain[] {
  return [...new Set(holders.map((holder) => holder.linear.domain))];
}

function isSingle({ value, linear }: Holder): boolean {
  return !linear.collector && value.type === linear.domain.permission;
}

export function permissionsOf(holder: Holder): Expr {
  const { value, linear } = holder;
  if (linear.collector) return apply(linear.collector, [value]);
  return isSingle(holder) ? operation('setOf', setType(value.type), value) : value;
}

function holds(holder: Holder, permission: Expr): Expr {
  return isSingle(holder) ? equal(permission, holder.value) : operation('in', BOOL, permission, permissionsOf(holder));
}

/** Some holder has the permission. */
export function heldBy(holders: readonly Holder[], domain: Domain, permission: Expr): Expr {
  return or([
    FALSE,
    ...holders.filter((holder) => holder.linear.domain === domain).map((holder) => holds(holder, permission)),
  ]);
}

function apart(first: Holder, second: Holder): Expr {
  if (isSingle(first) && isSingle(second)) return differ(first.value, second.value);
  if (isSingle(first)) return not(holds(second, first.value));
  if (isSingle(second)) return not(holds(first, second.value));
  const permission = generated('p', first.linear.domain.permission, 'bound');
  return quantified('forall', [permission], not(and([holds(first, ref(permission)), holds(second, ref(permission))])));
}

/** No holder of the first list shares a permission with one of the second. */
export function disjointFrom(these: readonly Holder[], those: readonly Holder[]): Expr[] {
  return these.flatMap((one) =>
    those.filter((other) => other.linear.domain === one.linear.domain).map((other) => apart(one, other)),
  );
}

export function pairwiseDisjoint(holders: readonly Holder[]): Expr[] {
  return holders.flatMap((holder, index) => disjointFrom([holder], holders.slice(index + 1)));
}

/** Every permission of `holder` was held by one of `earlier`. */
export function cameFrom(holder: Holder, earlier: readonly Holder[]): Expr {
  const { domain } = holder.linear;
  if (isSingle(holder)) return heldBy(earlier, domain, holder.value);
  const permission = generated('permission', domain.permission, 'bound');
  return quantified(
    'forall',
    [permission],
    implies(holds(holder, ref(permission)), heldBy(earlier, domain, ref(permission))),
  );
}
