// The quick mode of the generated soundness tests. `npm run soundness` runs the long one.
import { describe, expect, test } from 'vitest';
import { FIRST_RELYING, generated, generatedFor, mutant, ORIGINALS, outcomeFor } from './cases.js';
import { Reductions, Soundness, Translations } from './compare.js';
import { Composition } from './composed.js';
import { FAMILIES } from './families.js';
import { exposes } from './power.js';
import { prove } from './prove.js';
import recorded from './witnesses.json' with { type: 'json' };
import { isStructure, pool } from '../support/check.js';

const SEED = 1;
const SLOW = /apprentice|bakery|multiset|device-cache/;

test('no generated program is verified and has a violation', async () => {
  const tally = new Soundness('generated');
  for (let index = 0; index < 100; index++) await tally.add(generated(SEED, index), pool);
  expect(tally.disagreements).toEqual([]);
  expect(tally.counts.verified).toBeGreaterThanOrEqual(tally.counts.cases / 5);
  expect(tally.counts['explored completely']).toBeGreaterThanOrEqual(0.8 * tally.counts.verified);
});

test('no generated program with a rely is verified and has a violation', async () => {
  const tally = new Soundness('relying');
  for (let index = 0; index < 15; index++) await tally.add(generated(SEED, FIRST_RELYING + index), pool);
  expect(tally.disagreements).toEqual([]);
  expect(Math.min(tally.counts.verified, tally.counts.rejected)).toBeGreaterThanOrEqual(tally.counts.cases / 5);
});

test('no composed program is verified and has a violation', async () => {
  const tally = new Composition();
  for (let index = 0; index < 30; index++) await tally.add(SEED, index, pool);
  expect(tally.disagreements).toEqual([]);
  expect(Math.min(tally.counts.verified, tally.counts.failed)).toBeGreaterThanOrEqual(tally.counts.cases / 6);
});

describe.each([
  ['tso', 6],
  ['transactions', 24],
] as const)('with %s', (model, cases) => {
  test('no generated program is verified and has a violation', async () => {
    const tally = new Soundness(model);
    for (let index = 0; index < cases; index++) await tally.add(generatedFor(model, SEED, index), pool);
    expect(tally.disagreements).toEqual([]);
    expect(Math.min(tally.counts.verified, tally.counts.rejected)).toBeGreaterThanOrEqual(cases / 5);
  });

  test("the translation has the explorer's outcomes", async () => {
    const tally = new Translations(model);
    for (let index = 0; index < cases; index++) await tally.add(outcomeFor(model, SEED, index));
    expect(tally.disagreements).toEqual([]);
    expect(tally.counts.outcomes).toBeGreaterThan(1.5 * cases);
  });
});

test('no mutant of an example or proof is verified and has a violation', async () => {
  const tally = new Soundness('mutants');
  for (const [position, path] of ORIGINALS.filter((one) => !SLOW.test(one) && !isStructure(one)).entries())
    for (const index of [2 * position, 2 * position + 1]) await tally.add(mutant(path, SEED, index), pool);
  expect(tally.disagreements).toEqual([]);
  expect(tally.counts.verified).toBeGreaterThan(0);
  expect(tally.counts.rejected).toBeGreaterThan(0);
});

test("the explorer's reductions keep its verdict", async () => {
  const tally = new Reductions(1000);
  for (let index = 0; index < 60; index++) await tally.add(generated(SEED, index));
  expect(tally.disagreements).toEqual([]);
  expect(Math.min(tally.counts.none, tally.counts.violation)).toBeGreaterThanOrEqual(tally.counts.cases / 5);
});

describe('a generated case exposes a prover without', () => {
  test.each(Object.keys(FAMILIES))('%s', async (name) => {
    const subject = generated(recorded.seed, recorded.witnesses[name]);
    const advice = 'if the generators have changed, run `npm run soundness -- --witnesses`';
    expect(await exposes(subject, FAMILIES[name], pool), advice).toBe(true);
    expect((await prove(subject, pool)).verdict).toBe('rejected');
  });
});
