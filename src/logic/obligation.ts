import type { Expr } from '../core/program.js';
import type { Code, Diagnostic } from '../source/diagnostic.js';
import type { Span } from '../source/source.js';
import type { Cut } from './cut.js';
import type { Term } from './term.js';

/** The values of a countermodel. It knows the terms that the explanation asked to watch. */
export interface Model {
  /** In the language's own notation. */
  show(term: Term): string;
  holds(term: Term): boolean | undefined;
}

export interface Explanation {
  readonly watched: readonly Term[];
  /** Without a model, it says all that it can without values. */
  describe(model?: Model): Diagnostic;
}

/** Something to prove, as a plain value. */
export interface Obligation {
  readonly code: Code;
  /** What is claimed, as a sentence. */
  readonly claim: string;
  readonly span: Span;
  readonly layer?: number;
  /** The procedure or action that it is about. Obligations of one owner and layer are solved together. */
  readonly owner: string;
  readonly hypothesis: Term;
  readonly goal: Term;
  /** In a long procedure: the latest cut before it, and the asserted formula. They only guide the search for a proof. */
  readonly place?: { readonly cut: Cut; readonly formula: Expr };
  /** Turns the obligation round: it fails exactly when the hypothesis is shown to be contradictory. */
  readonly consistency?: boolean;
  /** Failures with the same key have one cause, and only the first is reported. */
  readonly cause?: string;
  explain(): Explanation;
}

export type Outcome =
  | { readonly status: 'proved' }
  /** The solver found a countermodel, or could do no more. */
  | { readonly status: 'failed' }
  | { readonly status: 'unknown'; readonly reason: string };

/** What stages know of the solver. */
export interface Prover {
  /** One outcome for each obligation. */
  prove(obligations: readonly Obligation[]): Promise<Outcome[]>;
  /** The outcome of their conjunction: cheaper, where it does not matter which one fails. */
  proveAll(obligations: readonly Obligation[]): Promise<Outcome>;
  /** Words an outcome other than `proved`, with small concrete values where there are any. */
  diagnose(obligation: Obligation, outcome: Outcome, withValues?: boolean): Promise<Diagnostic>;
}

export type Named = readonly [name: string, value: Term];

/** "x = 0, y = 1". */
export function showValues(values: readonly Named[], model: Model): string {
  return values.map(([name, value]) => `${name} = ${model.show(value)}`).join(', ');
}
