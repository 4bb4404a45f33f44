// How many values a type has. `Thread` is infinite. An opaque type has one value or more, and may be finite.
import { componentsOf, memoize, THREAD, typesWithin, type Type } from './types.js';

/** Whether it is infinite, however few values the opaque types have. */
export const isInfinite = memoize((type: Type): boolean => {
  switch (type.kind) {
    case 'bool':
    case 'word':
      return false;
    case 'int':
    case 'seq':
      return true;
    case 'opaque':
      return type === THREAD;
    case 'set':
      return isInfinite(type.element);
    case 'map':
      return isInfinite(type.value) || (isInfinite(type.key) && plainSize(type.value) > 1 && isPlain(type.value));
    case 'datatype':
      return typesWithin(componentsOf(type)).has(type) || componentsOf(type).some(isInfinite);
  }
});

/** The number of values of a type that is built of `bool`, words and constructors alone, and of any other `Infinity`. */
export const plainSize = memoize((type: Type): number => {
  if (type.kind === 'bool') return 2;
  if (type.kind === 'word') return 2 ** type.bits;
  if (type.kind !== 'datatype' || isInfinite(type)) return Infinity;
  return type.constructors
    .map(({ fields }) => fields.reduce((product, field) => product * plainSize(field.type), 1))
    .reduce((sum, count) => sum + count, 0);
});

/** Whether it contains itself, by way of a sequence or a map. */
export const isNested = memoize((type: Type): boolean =>
  [...typesWithin([type])].some(
    (part) => (part.kind === 'seq' || part.kind === 'map') && typesWithin(componentsOf(part)).has(type),
  ),
);

export function isPlain(type: Type): boolean {
  return plainSize(type) < Infinity;
}
