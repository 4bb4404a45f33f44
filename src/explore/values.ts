// The values of a finite instance. All are immutable.
import { THREAD, type Constructor, type MapType, type SetType, type Type, type WordType } from '../core/types.js';
import { fits } from '../core/words.js';

/** A `number` is a value of an uninterpreted type, or a thread. */
export type Value = bigint | boolean | number | Variant | Sequence | Table;

export const NOBODY_ID = 0;
export const MAIN_ID = 1;

/** The explorer cannot tell the value of something. The run is dropped, and the search is incomplete. */
export class Unevaluable extends Error {}

/** Equal keys mean equal values. For tables, the converse can fail. */
export function keyOf(value: Value): string {
  return typeof value === 'object' ? value.key : typeof value === 'boolean' ? (value ? 't' : 'f') : String(value);
}

export class Variant {
  readonly key: string;

  constructor(
    readonly variant: Constructor,
    readonly fields: readonly Value[],
  ) {
    this.key = `${variant.datatype.constructors.indexOf(variant)}(${fields.map(keyOf)})`;
  }
}

export class Sequence {
  readonly key: string;

  constructor(readonly items: readonly Value[]) {
    this.key = `[${items.map(keyOf)}]`;
  }
}

/** What a table holds where it has no entry: one value, or a rule. `Context` is the run that asks. */
export type Base = { readonly key: string } & (
  { readonly constant: Value } | { readonly constant?: undefined; at(index: Value, context: unknown): Value }
);

export function constantBase(constant: Value): Base {
  return { key: keyOf(constant), constant };
}

/** A map, or a set as a map to `bool`. */
export class Table {
  readonly key: string;

  constructor(
    readonly type: MapType | SetType,
    readonly base: Base,
    readonly entries: ReadonlyMap<string, readonly [Value, Value]> = new Map(),
  ) {
    this.key = `{${base.key}|${Array.from(entries, ([key, [, value]]) => `${key}:${keyOf(value)}`).sort()}}`;
  }

  get keyType(): Type {
    return this.type.kind === 'map' ? this.type.key : this.type.element;
  }

  indices(): Value[] {
    return Array.from(this.entries.values(), ([index]) => index);
  }

  at(index: Value, context: unknown): Value {
    const { base } = this;
    return (
      this.entries.get(indexKey(index))?.[1] ?? (base.constant !== undefined ? base.constant : base.at(index, context))
    );
  }

  with(index: Value, value: Value): Table {
    const entries = new Map(this.entries);
    if (this.base.constant !== undefined && this.base.key === keyOf(value)) entries.delete(indexKey(index));
    else entries.set(indexKey(index), [index, value]);
    return new Table(this.type, this.base, entries);
  }
}

/** Whether the value's key tells it from all others. */
export function isExplicit(value: Value): boolean {
  if (typeof value !== 'object') return true;
  if (!(value instanceof Table)) return (value instanceof Variant ? value.fields : value.items).every(isExplicit);
  const infinite = value.keyType.kind === 'int' || value.base.constant === false;
  return (
    value.base.constant !== undefined && infinite && [...value.entries.values()].every(([, entry]) => isExplicit(entry))
  );
}

function indexKey(index: Value): string {
  if (typeof index === 'object' && !isExplicit(index))
    throw new Unevaluable('a map or set that is not written out is used as an index');
  return keyOf(index);
}

/** The values to try for an arbitrary word: 0, 1, the extremes, and those of `others` that it can hold. */
export function someWords(type: WordType, others: readonly bigint[]): bigint[] {
  return [...new Set([0n, 1n, ...others, -1n, type.max, type.min])].filter((value) => fits(type, value));
}

/** The integers inside a value. */
export function integersIn(value: Value | undefined): bigint[] {
  if (typeof value !== 'object') return typeof value === 'bigint' ? [value] : [];
  return (
    value instanceof Variant
      ? value.fields
      : value instanceof Sequence
        ? value.items
        : [...value.entries.values()].flat()
  ).flatMap(integersIn);
}

/** A drain of a thread's store buffer is a move of its own, under the negated number of the thread. */
export function threadName(id: number): string {
  if (id < 0) return `buffer of ${threadName(-id)}`;
  return id === NOBODY_ID ? 'nobody' : id === MAIN_ID ? 'main' : id <= 27 ? String.fromCharCode(63 + id) : `T${id - 1}`;
}

/** `constantsOf` gives the names of a type's first values. */
export function showValue(value: Value, type: Type, constantsOf: (type: Type) => readonly string[]): string {
  const show = (inner: Value, innerType: Type): string => showValue(inner, innerType, constantsOf);
  if (typeof value === 'number') {
    if (type === THREAD || type.kind !== 'opaque') return threadName(value);
    return constantsOf(type)[value] ?? `${type.name}#${value - constantsOf(type).length + 1}`;
  }
  if (typeof value !== 'object') return String(value);
  if (value instanceof Sequence)
    return `[${value.items.map((item) => show(item, type.kind === 'seq' ? type.element : type)).join(', ')}]`;
  if (value instanceof Variant) {
    const { name, fields } = value.variant;
    return fields.length === 0
      ? name
      : `${name}(${value.fields.map((field, index) => show(field, fields[index].type)).join(', ')})`;
  }
  const { base, keyType } = value;
  const entries = [...value.entries]
    .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
    .map(([, entry]) => entry);
  if (value.type.kind === 'map') {
    const { value: valueType } = value.type;
    const rest = base.constant === undefined ? '...' : `else: ${show(base.constant, valueType)}`;
    return `[${[...entries.map(([index, entry]) => `${show(index, keyType)}: ${show(entry, valueType)}`), rest].join(', ')}]`;
  }
  const members = (wanted: boolean): string[] =>
    entries.filter(([, entry]) => entry === wanted).map(([index]) => show(index, keyType));
  return base.constant === true
    ? `all but {${members(false).join(', ')}}`
    : `{${[...members(true), ...(base.constant === false ? [] : ['...'])].join(', ')}}`;
}
