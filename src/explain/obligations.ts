// From an obligation to its words, and from its failure to a diagnostic with values.
import type { Phrases } from '../front/phrases.js';
import type { Obligation, Prover, Result } from '../logic/obligation.js';
import { refute } from '../refute/refute.js';
import type { Refutation } from '../refute/search.js';
import type { LayerReason } from '../rules/layers/prove.js';
import type { ScriptReason } from '../rules/scripts/index.js';
import type { Effort } from '../solver/decide.js';
import { GAVE_UP } from '../solver/prover.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { wordClaim } from './checker/claims.js';
import { explainClaim } from './checker/trace.js';
import { Countermodel } from './countermodel.js';
import { wordDoubt } from './doubt.js';
import { wordMover } from './movers.js';
import { wordConservation, wordGhost, wordVacuity } from './premises.js';
import { wordScriptReason } from './scripts.js';
import { wordTermination } from './termination.js';
import type { Wording } from './wording.js';

export type Reason = LayerReason | ScriptReason;

export function wordingOf({ reason, layer }: Obligation<Reason>, phrases?: Phrases): Wording {
  switch (reason.kind) {
    case 'vacuity':
      return wordVacuity(reason);
    case 'termination':
      return wordTermination(reason);
    case 'mover':
      return wordMover(reason, layer);
    case 'ghost':
      return wordGhost(reason);
    case 'conservation':
      return wordConservation(reason);
    case 'checker': {
      const words = wordClaim(reason.claim, reason.formula, reason.checker, phrases);
      return { code: words.code, claim: words.claim, explain: (model) => explainClaim(words, reason, model) };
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

/** The search is made once, however often it is asked for. */
export function counterexampleOf(
  obligation: Obligation,
  { sampler }: Pick<Prover, 'sampler'>,
  effort?: Effort,
): Promise<Refutation> {
  return refute(obligation, sampler, claimOf(obligation), effort);
}

/** Words an outcome other than `proved`. It is a failure only with a counterexample, or as a contradiction that was shown. */
export async function diagnose(
  { obligation, outcome }: Result<Reason>,
  prover: Prover,
  phrases?: Phrases,
): Promise<Diagnostic> {
  const { claim, explain } = wordingOf(obligation, phrases);
  if (obligation.consistency && outcome.status === 'failed') return explain();
  const found: Refutation = obligation.consistency ? { doubted: [] } : await counterexampleOf(obligation, prover);
  if (found.counterexample) return explain(new Countermodel(found.counterexample));
  const reason = outcome.status === 'unknown' ? outcome.reason : GAVE_UP;
  return wordDoubt(explain(), claim, obligation, { ...found, reason, axioms: prover.sampler.axioms });
}
