import { testStructure } from '../support/structure.js';

testStructure('examples/michael-scott-queue.lam', [
  ['forgets to clear the link of a new node', 'data[n], next[n] := v, null;', 'data[n] := v;'],
  [
    'reports an empty queue when `head` has moved',
    'if (h != head) { continue; }',
    'if (h != head) { r := Empty; return; }',
  ],
]);
