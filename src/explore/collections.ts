// Sets, maps and sequences.
import { isInfinite } from '../core/sizes.js';
import { THREAD } from '../core/types.js';
import type { Run } from './run.js';
import { constantBase, Sequence, Table, Unevaluable, type Value } from './values.js';

/** Union, difference or intersection, by what `combine` does to the two memberships. */
export function combined(
  name: string,
  a: Table,
  b: Table,
  combine: (x: boolean, y: boolean) => boolean,
  run: Run,
): Table {
  const at = (index: Value, context: unknown): boolean =>
    combine(a.at(index, context) as boolean, b.at(index, context) as boolean);
  const [x, y] = [a.base.constant, b.base.constant] as (boolean | undefined)[];
  const results = (fixed: (other: boolean) => boolean): string => `${fixed(false)} ${fixed(true)}`;
  // Where one side is the same outside its entries, the result there is a constant or the other side.
  const [effect, other] =
    y !== undefined ? [results((v) => combine(v, y)), a] : x !== undefined ? [results((v) => combine(x, v)), b] : [];
  const base =
    x !== undefined && y !== undefined
      ? constantBase(combine(x, y))
      : effect === 'false true'
        ? other!.base
        : effect === 'false false' || effect === 'true true'
          ? constantBase(effect === 'true true')
          : undefined;
  if (!base) return new Table(a.type, { key: `${name}(${a.key},${b.key})`, at });
  const changed = other && base === other.base ? (other === a ? b : a).indices() : [...a.indices(), ...b.indices()];
  return changed.reduce(
    (table: Table, index) => table.with(index, at(index, run)),
    other && base === other.base ? other : new Table(a.type, base),
  );
}

/** The members, if there are finitely many. */
export function membersOf(set: Table, run: Run): Value[] | undefined {
  const candidates = set.base.constant === false ? set.indices() : run.instance.domain(set.keyType);
  return candidates?.filter((index) => set.at(index, run));
}

export function sizeOf(set: Table, run: Run): bigint {
  const members = membersOf(set, run);
  if (!members && !(set.base.constant === true && isInfinite(set.keyType)))
    throw new Unevaluable('the size of a set that may be infinite is taken');
  const infinite = !members || (set.keyType === THREAD && members.includes(run.instance.outsider));
  return infinite ? -1n : BigInt(members.length);
}

export function slice({ items }: Sequence, from: bigint, to: bigint): Sequence {
  const clamp = (index: bigint): number => (index < 0n ? 0 : index > items.length ? items.length : Number(index));
  return new Sequence(items.slice(clamp(from), clamp(to)));
}

/** Euclidean: the remainder is never negative. */
export function divide(a: bigint, b: bigint): { quotient: bigint; remainder: bigint } {
  const size = b < 0n ? -b : b;
  const remainder = ((a % size) + size) % size;
  return { quotient: (a - remainder) / b, remainder };
}
