import { testStructure } from '../support/structure.js';

testStructure('examples/treiber-stack.lam', [
  ['forgets to link the new node', '    next[n] := t;\n', ''],
  [
    'pops without a cas',
    '    ok := cas(top, t, n);\n    if (ok) {\n      // `t`',
    '    top, ok := n, true;\n    if (ok) {\n      // `t`',
  ],
]);
