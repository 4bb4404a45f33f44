/** Types are interned: two are the same exactly when they are `===`. */
export type Type =
  { readonly kind: 'bool' } | { readonly kind: 'int' } | WordType | OpaqueType | SetType | MapType | SeqType | Datatype;

/** A machine integer. `words.ts` has the eight that there are. */
export interface WordType {
  readonly kind: 'word';
  readonly name: string;
  readonly bits: number;
  readonly signed: boolean;
  readonly min: bigint;
  readonly max: bigint;
}

export interface OpaqueType {
  readonly kind: 'opaque';
  readonly name: string;
}

export interface SetType {
  readonly kind: 'set';
  readonly element: Type;
}

export interface SeqType {
  readonly kind: 'seq';
  readonly element: Type;
}

export interface MapType {
  readonly kind: 'map';
  readonly key: Type;
  readonly value: Type;
}

export interface Datatype {
  readonly kind: 'datatype';
  readonly name: string;
  readonly constructors: readonly Constructor[];
}

export interface Constructor {
  readonly name: string;
  readonly datatype: Datatype;
  readonly fields: readonly Field[];
}

export interface Field {
  readonly name: string;
  readonly type: Type;
}

export const BOOL: Type = { kind: 'bool' };
export const INT: Type = { kind: 'int' };
export const THREAD: OpaqueType = { kind: 'opaque', name: 'Thread' };

/** Caches a function of one object for as long as that object lives. */
export function memoize<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const cache = new WeakMap<Key, Value>();
  return (key) => {
    let value = cache.get(key);
    if (value === undefined && !cache.has(key)) cache.set(key, (value = compute(key)));
    return value!;
  };
}

export const setType = memoize((element: Type): SetType => ({ kind: 'set', element }));
export const seqType = memoize((element: Type): SeqType => ({ kind: 'seq', element }));

const mapsFrom = memoize((key: Type) => memoize((value: Type): MapType => ({ kind: 'map', key, value })));

export function mapType(key: Type, value: Type): MapType {
  return mapsFrom(key)(value);
}

export function typeName(type: Type): string {
  switch (type.kind) {
    case 'bool':
    case 'int':
      return type.kind;
    case 'word':
    case 'opaque':
    case 'datatype':
      return type.name;
    case 'set':
    case 'seq':
      return `${type.kind}<${typeName(type.element)}>`;
    case 'map':
      return `map<${typeName(type.key)}, ${typeName(type.value)}>`;
  }
}

/** The types that a value of this type directly contains. */
export function componentsOf(type: Type): Type[] {
  switch (type.kind) {
    case 'set':
    case 'seq':
      return [type.element];
    case 'map':
      return [type.key, type.value];
    case 'datatype':
      return type.constructors.flatMap((constructor) => constructor.fields.map((field) => field.type));
    default:
      return [];
  }
}

/** The given types and all that they contain. */
export function typesWithin(types: Iterable<Type>): Set<Type> {
  const found = new Set(types);
  for (const type of found) componentsOf(type).forEach((component) => found.add(component));
  return found;
}

export const hasWords = memoize((type: Type): boolean => [...typesWithin([type])].some(({ kind }) => kind === 'word'));

export function fieldOf(datatype: Datatype, name: string): Field | undefined {
  return datatype.constructors.flatMap((constructor) => constructor.fields).find((field) => field.name === name);
}
