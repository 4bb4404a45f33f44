// Which failures have one cause.
import { groupedBy } from '../core/lists.js';
import { refutation, type Obligation, type Result } from '../logic/obligation.js';
import { guardBehind } from '../lower/guards/guard.js';
import type { Counterexample } from '../refute/counterexample.js';
import type { Claim } from '../rules/layers/checker/claims.js';
import type { LayerReason } from '../rules/layers/prove.js';
import type { Triage } from '../solver/prover.js';
import { spanKey, type Span } from '../source/source.js';
import { culpritOf, eventsOf, startOf } from './checker/run.js';
import { counterexampleOf, wordingOf, type Reason } from './obligations.js';

/** What the end of a fragment owes, the most telling first. */
const AT_THE_END: readonly Claim['kind'][] = ['annotation', 'invariant kept', 'rely kept', 'interference'];

function rankAtEnd(claim: Claim): number {
  return claim.kind === 'annotation' && claim.role === 'hint' ? -1 : AT_THE_END.indexOf(claim.kind);
}

/** The kinds, roles and names in a reason, but for the procedure: the code of an `inline proc` stands in many. */
export function subjectOf(reason: object): string {
  const nameOf = (part: unknown): unknown =>
    typeof part === 'string' ? part : (part as { name?: string } | undefined)?.name;
  return JSON.stringify(Object.entries(reason).map(([key, part]) => key !== 'procedure' && nameOf(part)));
}

/** What it is about, at whichever layer. */
function topicOf({ reason, owner, span }: Obligation<LayerReason>): string {
  if (reason.kind !== 'checker') return `${spanKey(span)} ${owner} ${subjectOf(reason)}`;
  const { claim } = reason;
  const guard = claim.kind === 'gate' ? guardBehind(claim.assert)?.global.name : undefined;
  return `${spanKey(span)} ${subjectOf(claim)} ${guard}`;
}

/** Failures with the same key have one cause, whatever their counterexamples. */
export function causeOf(obligation: Obligation<LayerReason>): unknown {
  const { reason, owner, span, layer } = obligation;
  if (reason.kind === 'mover') return `${reason.side} ${spanKey(span)}`;
  if (reason.kind === 'conservation') return `linear ${spanKey(span)}`;
  if (reason.kind !== 'checker') return obligation;
  // Once a fragment has gone wrong, the bookkeeping of all later ones is off too.
  return wordingOf(obligation).code === 'refinement'
    ? `${owner} refinement`
    : `${layer} ${owner} ${topicOf(obligation)}`;
}

/** A failure hides an undecided obligation of the same cause. Beside a contradiction, a counterexample would only mislead. */
export function firstOfEachCause<Open extends Result<LayerReason>>(results: readonly Open[]): Open[] {
  const rank = ({ obligation: { reason } }: Open): number => (reason.kind === 'checker' ? rankAtEnd(reason.claim) : -1);
  const failed = results.filter(({ outcome }) => outcome.status === 'failed').sort((a, b) => rank(a) - rank(b));
  const undecided = results.filter(
    ({ outcome }) => outcome.status === 'unknown' && !(outcome.moot && failed.length > 0),
  );
  const contradiction = failed.find(({ obligation }) => obligation.consistency);
  if (contradiction) return [contradiction];
  return [...groupedBy([...failed, ...undecided], ({ obligation }) => causeOf(obligation)).values()].map(
    ([first]) => first,
  );
}

/** A failure is reported unless it shares a key with one that is. */
export function keysOf(obligation: Obligation<LayerReason>, counterexample: Counterexample | undefined): string[] {
  const { reason, owner, layer, span } = obligation;
  const topic = `${topicOf(obligation)} ${Boolean(counterexample)}`;
  if (!counterexample || reason.kind !== 'checker' || rankAtEnd(reason.claim) < 0) return [topic];
  const run = eventsOf(reason, counterexample);
  const [start, culprit] = [startOf(run)?.mark, 'end' in reason.claim && culpritOf(run, reason)?.mark];
  // All that goes wrong after one yield may come of a fact that is missing there.
  const waited = start?.kind === 'pause' && start.pause.why !== 'starts';
  return [
    topic,
    ...(waited ? [`after ${spanKey(start.span)} ${owner} ${layer}`] : []),
    ...(culprit ? [`${spanKey(span)} by ${spanKey(culprit.span)}`] : []),
  ];
}

/** For one run of a prover. With `all`, no obligation is left alone. */
export function triage(all = false): Triage {
  const failures = new Map<unknown, { counterexample: Counterexample; span: Span }[]>();
  const cause: Triage['causeOf'] = (obligation) => {
    const { owner, layer } = obligation;
    const reason = obligation.reason as Reason;
    const rank = reason.kind === 'checker' ? rankAtEnd(reason.claim) : -1;
    if (reason.kind === 'checker' && rank >= 0) return { key: `${layer} ${owner} ${reason.passed}`, rank };
    // To a tactic, and to the inference of mover types, a failure is an ordinary answer.
    const isClaimed =
      reason.kind === 'mover' ? layer !== undefined && reason.step.action?.mover : reason.kind === 'checker';
    return isClaimed ? { key: `${layer} ${owner} ${causeOf(obligation as Obligation<LayerReason>)}`, rank } : undefined;
  };
  return {
    causeOf: cause,
    isMoot: (obligation) => {
      const own = all || failures.size === 0 ? undefined : cause(obligation);
      const known = (own && failures.get(own.key)) ?? [];
      // Another formula of this thread is a fault of its own, unless the same run breaks it.
      const isOwn = own && own.rank >= 0 && own.rank <= AT_THE_END.indexOf('invariant kept');
      return known.some(
        ({ counterexample, span }) =>
          !isOwn || span === obligation.span || counterexample.holds(refutation(obligation)),
      );
    },
    refutes: async (obligation, sampler, effort) => {
      const { counterexample } = await counterexampleOf(obligation, { sampler }, effort);
      const { key } = cause(obligation)!;
      if (counterexample) failures.set(key, [...(failures.get(key) ?? []), { counterexample, span: obligation.span }]);
      return counterexample !== undefined;
    },
  };
}
