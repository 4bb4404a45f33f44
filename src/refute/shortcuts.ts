// Guesses at the long history of a claim. A solver gets lost among hundreds of branches, most of which do not matter.
import { BOOL, INT, type Type } from '../core/types.js';
import type { Cut } from '../logic/cut.js';
import { lambda } from '../logic/simplify.js';
import { FALSE, fresh, integer, keyType, TRUE, valueType, type Term } from '../logic/term.js';

/** Values for some variables. */
export type Guess = ReadonlyMap<Term, Term>;

function throughout(type: Type, high: boolean): Term | undefined {
  if (type === BOOL) return high ? TRUE : FALSE;
  if (type === INT) return integer(high ? 1n : 0n);
  const entry = (type.kind === 'map' || type.kind === 'set') && throughout(valueType(type), high);
  return entry ? lambda(type, fresh('k', keyType(type)), entry) : undefined;
}

/** Before the cut, all choices go one way. `near` has numbers that break the claim if the history is ignored. */
export function guessesBefore(cut: Cut, terms: readonly Term[], near: Guess): Guess[] {
  const old = terms.filter(({ head, id }) => head.op === 'variable' && id < cut.age);
  const choices = old.filter(({ type }) => type === BOOL);
  const guess = (variables: readonly Term[], high: boolean, kept: Guess = new Map()): Guess =>
    new Map([
      ...variables.flatMap((variable): [Term, Term][] => {
        const value = throughout(variable.type, high);
        return value ? [[variable, value]] : [];
      }),
      ...kept,
    ]);
  const inBothWays = (variables: readonly Term[], kept?: Guess): Guess[] =>
    [false, true].map((high) => guess(variables, high, kept));
  return [...inBothWays(old, near), ...inBothWays(choices, near), ...(near.size > 0 ? inBothWays(choices) : [])];
}
