// Linear comparisons, arranged as a person would write them.
import { FALSE, integer, isOperation, operation, TRUE } from '../../core/build.js';
import { readsOf } from '../../core/footprint.js';
import type { Expr } from '../../core/program.js';
import { BOOL, INT } from '../../core/types.js';
import { gcd } from './arithmetic.js';

/** The coefficient of each term. That of `ONE` is the constant. */
export type Sum = ReadonlyMap<Expr, bigint>;

export const ONE = integer(1n);

type Summand = readonly [term: Expr, factor: bigint];

export function combine(...parts: readonly (readonly [factor: bigint, sum: Sum])[]): Sum {
  const total = new Map<Expr, bigint>();
  for (const [factor, sum] of parts)
    for (const [term, value] of sum) total.set(term, (total.get(term) ?? 0n) + factor * value);
  return new Map([...total].filter(([, value]) => value !== 0n));
}

function side(summands: readonly Summand[], constant = 0n): Expr {
  const product = ([term, factor]: Summand): Expr =>
    term === ONE ? integer(factor) : factor === 1n ? term : operation('mul', INT, integer(factor), term);
  const [first, ...rest]: readonly Summand[] = constant || !summands.length ? [...summands, [ONE, constant]] : summands;
  return rest.reduce(
    (total, [term, factor]) =>
      operation(factor < 0n ? 'sub' : 'add', INT, total, product([term, factor < 0n ? -factor : factor])),
    product(first),
  );
}

export function sumExpr(sum: Sum): Expr {
  const summands = [...sum].filter(([term]) => term !== ONE).sort(([, a], [, b]) => Number(a < 0n) - Number(b < 0n));
  return side(summands, sum.get(ONE));
}

/** How well the summands suit the left side: best is one plain variable, and worst are constants alone. */
function rank(summands: readonly Summand[]): number {
  if (summands.every(([term]) => readsOf(term).size === 0)) return Math.min(summands.length, 1);
  return summands.length === 1 && summands[0][1] === 1n ? 3 : 2;
}

/** Compares the sum with zero. Its terms appear in the given order. */
export function comparison(relation: 'eq' | 'le', sum: Sum, order: readonly Expr[]): Expr {
  const summands = [...sum].filter(([term]) => term !== ONE).sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
  const constant = sum.get(ONE) ?? 0n;
  const divisor = gcd(summands.map(([, factor]) => factor));
  if (divisor === 0n) return (relation === 'eq' ? constant === 0n : constant <= 0n) ? TRUE : FALSE;
  if (relation === 'eq' && constant % divisor !== 0n) return FALSE;
  const offset = constant / divisor + (constant % divisor > 0n ? 1n : 0n);
  const [added, taken] = [1n, -1n].map((sign) =>
    summands
      .filter(([, factor]) => factor * sign > 0n)
      .map(([term, factor]): Summand => [term, (factor * sign) / divisor]),
  );
  const flipped = rank(taken) > rank(added);
  const [left, right, shift] = flipped ? [taken, added, offset] : [added, taken, -offset];
  // The solver says that a remainder is zero, or is not, with a bound.
  const remainder = summands.length === 1 && isOperation(summands[0][0], 'mod');
  if (relation === 'le' && remainder && offset === (flipped ? 1n : 0n))
    return operation(flipped ? 'ne' : 'eq', BOOL, side(left), integer(0n));
  if (relation === 'le' && offset === 1n) return operation(flipped ? 'gt' : 'lt', BOOL, side(left), side(right));
  return operation(relation === 'le' && flipped ? 'ge' : relation, BOOL, side(left), side(right, shift));
}
