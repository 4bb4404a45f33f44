// What the solver is told of a recursive function. A call that is no step down has an unknown value here, so these
// formulas have a model whether or not the function ends, and no query can draw a contradiction from them.
import { conditional } from '../core/build.js';
import type { Func } from '../core/program.js';
import { mapRecursiveCalls, twinOf } from '../core/recursion.js';
import { memoize } from '../core/types.js';
import { and, apply, equal, forall } from './simplify.js';
import { fresh, type Term } from './term.js';
import { arbitrary, extend, translate } from './translate.js';

const UNFOLDINGS = 3;

/** The function under other names. Each unfolds into the next, and the last does not, so matching ends. */
const copiesOf = memoize((func: Func): Func[] => [
  func,
  ...Array.from({ length: UNFOLDINGS }, (_, index) => twinOf(func, String(index + 1))),
]);

const stuckOf = memoize((func: Func): Func => twinOf(func, 'stuck'));

function unfolding(func: Func, level: number): Term {
  const recursion = func.recursion!;
  const body = mapRecursiveCalls(recursion, recursion.body, (call, descent) => {
    const next = { ...call, func: copiesOf(call.func)[level + 1] };
    return descent ? conditional(descent, next, { ...call, func: stuckOf(call.func) }) : next;
  });
  const inputs = func.inputs.map(({ name, type }) => fresh(name, type));
  const [own, last] = [level, UNFOLDINGS].map((at) => apply(copiesOf(func)[at], inputs));
  const value = translate(body, extend(arbitrary(), func.inputs, inputs));
  return forall(inputs, and([equal(own, last), equal(own, value)]), [[own]]);
}

/** The axioms of the functions that call each other. */
export const unfoldingsOf = memoize((group: readonly Func[]): Term[] =>
  group.flatMap((func) => Array.from({ length: UNFOLDINGS }, (_, level) => unfolding(func, level))),
);
