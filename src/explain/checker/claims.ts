import type { Expr } from '../../core/program.js';
import { LAM_PHRASES } from '../../front/lam/phrases.js';
import type { Phrases } from '../../front/phrases.js';
import type { Inferred } from '../../lower/records/facts.js';
import type { Claim } from '../../rules/layers/checker/claims.js';
import type { CheckerProcedure } from '../../rules/layers/checker/code.js';
import { wordLocal } from './local.js';
import { wordRefinement } from './refinement.js';
import { wordDuty, wordStart } from './shared.js';
import type { ClaimWords } from './words.js';

export function wordClaim(claim: Claim, formula: Expr, checker: CheckerProcedure, phrases?: Phrases): ClaimWords {
  const words = wordStated(claim, formula, checker, phrases);
  const { says } = ('clause' in claim ? claim.clause : {}) as Partial<Inferred>;
  const help =
    'Laminar states this itself, to keep track of private objects. A reference that is stored or passed on must be null or an object, so set it first';
  return says ? { ...words, claim: says, message: `${checker.name} does not ensure that ${says}`, help } : words;
}

function wordStated(
  claim: Claim,
  formula: Expr,
  { layer, source }: CheckerProcedure,
  phrases: Phrases = LAM_PHRASES,
): ClaimWords {
  const scene = { layer, procedure: source!, phrases };
  switch (claim.kind) {
    case 'invariant kept':
    case 'rely kept':
    case 'interference':
      return wordDuty(claim, scene);
    case 'disjoint initially':
    case 'invariant initially':
    case 'main can start':
    case 'gate of main':
    case 'rely reflexive':
    case 'rely transitive':
      return wordStart(claim, formula, layer);
    case 'gate':
    case 'annotation':
    case 'requires':
    case 'child can start':
    case 'measure':
    case 'helped can run':
      return wordLocal(claim, scene);
    default:
      return wordRefinement(claim, scene);
  }
}
