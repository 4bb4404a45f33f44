import { testStructure } from '../support/structure.js';

testStructure('proofs/tso-spinlock.proof', [
  ['releases before it counts', 'First: before := x;', 'First: before := x;\n  lock := false;'],
  ['enters after a lost race', 'cas(lock, false, true)', 'cas(x, 0, 0)'],
]);
