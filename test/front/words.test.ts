import { expect, test } from 'vitest';
import { printExpr } from '../../src/core/print/expression.js';
import { openProgram } from '../../src/driver/open.js';

function bodyOf(expression: string) {
  const text = `var a, b: u8; var n: int; var s: i8; var all: set<set<u8>>= {}; function F(): bool { ${expression} }`;
  const { program } = openProgram('case.lam', { sources: { 'case.lam': text } });
  return program.functions.find(({ name }) => name === 'F')!.body!;
}

test.each([
  ['(a | (b ^ (a & (b << (1 + n))))) == 0x10', 'a | b ^ a & b << 1 + n == 16'],
  ['((a | b) & a) >> b > ~(-a)', '((a | b) & a) >> b > ~-a'],
  ['1 << a != u8(259)', 'u8(1) << a != 3'],
  ['-128 < s - -1', '-128 < s - -1'],
  ['[1] + [a] != []', '[u8(1)] + [a] != []'],
  ['a in {1, 2} && {1, b} in all', 'a in {u8(1), u8(2)} && {u8(1), b} in all'],
  ['int(a) == n && u8(n) == u8(1 << 3)', 'int(a) == n && u8(n) == u8(1) << 3'],
])('%s prints as %s, which reads back', (source, printed) => {
  expect(printExpr(bodyOf(source))).toBe(printed);
  expect(printExpr(bodyOf(printed))).toBe(printed);
});
