import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { explore } from '../../src/index.js';
import { checkFile } from '../support/check.js';

const script = 'proofs/obstruction-free-deque.proof';
const program = 'proofs/obstruction-free-deque.lam';
const source = readFileSync(program, 'utf8');

function replaced(text: string, right: string, wrong: string) {
  expect(text).toContain(right);
  return text.replace(right, wrong);
}

// Two operations can bump each other's cells for ever, so no instance is finite as it stands. This one has two cells
// for items and an oracle that tries every index, and starts no attempt once the versions have passed a bound.
async function search(text: string, ops: number) {
  const small = [
    ['const L: int;', 'const L: int = 1;'],
    ['const R: int;', 'const R: int = 1;'],
    [
      'if (k < low || high < k) { k := low; }',
      `assume cells[1].version + cells[2].version <= 4;
       if (*) { k := low; } else if (*) { k := low + 1; } else { k := high; }`,
    ],
  ].reduce((result, [from, to]) => replaced(result, from, to), text);
  return (await explore(program, { sources: { [program]: small }, ops, values: 1, deadlocks: false })).verdict;
}

test(`${script} is linearizable`, async () => {
  const { verdict, linearizable, text } = await checkFile(script);
  expect({ verdict, linearizable }, text).toEqual({ verdict: 'verified', linearizable: true });
});

test(`${program} has no violation`, async () => {
  expect(await search(source, 1)).toBe('none');
});

test.each([
  { what: 'answers Empty without reading again', right: ' && cells[k - 1] == inner;', wrong: ';', ops: 2 },
  {
    what: 'pushes without a second cas',
    right: 'ok := cas(cells[k], outer, Holding(outer, Item(v)));',
    wrong: 'cells[k] := Holding(outer, Item(v));',
    ops: 1,
  },
])(`${program} is wrong if it $what`, async ({ right, wrong, ops }) => {
  const broken = replaced(source, right, wrong);
  const { verdict, text } = await checkFile(script, { [program]: broken });
  expect(verdict, text).toBe('failed');
  expect(await search(broken, ops)).toBe('violation');
});
