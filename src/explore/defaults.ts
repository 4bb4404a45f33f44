/** Apart from the explorer, so that the command line can show them without loading it. */
export const EXPLORE_DEFAULTS = {
  threads: 2,
  ops: 2,
  values: 2,
  layer: 1,
  maxStates: 5_000_000,
  seconds: 600,
  megabytes: 2048,
  hashing: true,
  symmetry: true,
  partialOrder: true,
  deadlocks: true,
};
