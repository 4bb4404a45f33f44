import { expect, test } from 'vitest';
import { Operators } from './operators/index.js';
import { pool } from '../support/check.js';

test('the solver allows the value that the evaluator gives an expression', async () => {
  const operators = new Operators();
  for (let index = 0; index < 200; index++) await operators.add(1, index, pool);
  expect(operators.disagreements).toEqual([]);
  expect(operators.counts['value proved']).toBeGreaterThan(100);
  expect(operators.counts['value found']).toBeGreaterThan(40);
  expect(operators.covered.size).toBeGreaterThanOrEqual(35);
});

test('so do both encodings of machine integers', async () => {
  const operators = new Operators();
  for (let index = 0; index < 150; index++) await operators.add(2, index, pool, true);
  expect(operators.disagreements).toEqual([]);
  expect(operators.counts['value proved']).toBeGreaterThan(90);
  expect(operators.counts['value found']).toBeGreaterThan(30);
  expect([...operators.covered].filter((name) => name.startsWith('word')).length).toBeGreaterThanOrEqual(15);
});
