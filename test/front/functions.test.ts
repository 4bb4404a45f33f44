// What the programs under test/programs/functions cannot say in their first lines.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { format, show } from '../../src/index.js';
import { readProgram } from '../../src/front/lam/read.js';
import { translate, arbitrary } from '../../src/logic/translate.js';
import { Fingerprints } from '../../src/solver/cache/fingerprint.js';
import { Diagnostics } from '../../src/source/diagnostic.js';
import { SourceFile } from '../../src/source/source.js';

function read(text: string) {
  const diagnostics = new Diagnostics();
  const { result } = readProgram(new SourceFile('a.lam', text), diagnostics);
  return { program: result?.program, messages: diagnostics.all.map(({ message }) => message) };
}

test.each(['generic', 'recursive', 'state'])('what show prints of %s.lam is a program', (name) => {
  expect(read(show(`test/programs/functions/${name}.lam`)).messages).toEqual([]);
});

test('type parameters and measures keep their layout', () => {
  const text = `${readFileSync('test/programs/functions/generic.lam', 'utf8')}function f(n: int): int decreases n; { n }\n`;
  expect(format('a.lam', { sources: { 'a.lam': text } })).toBe(text);
});

test('a key of the cache changes with a recursive definition', () => {
  const keys = [1, 2].map((step) => {
    const { program } = read(`function f(n: int): int decreases n; { if n <= 0 then 0 else ${step} + f(n - 1) }
      init f(1) == 1;`);
    return new Fingerprints().withDefinitions(translate(program!.init[0].formula, arbitrary()));
  });
  expect(keys[0]).not.toBe(keys[1]);
});

const OPTION = 'datatype Option<T> { None, Some(value: T) }';

test.each([
  ['function f<T>(x: T): T { x + x } init f(1) == 1 && f(true);', 'not on T'],
  ['function f<T>(x: T): int { x }', 'expected int'],
  ['function f<T, T>(x: T): T;', 'declared twice'],
  ['function f<T>(x: T<int>): T;', 'takes 0 type arguments'],
  ['datatype D<T> { A(x: T), B(x: int) } var a: D<bool>; var b: D<int>;', 'two different types'],
  ['datatype D<T> { A(x: U) } var a: D<bool> = A(1);', 'unknown type'],
  ['datatype D<T> { A(x: D<T>) } var a: D<bool>;', 'no finite value'],
  [`${OPTION} var a: Option;`, 'takes 1 type argument'],
  [`${OPTION} var a: int = None;`, 'expected int'],
  [`${OPTION} var a: Option<int> = Some(true);`, 'expected int'],
  [`${OPTION} var a: Option<int> = Some;`, 'takes 1 argument'],
  [`${OPTION} function f<T>(o: Option<T>): bool; init f(1);`, 'expected Option<T>'],
  ['function f(): int decreases 1; { f() }', 'no parameter'],
  ['function f(n: int): int decreases true; { 1 }', 'expected int'],
  ['function f(n: int): int decreases n;;', 'a body in braces'],
])('%s has one error', (text, words) => {
  expect(read(text).messages).toEqual([expect.stringContaining(words)]);
});
