import { testStructure } from '../support/structure.js';

testStructure(
  'examples/seqlock.lam',
  [
    ['reads during a write', '    if (!Even(s)) { continue; }\n', ''],
    ['accepts any even version after reading', 'if (version == s) { return; }', 'if (Even(version)) { return; }'],
  ],
  { ops: 1 },
);
