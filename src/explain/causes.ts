// Which failures have one cause.
import { groupedBy } from '../core/lists.js';
import { refutation, type Obligation, type Result } from '../logic/obligation.js';
import { guardBehind } from '../lower/guards/guard.js';
import type { Counterexample } from '../refute/counterexample.js';
import type { Claim } from '../rules/layers/checker/claims.js';
import type { Event } from '../rules/layers/checker/conditions.js';
import type { LayerReason } from '../rules/layers/prove.js';
import type { Triage } from '../solver/prover.js';
import { spanKey } from '../source/source.js';
import { culpritOf, eventsOf, lastYieldOf, mayStartAt } from './checker/run.js';
import { counterexampleOf, wordingOf, type Reason } from './obligations.js';

/** What the end of a fragment owes, the most telling first. */
const AT_THE_END = ['annotation', 'invariant kept', 'refinement', 'rely kept', 'interference'];

const REFINEMENT: readonly Claim['kind'][] = ['commits once', 'commit is a step', 'has committed', 'no stray write'];

/** Negative for any other obligation. */
function rankOf(obligation: Obligation): number {
  const reason = obligation.reason as Reason;
  if (reason.kind !== 'checker') return -1;
  const { claim } = reason;
  if (claim.kind === 'annotation' && claim.role === 'hint') return -1;
  return AT_THE_END.indexOf(REFINEMENT.includes(claim.kind) ? 'refinement' : claim.kind);
}

/** The kinds, roles and names in a reason, but for the procedure: the code of an `inline proc` stands in many. */
export function subjectOf(reason: object): string {
  const nameOf = (part: unknown): unknown =>
    typeof part === 'string' ? part : (part as { name?: string } | undefined)?.name;
  return JSON.stringify(Object.entries(reason).map(([key, part]) => key !== 'procedure' && nameOf(part)));
}

/** What it is about, at whichever layer. */
function topicOf({ reason, owner, span }: Obligation<LayerReason>): string {
  if (reason.kind === 'termination') return `${spanKey(span)} ends`;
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
  const failed = results
    .filter(({ outcome }) => outcome.status === 'failed')
    .sort((a, b) => rankOf(a.obligation) - rankOf(b.obligation));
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
  const { reason, span } = obligation;
  const topic = `${topicOf(obligation)} ${Boolean(counterexample)}`;
  if (!counterexample || reason.kind !== 'checker') return [topic];
  const culprit = 'end' in reason.claim && culpritOf(eventsOf(reason, counterexample), reason)?.mark;
  return [topic, ...(culprit ? [`${spanKey(span)} by ${spanKey(culprit.span)}`] : [])];
}

interface Failure {
  readonly obligation: Obligation<LayerReason>;
  readonly counterexample: Counterexample;
  /** The yield at which its last fragment starts. */
  readonly start?: Event;
}

/** Whether the failure is likely to be the cause of the other's too. Both are of one procedure and layer. */
function explains({ obligation, counterexample, start }: Failure, other: Obligation<LayerReason>): boolean {
  if (causeOf(obligation) === causeOf(other)) return true;
  if (obligation.reason.kind !== 'checker' || other.reason.kind !== 'checker') return false;
  // All that goes wrong after a yield may come of one fact that is missing there.
  if (start) return mayStartAt(start, other.reason);
  const isOwn = rankOf(other) <= AT_THE_END.indexOf('refinement');
  return (
    obligation.reason.passed === other.reason.passed && (!isOwn || Boolean(counterexample.holds(refutation(other))))
  );
}

/** For one run of a prover. With `all`, no obligation is left alone. `onDoubt` hears that a claim may be false. */
export function triage({ all, onDoubt }: { readonly all?: boolean; onDoubt?(): void } = {}): Triage {
  const failures = new Map<unknown, Failure[]>();
  const cause: Triage['causeOf'] = (obligation) => {
    const [{ owner, layer }, reason, rank] = [obligation, obligation.reason as Reason, rankOf(obligation)];
    if (rank >= 0) return { key: `${layer} ${owner}`, rank };
    // To a tactic, and to the inference of mover types, a failure is an ordinary answer.
    const isClaimed =
      reason.kind === 'mover' ? layer !== undefined && reason.step.action?.mover : reason.kind === 'checker';
    return isClaimed ? { key: `${layer} ${owner} ${causeOf(obligation as Obligation<LayerReason>)}`, rank } : undefined;
  };
  const isExplained = (obligation: Obligation): boolean =>
    failures.size > 0 &&
    (failures.get(cause(obligation)?.key) ?? []).some((failure) =>
      explains(failure, obligation as Obligation<LayerReason>),
    );
  return {
    causeOf: cause,
    isMoot: (obligation) => !all && isExplained(obligation),
    suspect: (obligations) => obligations.some(cause) && onDoubt?.(),
    isPlainlyFalse: async (obligation, sampler) =>
      Boolean((await counterexampleOf(obligation, { sampler }, 'glance')).counterexample),
    refutes: async (asked, sampler, effort) => {
      const obligation = asked as Obligation<LayerReason>;
      const [{ key }, { reason }] = [cause(obligation)!, obligation];
      // A long search is not worth the wait for what `check` would leave alone.
      const isSecondary = all && isExplained(obligation);
      const { counterexample } = await counterexampleOf(obligation, { sampler }, isSecondary ? 'glance' : effort);
      if (!counterexample) return false;
      const start = reason.kind === 'checker' ? lastYieldOf(eventsOf(reason, counterexample)) : undefined;
      failures.set(key, [...(failures.get(key) ?? []), { obligation, counterexample, start }]);
      return true;
    },
  };
}
