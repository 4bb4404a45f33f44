import type { Shard } from './shard.js';
import { UsageError } from './errors.js';

/** Nothing, if the shard is the whole. */
export function validShard(shard: Shard | undefined): Shard | undefined {
  if (!shard) return undefined;
  const { index, count } = shard;
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count)
    throw new UsageError(`there is no shard ${index}/${count}: the index runs from 1 to the count`);
  return count > 1 ? { index, count } : undefined;
}
