import { testStructure } from '../support/structure.js';

testStructure('examples/lock-coupling-set.lam', [
  [
    'holds no lock between two hops',
    '    pred := curr;\n',
    '    call Unlock(curr);\n    pred := curr;\n    yield;\n    call Lock(pred);\n',
  ],
  ['drops the rest of the list when it adds', 'NEW(k, curr)', 'NEW(k, tail)', { threads: 1, ops: 3 }],
]);
