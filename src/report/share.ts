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
