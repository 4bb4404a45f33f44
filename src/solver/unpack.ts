// Puts the sequences and maps back into a model that has handles in their place (see nesting.ts).
import { isNested } from '../core/sizes.js';
import type { Constructor } from '../core/types.js';
import { field } from '../logic/simplify.js';
import type { Term } from '../logic/term.js';
import { packingOf } from './nesting.js';
import type { Sexpr } from './sexpr.js';

/** Stands for a part of which the model says nothing. */
export const UNSAID = '...';

const MAX_HOLDERS = 40;

/** A value of a datatype, and the term for what its field at `index` holds if it has that constructor. */
export interface Holder {
  readonly whole: Term;
  readonly variant: Constructor;
  readonly index: number;
  readonly content: Term;
}

/** Those among some closed terms. The first ones have the first claim to be shown. */
export function holdersIn(terms: readonly Term[]): Holder[] {
  const holders = [...new Set(terms)].flatMap((whole) =>
    (whole.type.kind === 'datatype' && isNested(whole.type) ? whole.type.constructors : []).flatMap((variant) =>
      variant.fields.flatMap((own, index) =>
        packingOf(variant, own) ? [{ whole, variant, index, content: field(variant, own, whole) }] : [],
      ),
    ),
  );
  return holders.slice(0, MAX_HOLDERS);
}

/** Rewrites the values, which must include those of each holder's two terms. */
export function unpackValues(
  values: Map<Term, Sexpr>,
  holders: readonly Holder[],
  constructorNamed: (name: string) => Constructor | undefined,
): void {
  const variantOf = (value: Sexpr): Constructor | undefined =>
    typeof value !== 'string' && typeof value[0] === 'string' ? constructorNamed(value[0]) : undefined;
  const contents = new Map<string, Sexpr>();
  for (const { whole, variant, index, content } of holders) {
    const value = values.get(whole)!;
    if (variantOf(value) === variant) contents.set(JSON.stringify(value[index + 1]), values.get(content)!);
  }
  // Where the formula does not look, a model may reuse a handle inside its own content.
  const unpack = (value: Sexpr, open: readonly string[]): Sexpr => {
    if (typeof value === 'string') return value;
    const variant = variantOf(value);
    return value.map((part, position) => {
      if (!variant || position === 0 || !packingOf(variant, variant.fields[position - 1])) return unpack(part, open);
      const handle = JSON.stringify(part);
      const content = open.includes(handle) ? undefined : contents.get(handle);
      return content ? unpack(content, [...open, handle]) : UNSAID;
    });
  };
  for (const [term, value] of values) values.set(term, unpack(value, []));
}
