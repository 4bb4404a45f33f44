import type { Phrases } from '../phrases.js';

export const CIVL_PHRASES: Phrases = {
  hint: 'assertion',
  factsOfFragment: 'an assert after the yield before it',
  factsOfLastYield: 'an assert after',
  hasInvariants: false,
  offersYields: false,
  atLayer: (word) => word,
  hide: ({ name, layers }, { layer }) =>
    `if \`${name}\` belongs to the implementation, hide it: \`{:layer ${layers.low},${layer}}\``,
  endLoop: (layer, canYield) =>
    `${canYield ? 'yield before its head is reached, or ' : ''}have it trusted: \`invariant {:terminates} {:layer ${layer}} true;\``,
  endRecursion: 'have it trusted: mark the callee `{:terminates}`',
  afterCommit: 'leave the loop at once',
};
