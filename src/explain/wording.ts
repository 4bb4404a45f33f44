// The words for an obligation. Rules give only a typed reason.
import { SEQUENTIAL, type Variable } from '../core/program.js';
import type { Term } from '../logic/term.js';
import type { Valuation } from '../logic/translate.js';
import type { Code, Diagnostic } from '../source/diagnostic.js';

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

export interface Wording {
  readonly code: Code;
  /** What is claimed, as a sentence. */
  readonly claim: string;
  explain(): Explanation;
}

/** The part of a diagnostic that does not depend on values. */
export type Headline = Pick<Diagnostic, 'code' | 'message' | 'span' | 'parties' | 'help'>;

export type Named = readonly [name: string, value: Term];

export function valuesOf(variables: readonly Variable[], state: Valuation): Named[] {
  return variables.map((variable) => [variable.name, state(variable)]);
}

export function termsOf(values: readonly Named[]): Term[] {
  return values.map(([, term]) => term);
}

/** "x = 0, y = 1". */
export function showValues(values: readonly Named[], model: Model): string {
  return values.map(([name, value]) => `${name} = ${model.show(value)}`).join(', ');
}

/** " at layer 2", or nothing where there are no layers. */
export function atLayer(layer: number | undefined): string {
  return layer === undefined || layer === SEQUENTIAL ? '' : ` at layer ${layer}`;
}
