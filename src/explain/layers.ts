// The diagnostics of a layered proof: one for each cause, at the lowest layer that has it.
import { groupedBy } from '../core/lists.js';
import { LAM_PHRASES } from '../front/lam/phrases.js';
import type { Phrases } from '../front/phrases.js';
import type { Prover, Result } from '../logic/obligation.js';
import type { Findings, LayerReason } from '../rules/layers/prove.js';
import { inSourceOrder, type Diagnostic } from '../source/diagnostic.js';
import { spanKey } from '../source/source.js';
import { firstOfEachCause, keysOf, subjectOf } from './causes.js';
import { diagnoseFaults } from './faults.js';
import { counterexampleOf, diagnose } from './obligations.js';

export interface Verification extends Findings {
  readonly diagnostics: readonly Diagnostic[];
  /** The result that a diagnostic words, if it is about an obligation. */
  readonly behind: ReadonlyMap<Diagnostic, Result<LayerReason>>;
  /** The words for the faults of each of `layers`. */
  readonly faults: readonly { readonly layer: number; readonly diagnostics: readonly Diagnostic[] }[];
}

export async function explainFindings(
  findings: Findings,
  prover: Prover,
  phrases: Phrases = LAM_PHRASES,
): Promise<Verification> {
  const open = firstOfEachCause(findings.results);
  const ofLayers = await Promise.all(findings.layers.map((layer) => diagnoseFaults(layer, prover, phrases)));
  const worded = await Promise.all(open.map((result) => diagnose(result, prover, phrases)));
  const taken = new Set<string>();
  const diagnostics: Diagnostic[] = [];
  for (const [index, { obligation }] of open.entries()) {
    const keys = keysOf(
      obligation,
      obligation.consistency ? undefined : (await counterexampleOf(obligation, prover)).counterexample,
    );
    if (!keys.some((key) => taken.has(key))) diagnostics.push(worded[index]);
    // One that is left out must hide no other, or a chain of them could hide any.
    if (diagnostics.at(-1) === worded[index]) for (const key of keys) taken.add(key);
  }
  const faults = findings.layers.flatMap((layer, at) =>
    layer.faults.map((fault, index) => ({ fault, diagnostic: ofLayers[at][index] })),
  );
  for (const same of groupedBy(
    faults,
    ({ fault, diagnostic }) => `${spanKey(fault.span)} ${subjectOf(fault)} ${diagnostic.undecided}`,
  ).values()) {
    const [{ diagnostic: first }] = same;
    const high = same.findLast(({ diagnostic }) => diagnostic.yieldAt)?.diagnostic.yieldAt!.high;
    diagnostics.push(
      first.yieldAt && same.length > 1 ? { ...first, yieldAt: { low: first.yieldAt.low, high: high! } } : first,
    );
  }
  return {
    ...findings,
    diagnostics: inSourceOrder(diagnostics),
    behind: new Map(worded.map((diagnostic, index) => [diagnostic, open[index]])),
    faults: findings.layers.map(({ layer }, index) => ({ layer: layer.number, diagnostics: ofLayers[index] })),
  };
}
