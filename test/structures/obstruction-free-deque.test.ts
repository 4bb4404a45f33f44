import { expect } from 'vitest';
import { testStructure } from '../support/structure.js';

// Two operations can bump each other's cells for ever, so no instance is finite as it stands. This one has two cells
// for items and an oracle that tries every index, and starts no attempt once the versions have passed a bound.
const SMALL = [
  ['const L: int;', 'const L: int = 1;'],
  ['const R: int;', 'const R: int = 1;'],
  [
    'if (k < low || high < k) { k := low; }',
    `assume cells[1].version + cells[2].version <= 4;
     if (*) { k := low; } else if (*) { k := low + 1; } else { k := high; }`,
  ],
];

testStructure(
  'proofs/obstruction-free-deque.proof',
  [
    ['answers Empty without reading again', ' && cells[k - 1] == inner;', ';', { ops: 2 }],
    [
      'pushes without a second cas',
      'ok := cas(cells[k], outer, Holding(outer, Item(v)));',
      'cells[k] := Holding(outer, Item(v));',
    ],
  ],
  { ops: 1, values: 1, deadlocks: false },
  (source) => SMALL.reduce((text, [from, to]) => (expect(text).toContain(from), text.replace(from, to)), source),
);
