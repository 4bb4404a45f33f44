// The types that the generator knows. Two are the same if their texts are.
export interface Variant {
  readonly name: string;
  readonly fields: { readonly name: string; readonly type: Type }[];
}

export type Type = { readonly text: string } & (
  | { readonly kind: 'int' | 'bool' | 'thread' | 'opaque' }
  | { readonly kind: 'word' }
  | { readonly kind: 'set' | 'seq'; readonly of: Type }
  | { readonly kind: 'map'; readonly key: Type; readonly of: Type }
  | { readonly kind: 'data'; readonly variants: Variant[] }
);

export type TypeOf<Kind extends Type['kind']> = Type & { readonly kind: Kind };

export const INT: Type = { kind: 'int', text: 'int' };
export const BOOL: Type = { kind: 'bool', text: 'bool' };
export const THREAD: Type = { kind: 'thread', text: 'Thread' };

export const WORDS: Type[] = ['u8', 'u8', 'u8', 'i8', 'u32', 'i64'].map((text) => ({ kind: 'word', text }));

export const setOf = (of: Type): Type => ({ kind: 'set', of, text: `set<${of.text}>` });
export const seqOf = (of: Type): Type => ({ kind: 'seq', of, text: `seq<${of.text}>` });
export const mapOf = (key: Type, of: Type): Type => ({ kind: 'map', key, of, text: `map<${key.text}, ${of.text}>` });

export const same = (a: Type, b: Type) => a.text === b.text;

/** The type and those that it is built from. */
export function partsOf(type: Type): Type[] {
  return [type, ...('key' in type ? partsOf(type.key) : []), ...('of' in type ? partsOf(type.of) : [])];
}

/** Whether the explorer can list its values. */
export function isListable(type: Type): boolean {
  if (type.kind !== 'data') return ['bool', 'thread', 'opaque'].includes(type.kind);
  return type.variants.every(({ fields }) => fields.every((field) => field.type !== type && isListable(field.type)));
}
