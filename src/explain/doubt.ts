// Words a claim that has neither a proof nor a counterexample.
import type { Obligation } from '../logic/obligation.js';
import { isBinder, isNonlinear, postOrder, type Binder, type Term } from '../logic/term.js';
import { unknownsIn } from '../refute/definitions.js';
import type { Refutation } from '../refute/search.js';
import { GAVE_UP } from '../solver/prover.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { excerpt } from '../source/source.js';
import { adviceFor } from './solver-advice.js';

const quantifiersIn = (terms: readonly Term[]): Binder[] =>
  postOrder(terms)
    .filter((term): term is Binder => isBinder(term) && term.head.origin !== undefined)
    .reverse();

/** One that every candidate broke; or else one that is to be shown; or else the premise that says most about the goal. */
function likelyQuantifier(
  { goal, hypothesis }: Obligation,
  axioms: readonly Term[],
  doubted: readonly Term[],
): Binder | undefined {
  const topics = unknownsIn(goal);
  const shared = (binder: Term): number => [...unknownsIn(binder)].filter((unknown) => topics.has(unknown)).length;
  const byTopic = (terms: readonly Term[]): Binder[] => quantifiersIn(terms).sort((a, b) => shared(b) - shared(a));
  return [...byTopic(doubted), ...quantifiersIn([goal]), ...byTopic([...axioms, hypothesis])].at(0);
}

export function wordDoubt(
  { code, span, parties = [] }: Diagnostic,
  claim: string,
  obligation: Obligation,
  found: Refutation & { readonly reason: string; readonly axioms: readonly Term[] },
): Diagnostic {
  const origin = likelyQuantifier(obligation, found.axioms, found.doubted)?.head.origin;
  const terms = postOrder([obligation.goal, obligation.hypothesis]);
  const suspects = [
    ...(origin ? [`the quantifier \`${excerpt(origin, 60)}\``] : []),
    ...(terms.some(isNonlinear) ? ['a product or quotient of two variables'] : []),
    ...(terms.some(({ head }) => head.op === 'size') ? ['`size`'] : []),
  ];
  const step = `state a step of the argument in a hint (\`assert@n\`)${origin ? ', or give the quantifier a `trigger` that the claim mentions' : ''}`;
  return {
    code,
    span,
    parties: [...parties, ...(origin ? [{ span: origin, label: 'the likely quantifier' }] : [])],
    message: `undecided: ${claim}`,
    details: [
      {
        heading:
          found.reason === GAVE_UP ? 'The solver found no proof, and a search found no counterexample.' : found.reason,
      },
      ...(suspects.length > 0 ? [{ heading: `The likely obstacle is ${suspects.join(', or ')}.` }] : []),
    ],
    help: found.reason === GAVE_UP ? step : adviceFor(found.reason),
    undecided: true,
  };
}
