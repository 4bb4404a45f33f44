// The diagnostics of a layered proof: one for each cause, at the lowest layer that has it.
import { groupedBy } from '../core/lists.js';
import { LAM_PHRASES } from '../front/lam/phrases.js';
import type { Phrases } from '../front/phrases.js';
import type { Obligation, Prover, Result } from '../logic/obligation.js';
import { guardBehind } from '../lower/guards/guard.js';
import type { Findings, LayerReason } from '../rules/layers/prove.js';
import { inSourceOrder, type Diagnostic } from '../source/diagnostic.js';
import { spanKey } from '../source/source.js';
import { diagnoseFaults } from './faults.js';
import { diagnose, wordingOf } from './obligations.js';

export interface Verification extends Findings {
  readonly diagnostics: readonly Diagnostic[];
  /** The result that a diagnostic words, if it is about an obligation. */
  readonly behind: ReadonlyMap<Diagnostic, Result<LayerReason>>;
  /** The words for the faults of each of `layers`. */
  readonly faults: readonly { readonly layer: number; readonly diagnostics: readonly Diagnostic[] }[];
}

// Finding values costs queries, and nobody reads further than this.
const MAX_WITH_VALUES = 12;

/** The kinds, roles and names in a reason. With its place, they say what it is about, at whichever layer. */
function subjectOf(reason: object): string {
  const nameOf = (part: unknown): unknown =>
    typeof part === 'string' ? part : (part as { name?: string } | undefined)?.name;
  return JSON.stringify(Object.values(reason).map(nameOf));
}

function topicOf({ reason, owner, span }: Obligation<LayerReason>): string {
  const claim = reason.kind === 'checker' ? reason.claim : undefined;
  const guard = claim?.kind === 'gate' ? guardBehind(claim.assert)?.global.name : undefined;
  const waiting = claim?.kind === 'interference' ? claim.point.procedure.name : undefined;
  return `${spanKey(span)} ${owner} ${subjectOf(claim ?? reason)} ${guard} ${waiting}`;
}

/** Failures with the same key have one cause. */
export function causeOf(obligation: Obligation<LayerReason>): unknown {
  const { reason, owner, span, layer } = obligation;
  if (reason.kind === 'mover') return `${reason.side} ${spanKey(span)}`;
  if (reason.kind === 'conservation') return `linear ${spanKey(span)}`;
  if (reason.kind !== 'checker') return obligation;
  // Once a fragment has gone wrong, the bookkeeping of all later ones is off too.
  return wordingOf(obligation).code === 'refinement' ? `${owner} refinement` : `${layer} ${topicOf(obligation)}`;
}

/** A failure hides an undecided obligation of the same cause. Beside a contradiction, a counterexample would only mislead. */
export function firstOfEachCause<Open extends Result<LayerReason>>(results: readonly Open[]): Open[] {
  const open = ['failed', 'unknown'].flatMap((status) => results.filter(({ outcome }) => outcome.status === status));
  const contradiction = open.find(({ obligation, outcome }) => obligation.consistency && outcome.status === 'failed');
  return contradiction
    ? [contradiction]
    : [...groupedBy(open, ({ obligation }) => causeOf(obligation)).values()].map(([first]) => first);
}

export async function explainFindings(
  findings: Findings,
  prover: Prover,
  phrases: Phrases = LAM_PHRASES,
): Promise<Verification> {
  const open = firstOfEachCause(findings.results);
  const ofLayers = await Promise.all(findings.layers.map((layer) => diagnoseFaults(layer, prover, phrases)));
  const worded = await Promise.all(
    open.map((result, index) => diagnose(result, index < MAX_WITH_VALUES ? prover : undefined, phrases)),
  );
  const found = [
    ...open.map(({ obligation }, index) => ({ topic: topicOf(obligation), diagnostic: worded[index] })),
    ...findings.layers.flatMap(({ faults }, layer) =>
      faults.map((fault, index) => ({
        topic: `${spanKey(fault.span)} ${subjectOf(fault)}`,
        diagnostic: ofLayers[layer][index],
      })),
    ),
  ];
  const diagnostics = [...groupedBy(found, ({ topic, diagnostic }) => `${topic} ${diagnostic.undecided}`).values()].map(
    (same) => {
      const [{ diagnostic: first }] = same;
      const high = same.findLast(({ diagnostic }) => diagnostic.yieldAt)?.diagnostic.yieldAt!.high;
      return first.yieldAt && same.length > 1 ? { ...first, yieldAt: { low: first.yieldAt.low, high: high! } } : first;
    },
  );
  return {
    ...findings,
    diagnostics: inSourceOrder(diagnostics),
    behind: new Map(worded.map((diagnostic, index) => [diagnostic, open[index]])),
    faults: findings.layers.map(({ layer }, index) => ({ layer: layer.number, diagnostics: ofLayers[index] })),
  };
}
