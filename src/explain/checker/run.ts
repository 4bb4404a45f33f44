// The way that a counterexample takes through a checker procedure.
import { footprintOf, globalsOf } from '../../core/footprint.js';
import type { Counterexample } from '../../refute/counterexample.js';
import type { CheckerReason, Event } from '../../rules/layers/checker/conditions.js';

export function eventsOf({ events, passed }: CheckerReason, model: Pick<Counterexample, 'holds'>): Event[] {
  return events.slice(0, passed).filter(({ state }) => model.holds(state.path.route) !== false);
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
