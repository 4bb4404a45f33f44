// Splits the work on a file between machines that do not talk to each other.
import type { Shard, Share } from '../report/share.js';
import { digest } from '../solver/cache/digest.js';
import { BUILD } from '../solver/cache/identity.js';
import { SourceFile } from '../source/source.js';
import { UsageError } from './errors.js';

/** The same wherever the files lie, and whichever line ends they were checked out with. */
export function contentOf(files: readonly SourceFile[]): string {
  return digest(JSON.stringify(files.map(({ text }) => text.replace(/\r\n?/g, '\n'))), 'hex');
}

/**
 * Deals units of work to the shards in turn, starting where the content says. Only a unit's position counts, which the
 * program's text fixes: were sizes weighed, one formula that simplified differently on some machine could leave a unit to
 * no shard.
 */
export class Dealer {
  private readonly taken: number[] = [];
  private readonly counts = { allUnits: 0, obligations: 0, allObligations: 0 };

  constructor(
    private readonly shard: Shard = { index: 1, count: 1 },
    private readonly content = '0',
  ) {}

  get share(): Share {
    const { taken, counts, content } = this;
    return { units: taken.length, ...counts, taken, content, build: BUILD ?? 'unbuilt' };
  }

  /** Whether the next unit falls to this shard. */
  deal(obligations = 0): boolean {
    const { counts, shard } = this;
    const position = counts.allUnits++;
    counts.allObligations += obligations;
    if ((position + parseInt(this.content.slice(0, 8), 16)) % shard.count !== shard.index - 1) return false;
    this.taken.push(position);
    counts.obligations += obligations;
    return true;
  }
}

/** Nothing, if the shard is the whole. */
export function validShard(shard: Shard | undefined): Shard | undefined {
  if (!shard) return undefined;
  const { index, count } = shard;
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count)
    throw new UsageError(`there is no shard ${index}/${count}: the index runs from 1 to the count`);
  return count > 1 ? { index, count } : undefined;
}
