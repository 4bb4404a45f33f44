import type { Expr } from '../core/program.js';
import type { Span } from '../source/source.js';
import { Cut } from './cut.js';
import { and, not } from './simplify.js';
import type { Term } from './term.js';

/** Something to prove, as a plain value. */
export interface Obligation<Reason = unknown> {
  /** Which rule asks for it, and about what. Only `explain/` puts that into words. */
  readonly reason: Reason;
  readonly span: Span;
  readonly layer?: number;
  /** The procedure or action that it is about. Obligations of one owner and layer are solved together. */
  readonly owner: string;
  readonly hypothesis: Term;
  readonly goal: Term;
  /** Set if it shares no variable with the other obligations of its owner: what tells it from them. */
  readonly apart?: string;
  /** In a long procedure: the latest cut before it, and the asserted formula. They only guide the search for a proof. */
  readonly place?: { readonly cut: Cut; readonly formula: Expr };
  /** Turns the obligation round: it fails exactly when the hypothesis is shown to be contradictory. */
  readonly consistency?: boolean;
}

export type Outcome =
  | { readonly status: 'proved' }
  /** The solver found a model, or could do no more. Only a counterexample that has been evaluated shows the claim false. */
  | { readonly status: 'failed' }
  /** `moot`: it was left alone, as another with the same cause has failed. */
  | { readonly status: 'unknown'; readonly reason: string; readonly moot?: boolean };

export interface Result<Reason = unknown> {
  readonly obligation: Obligation<Reason>;
  readonly outcome: Outcome;
}

/** Finds values for a counterexample. No proof rests on it. */
export interface Sampler {
  readonly axioms: readonly Term[];
  /** A literal for each of the terms, which are integers or truth values, in a model of the formula without the axioms. */
  sample(formula: Term, terms: readonly Term[], budget: number, label: string): Promise<Term[] | 'none' | 'unknown'>;
}

/** What stages know of the solver. */
export interface Prover {
  /** One outcome for each obligation. */
  prove(obligations: readonly Obligation[]): Promise<Outcome[]>;
  /** The outcome of their conjunction: cheaper, where it does not matter which one fails. */
  proveAll(obligations: readonly Obligation[]): Promise<Outcome>;
  readonly sampler: Sampler;
}

export async function resultsOf<Reason>(
  obligations: readonly Obligation<Reason>[],
  prover: Prover,
): Promise<Result<Reason>[]> {
  return (await prover.prove(obligations)).map((outcome, index) => ({ obligation: obligations[index], outcome }));
}

export function isOpen({ outcome }: Result): boolean {
  return outcome.status !== 'proved';
}

/** What a countermodel meets. */
export function refutation({ hypothesis, goal }: Obligation): Term {
  return and([hypothesis, not(goal)]);
}
