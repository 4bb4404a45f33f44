import { expect, test } from 'vitest';
import { sameExpr } from '../../src/core/equality.js';
import { openProgram } from '../../src/driver/open.js';

const read = (text: string) => openProgram('a.lam', { sources: { 'a.lam': text } }).program;

test.each([
  ['forall a: int :: a > x', 'forall b: int :: b > x', true],
  ['forall x: int :: x > 0', 'forall a: int :: x > 0', false],
  ['forall a: int, b: int :: a > b', 'forall b: int, a: int :: a > b', false],
  ['forall a: int :: forall a: int :: a > 0', 'forall a: int :: forall b: int :: a > 0', false],
  ['let a = x :: a > 0', 'let x = x :: x > 0', true],
  ['forall a: int :: true', 'forall a: bool :: true', false],
])('`%s` is the same as `%s`: %s', (first, second, same) => {
  const [a, b] = read(`var x: int; init ${first}; init ${second};`).init;
  expect(sameExpr(a.formula, b.formula)).toBe(same);
});
