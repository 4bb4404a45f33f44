// Symbolic threads that are about to take a step.
import { ref } from '../core/build.js';
import { localCopy } from '../core/flatten.js';
import { holdersOf, pairwiseDisjoint } from '../core/permissions.js';
import { NOBODY, SELF, type Variable } from '../core/program.js';
import { viewOf, type Step } from '../logic/action.js';
import { and, apply, equal, not } from '../logic/simplify.js';
import type { Term } from '../logic/term.js';
import { arbitrary, translate, type Valuation } from '../logic/translate.js';

export interface Thread {
  readonly step: Step;
  /** Its `self` and its locals before the step. */
  readonly own: Valuation;
}

export function threadAt(step: Step): Thread {
  return { step, own: arbitrary() };
}

export function globalsUsedBy(steps: readonly Step[]): Variable[] {
  return [...new Set(steps.flatMap((step) => [...step.reads, ...step.writes]))];
}

/** What holds of different threads in any state: their `self`s differ, and no permission has two holders. */
export function coexist(threads: readonly Thread[], shared: Valuation): Term {
  const selves = [apply(NOBODY, []), ...threads.map(({ own }) => own(SELF))];
  const distinct = selves.flatMap((self, index) => selves.slice(index + 1).map((other) => not(equal(other, self))));
  const copies = new Map<Variable, Term>();
  const locals = threads.flatMap(({ step, own }) =>
    holdersOf(step.holds, (variable) => {
      const copy = localCopy(variable);
      copies.set(copy, own(variable));
      return ref(copy);
    }),
  );
  const holders = [
    ...holdersOf(globalsUsedBy(threads.map(({ step }) => step).filter((step) => step.linearGlobals !== false))),
    ...locals,
  ];
  const state = viewOf((copy) => copies.get(copy)!, shared);
  const given = threads.flatMap(({ step, own }) => (step.given ?? []).map((formula) => translate(formula, own)));
  return and([...distinct, ...given, ...pairwiseDisjoint(holders).map((formula) => translate(formula, state))]);
}
