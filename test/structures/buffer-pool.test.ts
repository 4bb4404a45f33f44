import { testStructure } from '../support/structure.js';

testStructure('proofs/buffer-pool.proof', [
  ['leaves a taken buffer in its slot', 'slots[i] := null;', 'slots[i] := b;'],
  [
    'fills two slots with one buffer',
    'slots[i] := b;',
    'slots[i] := b; slots[0] := b;',
    { threads: 1, ops: 4, values: 3 },
  ],
]);
