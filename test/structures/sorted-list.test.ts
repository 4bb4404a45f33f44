import { testStructure } from '../support/structure.js';

testStructure('proofs/sorted-list.proof', [
  ['walks past an equal key', 'key(node) <= key(curr)', 'key(node) < key(curr)'],
  ['cuts off the rest of the list', 'next[node] := curr;', 'next[node] := null;', { values: 3, threads: 1, ops: 3 }],
]);
