import { testStructure } from '../support/structure.js';

testStructure('proofs/treiber-stack.proof', [
  ['links the new node to nothing', 'Link: next[n] := t;', 'Link: next[n] := null;'],
  ['pops without a cas', 'Unlink: ok := cas(top, t, n);', 'Unlink: top, ok := n, true;'],
]);
