import { testStructure } from '../support/structure.js';

testStructure(
  'examples/elimination-stack.lam',
  [
    [
      'takes an offer without a cas',
      'if (cas(offer[s], n, null)) {\n      linearize',
      'offer[s] := null;\n    if (true) {\n      linearize',
      { ops: 2 },
    ],
    ['returns after it has withdrawn its offer', 'if (!cas(offer[s], n, null))', 'if (cas(offer[s], n, null))'],
  ],
  { ops: 1 },
);
