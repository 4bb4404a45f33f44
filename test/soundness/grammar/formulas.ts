// Formulas with a purpose: those that may well be valid, and those that speak of the shared state.
import { expression, formula, quantified } from './expressions.js';
import type { Scope } from './scope.js';
import { derive, nearly, oneOf, preferably, twin, type Production } from './text.js';
import { BOOL, type Type } from './types.js';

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
  census: [3, census],
  inhabited: [
    8,
    (s, depth) => {
      const [type] = s.world.types;
      const empty = { set: '{}', seq: '[]' }[type.kind as string];
      return empty && `(${expression(s, type, depth)} != ${empty})`;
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

/** All values of a small type. Of any other, a few. */
function inhabitants(s: Scope, type: Type): string[] {
  if (type.kind === 'bool') return ['false', 'true'];
  if (type.kind === 'data' && type.variants.every(({ fields }) => fields.length === 0))
    return type.variants.map(({ name }) => name);
  if (type.kind === 'thread' && s.d.chance(0.7))
    return ['nobody', ...s.world.values.filter((one) => one.type === type).map(({ name }) => name)];
  if (type.kind !== 'set') return s.d.several(1, 2, () => expression(s, type, 0, true));
  const subsets = inhabitants(s, type.of)
    .slice(0, 3)
    .reduce((all: string[][], member) => all.flatMap((set) => [set, [...set, member]]), [[]]);
  return subsets.map((members) => `{${members.join(', ')}}`);
}

/** That a list of values leaves one out, or does not. The answer depends on how many values their type has. */
function census(s: Scope) {
  const { d } = s;
  const [main] = s.world.types;
  const type = main.kind === 'map' ? main.key : main.kind === 'set' ? d.pick(main, main.of) : main;
  const all = inhabitants(s, type);
  const listed = all.slice(all.length > 1 && d.chance(0.2) ? 1 : 0);
  const every = `each: ${type.text} ::`;
  return d.pick(
    `((set ${every} true) != {${listed.join(', ')}})`,
    `((set ${every} true) - {${listed.join(', ')}} != {})`,
    `((map ${every} 0)${listed.map((value) => `[${value} := 1]`).join('')} != (map ${every} 1))`,
    `(exists ${every} ${listed.map((value) => `each != ${value}`).join(' && ')})`,
  );
}

function compare(s: Scope, depth: number, operator: string) {
  const type = s.d.chance(0.7) ? s.world.types[0] : s.type();
  return `(${expression(s, type, depth)} ${operator} ${expression(s, type, s.d.below(depth), true)})`;
}

/** Something to ask the solver, which the generator has no reason to believe. */
export const conjecture = (s: Scope, depth: number) => derive(s.d, CONJECTURES, s, depth);

/** A formula that reads a global, if any is in reach. */
export function sharedFormula(s: Scope, depth = s.d.pick(0, 0, 1, 2)): string {
  const { d } = s;
  if (depth === 0)
    return preferably(
      () => formula(s, d.pick(0, 0, 0, 1)),
      (text) => s.isShared(text),
    );
  if (d.chance(depth === 1 ? 0.7 : 0.2)) return quantified(s, (inner) => sharedFormula(inner, depth - 1));
  const parts = [d.chance(0.7) ? sharedFormula(s, 0) : formula(s, 0), sharedFormula(s, depth - 1)];
  return `(${parts.join(` ${oneOf(d, '&&', '||', '==>')} `)})`;
}

/** A formula that is believed here, or nearly so. Mostly it is the latest. */
export function belief(s: Scope) {
  const { d, facts } = s;
  const fact = d.chance(0.6) ? facts.at(-1) : d.pick(...facts);
  return fact && nearly(d, fact);
}
