// Splits the work on a file between machines that do not talk to each other.
import { digest } from '../solver/cache/digest.js';
import { BUILD } from '../solver/cache/identity.js';
import { SourceFile } from '../source/source.js';

/** The `index`-th of `count` shares, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** Over all shards, `units` adds up to `allUnits`, and `obligations` to `allObligations`. */
export interface Share {
  readonly units: number;
  readonly allUnits: number;
  /** Those that are known before any solving, which leaves out those of scripts and of mover inference. */
  readonly obligations: number;
  readonly allObligations: number;
  /** The positions of this shard's units, from 0. */
  readonly taken: readonly number[];
  /** A hash of the texts that were checked, and one of the Laminar that checked them. */
  readonly content: string;
  readonly build: string;
  /** The options under which it was checked, of those that can change a verdict. */
  readonly demands?: readonly string[];
  /** Whether its exported procedures are linearizable, provided that every shard passes. */
  readonly atomic?: boolean;
}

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
