import { testStructure } from '../support/structure.js';

// A stale cas needs a node to be pushed, popped and pushed again above another, which takes three calls a thread.
testStructure('proofs/hazard-pointer-stack.proof', [
  ['trusts a hazard pointer without a second look', '    if (again != t) { continue; }\n', '', { ops: 3 }],
  ['leaves the last slot out of the scan', 'while (k <= LAST)', 'while (k < LAST)', { ops: 3 }],
]);
