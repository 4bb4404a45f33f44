// Values of every type, taken apart into integer and Boolean terms. Where those are literals, the value is concrete.
import type { Type } from '../core/types.js';
import { atMost, equal, ite, not } from '../logic/simplify.js';
import { FALSE, integer, TRUE, type Term } from '../logic/term.js';

/** A value of an opaque type, or a thread, is its number. */
export type Value = Term | Data | List | Table;

export interface Data {
  /** The position of its constructor. */
  readonly tag: Term;
  /** Those that it has with the constructor at this position. Nothing, if it cannot have that one. */
  fields(position: number): readonly Value[] | undefined;
}

export interface List {
  readonly length: Term;
  /** Its length is at most this. */
  readonly room: number;
  /** Anything, or nothing, out of range. */
  item(index: Term): Value | undefined;
}

/** A map or a set. */
export interface Table {
  entry(key: Value): Value;
}

export const number = (value: number): Term => integer(BigInt(value));
export const ZERO = number(0);
export const below = (left: Term, right: Term): Term => not(atMost(right, left));
export const hasTag = ({ tag }: Data, position: number): Term => equal(tag, number(position));
export const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** Tables share their parts, so a read that was not remembered would take exponential time. */
export function remembering<Key, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const known = new Map<Key, Result>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key)!;
  };
}

/** As `ite`. A side is computed only if it can be taken, and one that has no value is not taken. */
export function either<Side extends Value | undefined>(
  condition: Term,
  type: Type,
  then: () => Side | undefined,
  otherwise: () => Side,
): Side {
  if (condition === FALSE) return otherwise();
  const first = then();
  if (condition === TRUE && first) return first;
  const second = otherwise();
  return (first && second && first !== second ? merged(condition, type, first, second) : (first ?? second)) as Side;
}

function merged(condition: Term, type: Type, first: Value, second: Value): Value {
  switch (type.kind) {
    case 'datatype': {
      const [a, b] = [first, second] as Data[];
      const fields = remembering((position: number) => {
        const [these, those] = [a.fields(position), b.fields(position)];
        if (!these || !those) return these ?? those;
        return type.constructors[position].fields.map((field, index) =>
          merged(condition, field.type, these[index], those[index]),
        );
      });
      return { tag: ite(condition, a.tag, b.tag), fields };
    }
    case 'seq': {
      const [a, b] = [first, second] as List[];
      return {
        length: ite(condition, a.length, b.length),
        room: Math.max(a.room, b.room),
        item: remembering((index: Term) =>
          either(
            condition,
            type.element,
            () => a.item(index),
            () => b.item(index),
          ),
        ),
      };
    }
    case 'set':
    case 'map': {
      const [a, b] = [first, second] as Table[];
      const inner = type.kind === 'map' ? type.value : TRUE.type;
      return { entry: remembering((key: Value) => merged(condition, inner, a.entry(key), b.entry(key))) };
    }
    default:
      return ite(condition, first as Term, second as Term);
  }
}
