// Datatypes that contain themselves through a sequence or a map. Z3 refuses some and crashes on others, and cvc5 refuses
// all, so no solver sees the cycle: such a field holds a handle, of an opaque sort that is one-to-one with the field's type.
// Each fact here is true if a handle is the value itself, so none can prove what is false.
import { generated } from '../core/build.js';
import type { Func } from '../core/program.js';
import { isNested } from '../core/sizes.js';
import { INT, memoize, typeName, typesWithin, type Constructor, type Field, type Type } from '../core/types.js';
import type { Term } from '../logic/term.js';

export interface Packing {
  readonly handle: Type;
  readonly pack: Func;
  readonly unpack: Func;
}

/** What is used of a script's symbols. */
interface Names {
  func(func: Func): string;
  sort(type: Type): string;
  held(field: Field, whole: string): string;
  test(variant: Constructor, whole: string): string;
}

const unary = (name: string, from: Type, result: Type): Func => ({ name, inputs: [generated('x', from)], result });

// Z3 takes an opaque sort for infinite, and such a type is.
const packings = memoize((type: Type): Packing => {
  const handle: Type = { kind: 'opaque', name: `handle of ${typeName(type)}` };
  return { handle, pack: unary('pack', type, handle), unpack: unary('unpack', handle, type) };
});

const partsOf = memoize((type: Type) => typesWithin([type]));

/** Nothing, for a field that holds its value as it is. */
export function packingOf({ datatype }: Constructor, { type }: Field): Packing | undefined {
  return type.kind !== 'datatype' && partsOf(type).has(datatype) ? packings(type) : undefined;
}

/**
 * A value's rank is above those of its parts, so nothing contains itself. A map's may be an infinite ordinal. Integers do
 * only because ranks are compared for finitely many terms, and never under a quantifier.
 */
const rankOf = memoize((type: Type): Func => unary('rank', type, INT));

/** What one script says of handles and ranks. Facts about closed terms need no quantifier, and so leave the solver its models. */
export class Nesting {
  private readonly general = new Set<Packing>();

  constructor(
    private readonly names: Names,
    /** The text of a closed term. */
    private readonly textOf: (term: Term) => string,
  ) {}

  /** The assertions that a new term needs. */
  about(term: Term): string[] {
    if (!isNested(term.type) && !term.args.some(({ type }) => isNested(type))) return [];
    const facts = term.loose > 0 ? this.everyHandle(term) : [...this.handles(term), ...this.ranks(term)];
    return facts.map((fact) => `(assert ${fact})`);
  }

  private thereAndBack(there: Func, back: Func, text: string): string {
    return `(= (${this.names.func(back)} (${this.names.func(there)} ${text})) ${text})`;
  }

  private handles({ head, args }: Term): string[] {
    if (head.op === 'field') {
      const packing = packingOf(head.variant, head.field);
      if (!packing) return [];
      return [this.thereAndBack(packing.unpack, packing.pack, this.names.held(head.field, this.textOf(args[0])))];
    }
    if (head.op !== 'construct') return [];
    return head.variant.fields.flatMap((field, index) => {
      const packing = packingOf(head.variant, field);
      return packing ? [this.thereAndBack(packing.pack, packing.unpack, this.textOf(args[index]))] : [];
    });
  }

  private everyHandle({ head }: Term): string[] {
    if (head.op !== 'field' && head.op !== 'construct') return [];
    const { names, general } = this;
    const inverse = (there: Func, back: Func): string =>
      `(forall ((x ${names.sort(back.result)})) (! ${this.thereAndBack(there, back, 'x')} :pattern ((${names.func(there)} x))))`;
    return (head.op === 'field' ? [head.field] : head.variant.fields).flatMap((field) => {
      const packing = packingOf(head.variant, field);
      if (!packing || general.has(packing)) return [];
      general.add(packing);
      return [inverse(packing.pack, packing.unpack), inverse(packing.unpack, packing.pack)];
    });
  }

  private ranks(term: Term): string[] {
    const { head, args } = term;
    const rank = (one: Term): string => `(${this.names.func(rankOf(one.type))} ${this.textOf(one)})`;
    const compare = (part: Term, relation: '<' | '<=', whole: Term, given = 'true'): string[] =>
      isNested(part.type) && isNested(whole.type) ? [`(=> ${given} (${relation} ${rank(part)} ${rank(whole)}))`] : [];
    switch (head.op) {
      case 'construct':
      case 'unit':
        return args.flatMap((part) => compare(part, '<', term));
      case 'concat':
        return args.flatMap((part) => compare(part, '<=', term));
      case 'store':
        return compare(args[2], '<', term);
      case 'take':
      case 'drop':
        return compare(term, '<=', args[0]);
      case 'select':
        return compare(term, '<', args[0]);
      // Out of range, and in the wrong constructor, the value is any at all.
      case 'nth': {
        const [list, index] = args.map(this.textOf);
        return compare(term, '<', args[0], `(and (<= 0 ${index}) (< ${index} (seq.len ${list})))`);
      }
      case 'field':
        return compare(term, '<', args[0], this.names.test(head.variant, this.textOf(args[0])));
      default:
        return [];
    }
  }
}
