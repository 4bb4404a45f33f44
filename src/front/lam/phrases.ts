import type { Phrases } from '../phrases.js';

export const LAM_PHRASES: Phrases = {
  hint: 'hint',
  factsOfFragment: 'the formula of the yield before it, or in an invariant',
  factsOfLastYield: 'an invariant, or in the formula of',
  hasInvariants: true,
  offersYields: true,
  atLayer: (word, layer) => `${word}@${layer}`,
  hide: ({ name, layers: { low, high } }, procedure) =>
    high === Infinity
      ? `if \`${name}\` belongs to the implementation, hide it: \`${name}@[${low},${procedure.layer}]\``
      : `\`${name}\` is hidden above layer ${high}; to use it as part of the implementation, write \`${procedure.name}@${high}\``,
  endLoop: (_, canYield, at) =>
    `add \`${at('decreases')} e;\` to the loop${canYield ? `, or a \`${at('yield')};\` to its body` : ''}`,
  endRecursion: 'add `decreases e;` to the procedure',
  afterCommit: 'leave the loop at once, or say when it has happened: `invariant committed == ...;`',
};
