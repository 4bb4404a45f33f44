// A persistent map from small numbers to terms. Two versions are merged in time proportional to their difference.
import type { Term } from './term.js';

const BITS = 4;
const LEVELS = 6;

export type Store = readonly (Store | Term | undefined)[] | undefined;

const digit = (slot: number, level: number): number => (slot >> (BITS * level)) & ((1 << BITS) - 1);

export function lookup(store: Store, slot: number): Term | undefined {
  let node = store;
  for (let level = LEVELS - 1; level > 0; level--) node = node?.[digit(slot, level)] as Store;
  return node?.[digit(slot, 0)] as Term | undefined;
}

export function updated(store: Store, slot: number, value: Term, level = LEVELS - 1): Store {
  const copy = store ? [...store] : [];
  const index = digit(slot, level);
  copy[index] = level === 0 ? value : updated(copy[index] as Store, slot, value, level - 1);
  return copy;
}

type Combine = (slot: number, left: Term | undefined, right: Term | undefined) => Term;

export function merged(left: Store, right: Store, combine: Combine, level = LEVELS - 1, prefix = 0): Store {
  if (left === right) return left;
  return Array.from({ length: Math.max(left?.length ?? 0, right?.length ?? 0) }, (_, index) => {
    const [a, b, slot] = [left?.[index], right?.[index], (prefix << BITS) | index];
    if (a === b) return a;
    return level === 0
      ? combine(slot, a as Term | undefined, b as Term | undefined)
      : merged(a as Store, b as Store, combine, level - 1, slot);
  });
}
