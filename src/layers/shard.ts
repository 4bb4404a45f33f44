// Splits the work on a file between machines that do not talk to each other.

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
}

/**
 * Deals units of work to the shards in turn. Only a unit's position counts, which the program's text fixes: were sizes
 * weighed, one formula that simplified differently on some machine could leave a unit to no shard.
 */
export class Dealer {
  readonly share = { units: 0, allUnits: 0, obligations: 0, allObligations: 0 };

  constructor(private readonly shard: Shard = { index: 1, count: 1 }) {}

  /** Whether the next unit falls to this shard. */
  deal(obligations = 0): boolean {
    const { share, shard } = this;
    share.allObligations += obligations;
    if (share.allUnits++ % shard.count !== shard.index - 1) return false;
    share.units++;
    share.obligations += obligations;
    return true;
  }
}
