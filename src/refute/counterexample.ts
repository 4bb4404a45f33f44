// A world in which a claim is false, as plain data.
import { INT, type Constructor, type Type } from '../core/types.js';
import { arithmetic } from '../logic/simplify.js';
import { FALSE, integerValue, keyType, TRUE, valueType, type Term } from '../logic/term.js';
import type { Case } from './domains.js';
import type { Evaluator } from './evaluator.js';
import { number, remembering, upTo, type Data, type List, type Table, type Value } from './values.js';

export interface Entries {
  readonly kind: 'table';
  readonly type: Type;
  readonly entries: readonly (readonly [key: Datum, value: Datum])[];
  /** What it has at the keys that are not listed: one value if it is the same at all of them, and none if there are none. */
  readonly others: readonly Datum[];
}

export type Datum =
  | { readonly kind: 'plain'; readonly value: bigint | boolean | undefined }
  | { readonly kind: 'element'; readonly type: Type; readonly number: number }
  | { readonly kind: 'data'; readonly variant: Constructor; readonly fields: readonly Datum[] }
  | { readonly kind: 'list'; readonly items: readonly Datum[] }
  | Entries;

const UNKNOWN: Datum = { kind: 'plain', value: undefined };
const MAX_KEYS = 24;

/** It has a value for every term, also for one that the claim does not mention. */
export class Counterexample {
  /** `terms` are those of the claim. */
  constructor(
    private readonly evaluator: Evaluator,
    readonly terms: readonly Term[],
  ) {}

  holds(formula: Term): boolean | undefined {
    const truth = this.evaluator.truthOf(formula);
    return truth === TRUE ? true : truth === FALSE ? false : undefined;
  }

  readonly valueOf = remembering((term: Term): Datum => this.datum(this.evaluator.valueOf(term), term.type));

  /** Where a type has too many values to list, those that the claim has. */
  private readonly keysOf = remembering((type: Type): { keys: Case[]; complete: boolean } => {
    const { evaluator } = this;
    const cases = evaluator.domains.cases(type, true)?.filter(({ exists }) => exists === TRUE);
    // Nothing is listed between two integers that are far apart.
    for (const [at, { value }] of (type === INT ? cases!.slice(1, -2) : []).entries()) {
      const next = arithmetic('add', value as Term, number(1));
      if (next !== cases![at + 2].value) cases!.push({ value: next, exists: TRUE, many: true });
    }
    const own = (): Term[] => this.terms.filter((term) => term.type === type && term.loose === 0).slice(-MAX_KEYS);
    return {
      keys: cases ?? own().map((term) => ({ value: evaluator.valueOf(term), exists: TRUE })),
      complete: Boolean(cases),
    };
  });

  private datum(value: Value | undefined, type: Type): Datum {
    const literal = (term: Term): number => Number(integerValue(term));
    if (!value) return UNKNOWN;
    switch (type.kind) {
      case 'bool':
      case 'word':
      case 'int': {
        const { head } = value as Term;
        return head.op === 'literal' ? { kind: 'plain', value: head.value } : UNKNOWN;
      }
      case 'opaque':
        return literal(value as Term) >= 0 ? { kind: 'element', type, number: literal(value as Term) } : UNKNOWN;
      case 'datatype': {
        const { tag, fields } = value as Data;
        const variant = type.constructors[literal(tag)] as Constructor | undefined;
        if (!variant) return UNKNOWN;
        return {
          kind: 'data',
          variant,
          fields: variant.fields.map((field, at) => this.datum(fields(literal(tag))?.[at], field.type)),
        };
      }
      case 'seq': {
        const { length, item } = value as List;
        if (integerValue(length) === undefined) return UNKNOWN;
        return {
          kind: 'list',
          items: upTo(literal(length)).map((at) => this.datum(item(number(at)), type.element)),
        };
      }
      default: {
        const { keys, complete } = this.keysOf(keyType(type));
        const at = (key: Case): Datum => this.datum((value as Table).entry(key.value), valueType(type));
        return {
          kind: 'table',
          type,
          entries: keys.filter(({ many }) => !many).map((key) => [this.datum(key.value, keyType(type)), at(key)]),
          others: complete ? keys.filter(({ many }) => many).map(at) : [UNKNOWN],
        };
      }
    }
  }
}
