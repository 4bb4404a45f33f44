// From an obligation to its words, and from its failure to a diagnostic with values.
import type { Phrases } from '../front/phrases.js';
import { refutation, type Obligation, type Prover, type Result } from '../logic/obligation.js';
import { and } from '../logic/simplify.js';
import { TRUE, type Term } from '../logic/term.js';
import type { LayerReason } from '../rules/layers/prove.js';
import type { ScriptReason } from '../rules/scripts/index.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { wordClaim } from './checker/claims.js';
import { explainClaim } from './checker/trace.js';
import { Countermodel, Probes } from './countermodel.js';
import { wordMover } from './movers.js';
import { wordConservation, wordGhost, wordVacuity } from './premises.js';
import { wordScriptReason } from './scripts.js';
import { adviceFor } from './solver-advice.js';
import type { Model, Wording } from './wording.js';

export type Reason = LayerReason | ScriptReason;

export function wordingOf({ reason, layer }: Obligation<Reason>, phrases?: Phrases): Wording {
  switch (reason.kind) {
    case 'vacuity':
      return wordVacuity(reason);
    case 'mover':
      return wordMover(reason, layer);
    case 'ghost':
      return wordGhost(reason);
    case 'conservation':
      return wordConservation(reason);
    case 'checker': {
      const words = wordClaim(reason.claim, reason.formula, reason.checker, phrases);
      return { code: words.code, claim: words.claim, explain: () => explainClaim(words, reason) };
    }
    default:
      return wordScriptReason(reason);
  }
}

/** What is claimed, as a sentence. A tool's own question has a sentence for its reason. */
export function claimOf(obligation: Obligation, phrases?: Phrases): string {
  return typeof obligation.reason === 'string'
    ? obligation.reason
    : wordingOf(obligation as Obligation<Reason>, phrases).claim;
}

/** Looks for small values first. */
async function countermodel(
  obligation: Obligation,
  watched: readonly Term[],
  claim: string,
  prover: Prover,
): Promise<{ model?: Model; certain: boolean }> {
  const probes = new Probes(watched, obligation.goal, obligation.hypothesis);
  for (const bounds of new Set([probes.within(0n, 2n), probes.within(-9n, 9n), TRUE])) {
    const sample = await prover.sample?.(and([refutation(obligation), bounds]), probes.terms, `values for ${claim}`);
    const model = sample && Countermodel.read(sample, probes);
    if (model) return { model, certain: sample.certain };
  }
  return { certain: true };
}

/** Words an outcome other than `proved`, with small concrete values if there is a prover to find them. */
export async function diagnose(
  { obligation, outcome }: Result<Reason>,
  prover?: Prover,
  phrases?: Phrases,
): Promise<Diagnostic> {
  const { claim, explain } = wordingOf(obligation, phrases);
  const { watched, describe } = explain();
  if (outcome.status === 'unknown') {
    const { code, span, parties } = describe();
    const help = adviceFor(outcome.reason);
    return {
      code,
      span,
      parties,
      message: `undecided: ${claim}`,
      details: [{ heading: outcome.reason }],
      help,
      undecided: true,
    };
  }
  if (!prover?.sample || watched.length === 0) return describe();
  const { model, certain } = await countermodel(obligation, watched, claim, prover);
  const diagnostic = describe(model);
  const caveat = { heading: "These values are the solver's best guess: it could not settle every quantifier." };
  return certain ? diagnostic : { ...diagnostic, details: [...(diagnostic.details ?? []), caveat] };
}
