// Symbolic threads that are about to take a step.
import { viewOf, type Step } from '../logic/action.js';
import type { Model, Named } from '../logic/obligation.js';
import { and, apply, equal, not } from '../logic/simplify.js';
import type { Term } from '../logic/term.js';
import { arbitrary, translate, type Valuation } from '../logic/translate.js';
import { ref } from '../core/build.js';
import { localCopy } from '../core/flatten.js';
import { holdersOf, pairwiseDisjoint } from '../core/permissions.js';
import { NOBODY, SELF, type Variable } from '../core/program.js';

export interface Thread {
  readonly step: Step;
  /** Its `self` and its locals before the step. */
  readonly own: Valuation;
}

export function threadAt(step: Step): Thread {
  return { step, own: arbitrary() };
}

export function globalsOf(steps: readonly Step[]): Variable[] {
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
    ...holdersOf(globalsOf(threads.map(({ step }) => step).filter((step) => step.linearGlobals !== false))),
    ...locals,
  ];
  const state = viewOf((copy) => copies.get(copy)!, shared);
  const given = threads.flatMap(({ step, own }) => (step.given ?? []).map((formula) => translate(formula, own)));
  return and([...distinct, ...given, ...pairwiseDisjoint(holders).map((formula) => translate(formula, state))]);
}

export function valuesOf(variables: readonly Variable[], state: Valuation): Named[] {
  return variables.map((variable) => [variable.name, state(variable)]);
}

export function watchedOf({ step, own }: Thread): Term[] {
  return [own(SELF), ...step.inputs.map(own)];
}

/** "thread A running WRITE(1)". */
export function describeThread({ step, own }: Thread, model: Model): string {
  const who = `thread ${model.show(own(SELF))} running`;
  if (step.action) return `${who} ${step.name}(${step.inputs.map((input) => model.show(own(input))).join(', ')})`;
  const locals = step.inputs.map((input) => `${input.name} = ${model.show(own(input))}`).join(', ');
  return `${who} ${step.name}${locals && ` with ${locals}`}`;
}
