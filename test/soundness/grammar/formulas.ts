// Formulas with a purpose: those that may well be valid, and those that speak of the shared state.
import { expression, formula, quantified } from './expressions.js';
import type { Scope } from './scope.js';
import { derive, nearly, oneOf, twin, type Production } from './text.js';
import { BOOL } from './types.js';

const CONJECTURES: Record<string, Production<[Scope, number]>> = {
  any: [2, (s, depth) => expression(s, BOOL, depth + 1)],
  apart: [5, (s, depth) => compare(s, depth, '!=')],
  equal: [1, (s, depth) => compare(s, depth, '==')],
  twins: [
    2,
    (s, depth) => {
      const term = expression(s, s.type(), depth);
      return `(${term} ${oneOf(s.d, '==', '!=')} ${twin(s.d, term)})`;
    },
  ],
  follows: [
    1,
    (s, depth) => {
      const premise = formula(s, depth);
      return `(${premise} ==> ${twin(s.d, premise)})`;
    },
  ],
};

function compare(s: Scope, depth: number, operator: string) {
  const type = s.d.chance(0.7) ? s.world.types[0] : s.type();
  return `(${expression(s, type, depth)} ${operator} ${expression(s, type, s.d.below(depth), true)})`;
}

/** Something to ask the solver, which the generator has no reason to believe. */
export const conjecture = (s: Scope, depth: number) => derive(s.d, CONJECTURES, s, depth);

/** Tries a few times for a text that passes the test. */
export function preferably(make: () => string, test: (text: string) => boolean) {
  let text = make();
  for (let tries = 0; tries < 5 && !test(text); tries++) text = make();
  return text;
}

export function sharedFormula(s: Scope) {
  const joined = (inner: Scope) => `(${formula(inner, 0)} ${oneOf(s.d, '&&', '||', '==>')} ${formula(inner)})`;
  const make = s.d.pick(formula, formula, joined, (outer: Scope) => quantified(outer, joined));
  return preferably(
    () => make(s),
    (text) => s.isShared(text),
  );
}

/** A formula that is believed here, or nearly so. Mostly it is the latest. */
export function belief(s: Scope) {
  const { d, facts } = s;
  const fact = d.chance(0.6) ? facts.at(-1) : d.pick(...facts);
  return fact && nearly(d, fact);
}
