// The front end and the explorer against an interpreter of the syntax tree. `soundness/interpreter/run.ts` runs it long.
import { expect, test } from 'vitest';
import { FrontEnd, SOURCES } from './interpreter/index.js';

const SEED = 1;

test.each([
  ['orders', 60],
  ['grammar', 30],
  ['templates', 10],
  ['guards', 6],
  ['outcomes', 10],
])('the front end gives programs their meaning: %s', async (source, cases) => {
  const tally = new FrontEnd(source, 300);
  for (let index = 0; index < cases; index++) await tally.add(SOURCES[source](SEED, index));
  expect(tally.disagreements).toEqual([]);
  expect(tally.counts.compared).toBeGreaterThanOrEqual(0.6 * cases);
  expect(tally.counts.valuations).toBeGreaterThan(tally.counts.compared);
});
