import { resolve, sep } from 'node:path';
import type { Shard } from '../layers/shard.js';
import { UsageError } from './errors.js';
import { extensionOf } from './open.js';

/** Nothing, if the shard is the whole. */
export function validShard(shard: Shard | undefined): Shard | undefined {
  if (!shard) return undefined;
  const { index, count } = shard;
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count)
    throw new UsageError(`there is no shard ${index}/${count}: the index runs from 1 to the count`);
  return count > 1 ? { index, count } : undefined;
}

/**
 * The share of each file that a shard takes. Each file starts its deal one shard further on, so that scripts and small
 * programs spread evenly. Neither the order of the paths nor the folder that holds them all makes a difference.
 */
export function shardsByFile(paths: readonly string[], { index, count }: Shard): Map<string, Shard> {
  const keyOf = (path: string): string => `${extensionOf(path)} ${resolve(path).replaceAll(sep, '/').normalize('NFC')}`;
  const sorted = paths.map((path) => ({ path, key: keyOf(path) })).sort((a, b) => (a.key < b.key ? -1 : 1));
  return new Map(
    sorted.map(({ path }, rank) => [path, { index: ((index - 1 + count - (rank % count)) % count) + 1, count }]),
  );
}
