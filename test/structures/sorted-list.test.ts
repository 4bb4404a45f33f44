import { testStructure } from '../support/structure.js';

testStructure('proofs/sorted-list.proof', [
  ['walks past an equal key', 'key(node) <= key(curr)', 'key(node) < key(curr)'],
  ['adds only at the end', ' || key(curr) != key(node)', '', { values: 3, threads: 1 }],
]);
