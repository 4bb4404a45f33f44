// The way that a counterexample takes through a checker procedure.
import { footprintOf, globalsOf } from '../../core/footprint.js';
import { memoize } from '../../core/types.js';
import { conjuncts, not } from '../../logic/simplify.js';
import type { Term } from '../../logic/term.js';
import type { Counterexample } from '../../refute/counterexample.js';
import type { CheckerReason, Event } from '../../rules/layers/checker/conditions.js';

export function eventsOf({ events, passed }: CheckerReason, model: Pick<Counterexample, 'holds'>): Event[] {
  return events.slice(0, passed).filter(({ state }) => model.holds(state.path.route) !== false);
}

/** Where the last fragment starts, unless that is the start of the procedure. */
export function lastYieldOf(run: readonly Event[]): Event | undefined {
  const start = startOf(run);
  return start?.mark.kind === 'pause' && start.mark.pause.why !== 'starts' ? start : undefined;
}

/** Where the last fragment starts. */
export function startOf(run: readonly Event[]): Event | undefined {
  return run.findLast(({ mark }) => mark.kind === 'pause');
}

/** The last step that writes what the formula reads. */
export function culpritOf(run: readonly Event[], { formula }: CheckerReason): Event | undefined {
  const read = globalsOf(formula);
  return run.findLast(({ mark }) => {
    const code = mark.kind === 'step' ? [mark.stmt] : mark.kind === 'ran' ? mark.code : [];
    return read.some((global) => footprintOf(code).writes.has(global));
  });
}

const branchesOf = memoize((route: Term): ReadonlySet<Term> => new Set(conjuncts(route)));

/** Whether some way leads from the pause to the claim past no other pause. It may err towards yes. */
export function mayStartAt(pause: Event, { events, passed, state }: CheckerReason): boolean {
  const [taken, position] = [branchesOf(state.path.route), events.indexOf(pause)];
  const branchesAt = ({ state: { path } }: Event): Term[] => [...branchesOf(path.route)];
  if (position < 0 || position >= passed || branchesAt(pause).some((branch) => taken.has(not(branch)))) return false;
  return !events
    .slice(position + 1, passed)
    .some((later) => later.mark.kind === 'pause' && branchesAt(later).every((branch) => taken.has(branch)));
}
