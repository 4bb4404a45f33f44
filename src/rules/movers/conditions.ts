// The four conditions behind mover types, for a step A followed by a step B of another thread.
import { canProceed, forSome, gateOf, isSafe, run, viewOf, type Run, type Step } from '../../logic/action.js';
import { and, equal, not, or } from '../../logic/simplify.js';
import { FALSE, TRUE, type Term } from '../../logic/term.js';
import { arbitrary, call, type Valuation } from '../../logic/translate.js';
import type { Variable } from '../../core/program.js';
import { coexist, threadAt, type Thread } from '../threads.js';

/** A formula over the globals that every single action preserves. One that holds only at yields must not be used. */
export type Invariant = (shared: Valuation) => Term;

export interface Condition {
  readonly hypothesis: Term;
  readonly goal: Term;
}

/** Two threads in an arbitrary state, and their steps in both orders. */
export interface Race {
  readonly shared: Valuation;
  readonly a: Thread;
  readonly b: Thread;
  readonly aFirst: Run;
  readonly bSecond: Run;
  readonly bFirst: Run;
  readonly aSecond: Run;
  readonly setting: Term;
}

export function race(first: Step, second: Step, invariant: Invariant = () => TRUE): Race {
  const [shared, a, b] = [arbitrary(), threadAt(first), threadAt(second)];
  const [aFirst, bFirst] = [a, b].map(({ step, own }) => run(step, viewOf(own, shared)));
  const [bSecond, aSecond] = [run(second, viewOf(b.own, aFirst.after)), run(first, viewOf(a.own, bFirst.after))];
  return { shared, a, b, aFirst, bSecond, bFirst, aSecond, setting: and([invariant(shared), coexist([a, b], shared)]) };
}

/** What A's witnesses say of the state between B and A. */
function guessed({ a, b, shared, aFirst, bSecond, bFirst }: Race): Term | undefined {
  const states = { before: shared, after: bSecond.after, first: aFirst.after, second: bSecond.after };
  const witnesses = (a.step.action?.witnesses ?? []).filter(({ second }) => second === b.step.action);
  const said = witnesses.map(({ global, func, args }) =>
    equal(
      bFirst.after(global),
      call(
        func,
        args.map(({ of, variable }) => states[of](variable)),
        shared,
      ),
    ),
  );
  const alternatives = (global: Variable): Term => or(said.filter((_, index) => witnesses[index].global === global));
  return witnesses.length > 0 ? and(witnesses.map(({ global }) => alternatives(global))) : undefined;
}

/** A stronger goal that leaves the solver nothing to guess, for where the user has given a witness. */
function withoutSearch(goal: Term): Term {
  const { op } = goal.head;
  return op === 'exists' ? FALSE : op === 'and' || op === 'or' ? { and, or }[op](goal.args.map(withoutSearch)) : goal;
}

/** Every outcome of A then B is an outcome of B then A, outputs included. */
export function commutativity(both: Race): Condition {
  const { a, b, aFirst, bSecond, bFirst, aSecond, setting } = both;
  const same = [
    ...[...new Set([...a.step.writes, ...b.step.writes])].map((global) =>
      equal(aSecond.after(global), bSecond.after(global)),
    ),
    ...a.step.outputs.map((output) => equal(aSecond.after(output), aFirst.after(output))),
    ...b.step.outputs.map((output) => equal(bFirst.after(output), bSecond.after(output))),
  ];
  const swapped = and([bFirst.possible, aSecond.possible, ...same]);
  const choices = [...bFirst.choices, ...aSecond.choices];
  const earlier = [...bSecond.choices, ...aFirst.choices];
  const guess = guessed(both);
  const general = forSome(choices, swapped, earlier);
  const goal = guess ? or([forSome(choices, and([guess, swapped])), withoutSearch(general)]) : general;
  return {
    hypothesis: and([setting, gateOf(aFirst), gateOf(bFirst), aFirst.possible, bSecond.possible]),
    goal,
  };
}

/** B's gate still holds after A. */
export function forwardPreservation({ aFirst, bSecond, bFirst, setting }: Race): Condition {
  return { hypothesis: and([setting, gateOf(aFirst), gateOf(bFirst), aFirst.possible]), goal: isSafe(bSecond) };
}

/** If A's gate fails before B, it fails after. */
export function backwardPreservation({ aFirst, bFirst, aSecond, setting }: Race): Condition {
  return {
    hypothesis: and([setting, gateOf(bFirst), bFirst.possible, not(isSafe(aFirst))]),
    goal: forSome(aSecond.choices, not(isSafe(aSecond)), aFirst.choices),
  };
}

/** Where its gate holds, the thread's step has a successor. */
export function nonBlocking(thread: Thread, shared: Valuation, invariant: Invariant = () => TRUE): Condition {
  const outcome = run(thread.step, viewOf(thread.own, shared));
  return {
    hypothesis: and([invariant(shared), coexist([thread], shared), gateOf(outcome)]),
    goal: canProceed(outcome),
  };
}
