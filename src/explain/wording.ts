// The words for an obligation. Rules give only a typed reason.
import { SEQUENTIAL, type Variable } from '../core/program.js';
import type { Part } from '../logic/split.js';
import type { Term } from '../logic/term.js';
import type { Valuation } from '../logic/translate.js';
import { buffersOf } from '../lower/tso/buffers.js';
import type { Code, Diagnostic } from '../source/diagnostic.js';
import { pendingWrites } from './buffers.js';
import { Countermodel } from './countermodel.js';

export interface Wording {
  readonly code: Code;
  /** What is claimed, as a sentence. */
  readonly claim: string;
  /** Without a model, it says all that it can without values. */
  explain(model?: Countermodel): Diagnostic;
}

/** The part of a diagnostic that does not depend on values. */
export type Headline = Pick<Diagnostic, 'code' | 'message' | 'span' | 'parties' | 'help'>;

/** With `source`, it is the value of that variable in that state. */
export type Named = readonly [
  name: string,
  value: Term,
  source?: { readonly variable: Variable; readonly state: Valuation },
];

export function valuesOf(variables: readonly Variable[], state: Valuation): Named[] {
  return variables.map((variable) => [variable.name, state(variable), { variable, state }]);
}

export function termsOf(values: readonly Named[]): Term[] {
  return values.map(([, term]) => term);
}

/** Each name with the text of its value. The globals that make up store buffers become one. */
export function textsOf(values: readonly Named[], model: Countermodel): (readonly [name: string, text: string])[] {
  const first = values.find(([, , source]) => source && buffersOf(source.variable));
  return values.flatMap((named) => {
    const [name, value, source] = named;
    const buffers = source && buffersOf(source.variable);
    if (!buffers) return [[name, model.show(value)] as const];
    return named === first ? [['pending writes', pendingWrites(buffers, source.state, model)] as const] : [];
  });
}

/** "x = 0, y = 1". */
export function showValues(values: readonly Named[], model: Countermodel): string {
  return textsOf(values, model)
    .map((pair) => pair.join(' = '))
    .join(', ');
}

/** " for n = n1", or nothing. */
export function forValues({ witnesses }: Part, model: Countermodel): string {
  const values = [...new Map(witnesses)];
  return values.length > 0 ? ` for ${showValues(values, model)}` : '';
}

/** " at layer 2", or nothing where there are no layers. */
export function atLayer(layer: number | undefined): string {
  return layer === undefined || layer === SEQUENTIAL ? '' : ` at layer ${layer}`;
}
