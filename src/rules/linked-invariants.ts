// Finds the invariants that bear on some globals, so that a module does not pay for those of all the others.
import { globalsOf } from '../core/footprint.js';
import type { Clause, Program, Variable } from '../core/program.js';
import { memoize } from '../core/types.js';

export const invariantsByGlobal = memoize((program: Program): ReadonlyMap<Variable | undefined, readonly Clause[]> => {
  const index = new Map<Variable | undefined, Clause[]>();
  for (const invariant of program.invariants) {
    const globals = globalsOf(invariant.formula);
    for (const key of globals.length > 0 ? globals : [undefined])
      if (!index.get(key)?.push(invariant)) index.set(key, [invariant]);
  }
  return index;
});

// With more invariants than this, a procedure assumes only those that are linked to its own globals.
const ASSUME_ALL_UP_TO = 32;

export function linkedInvariants(program: Program, globals: readonly Variable[]): readonly Clause[] {
  if (program.invariants.length <= ASSUME_ALL_UP_TO) return program.invariants;
  const found = new Set<Clause>();
  const reached = new Set<Variable | undefined>([undefined, ...globals]);
  for (const global of reached) {
    for (const invariant of invariantsByGlobal(program).get(global) ?? []) {
      if (!found.has(invariant)) globalsOf(invariant.formula).forEach((other) => reached.add(other));
      found.add(invariant);
    }
  }
  return [...found];
}
