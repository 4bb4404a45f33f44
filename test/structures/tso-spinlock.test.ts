import { testStructure } from '../support/structure.js';

testStructure('examples/tso-spinlock.lam', [
  ['enters after a lost race', 'while (!cas(locked, false, true)) { yield; }', 'if (cas(locked, false, true)) { }'],
  ['writes after the release', 'locked := false;', 'locked := false; cell := 1;', { ops: 3 }],
]);
