import { testStructure } from '../support/structure.js';

testStructure('examples/tso-spinlock.lam', [
  [
    'takes the lock by a plain store',
    'while (!cas(locked, false, true)) { yield; }',
    'assume !locked; yield; locked := true;',
  ],
  ['writes after the release', 'locked := false;', 'locked := false; cell := 1;', { ops: 3 }],
]);
