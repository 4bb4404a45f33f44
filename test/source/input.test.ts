// Files as people save them, and the limits of size and depth.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isStackOverflow } from '../../src/driver/errors.js';
import { explore, movers } from '../../src/index.js';
import { Diagnostics } from '../../src/source/diagnostic.js';
import { readText } from '../../src/source/files.js';
import { parseProgram } from '../../src/front/lam/syntax/parser.js';
import { SourceFile } from '../../src/source/source.js';
import { writeSource } from '../../src/source/write.js';
import { checkFile, checkText } from '../support/check.js';
import { laminar, scratch } from '../support/cli.js';

const SOURCES = {
  lam: '// caf\u00e9\nvar x: int = 0;\nproc main() {\n  assert missing > 0;\n}\n',
  bpl: '// caf\u00e9\nvar x: int;\nprocedure P() {\n  assert missing > 0;\n}\n',
  proof: '// caf\u00e9\nprogram "fine.lam";\ninvariant\n  true # missing;\n',
};

const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const SAVED: Record<string, (text: string) => Buffer> = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  'big-endian UTF-16 without a mark': (text) => utf16(text).swap16(),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  tabs: (text) => Buffer.from(text.replaceAll(' ', '\t')),
  'non-breaking spaces': (text) => Buffer.from(text.replaceAll(' ', '\u00a0')),
  'Latin-1': (text) => Buffer.from(text.replaceAll(' ', '\u00a0'), 'latin1'),
};

async function findings(name: string, content: string | Buffer) {
  const { diagnostics } = await checkFile(join(scratch({ [name]: content, 'fine.lam': 'proc main() {}' }), name));
  return diagnostics.map(({ code, line, column, endColumn }) => ({ code, line, column, endColumn }));
}

describe.each(Object.entries(SAVED))('%s', (_, save) => {
  test.each(Object.entries(SOURCES))('gives the result of a clean .%s', async (extension, text) => {
    const clean = await findings(`a.${extension}`, text);
    expect(clean[0].line).toBe(4);
    expect(await findings(`d\u00e9j\u00e0 vu/A B.${extension.toUpperCase()}`, save(text))).toEqual(clean);
  });

  test('survives a rewrite', () => {
    const path = join(scratch({ 'a.lam': save(SOURCES.lam) }), 'a.lam');
    writeSource(path, readText(path).replace(/\r\n?/g, '\n').replace('missing', 'x'));
    expect(readFileSync(path)).toEqual(save(SOURCES.lam.replace('missing', 'x')));
  });
});

describe('symbols from papers', () => {
  test('mean what their spellings mean', async () => {
    const pairs = [
      ['∀ i: int :: i ≥ x ⇒ i ≠ x − 1', 'forall i: int :: i >= x ==> i != x - 1'],
      ['∃i: int :: i ∈ s ∧ ¬(i ≤ x)', 'exists i: int :: i in s && !(i <= x)'],
      ['x ≤ 0 ∨ x ≥ 2 ⇔ x ≠ 1', 'x <= 0 || x >= 2 <==> x != 1'],
    ];
    const body = pairs.map(([pasted, plain]) => `assert (${pasted}) == (${plain});`).join('');
    const { verdict, stats } = await checkText(`export proc P(x: int, s: set<int>) { ${body} }`);
    expect([verdict, stats.solverQueries]).toEqual(['verified', 0]);
  });

  test('count as one column, also beside a Latin-1 comment', async () => {
    const bytes = Buffer.concat([Buffer.from('/*\u00e9*/', 'latin1'), Buffer.from(' axiom ∀ i: int :: i ≥ zz;')]);
    expect(await findings('a.lam', bytes)).toEqual([{ code: 'name', line: 1, column: 29, endColumn: 31 }]);
  });
});

test.each([
  ['Latin-1 in a name', Buffer.from('var caf\u00e9: int;', 'latin1'), 'the byte 0xE9 is not UTF-8'],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x76, 0, 0, 0]), 'is in UTF-32'],
  ['a dash', 'axiom 2 – 1 > 0;', 'minus is `-`'],
  ['curly quotes', 'import “a.lam”;', 'straight quotes'],
  ['=', 'proc main() { var i: int; i = 1; }', 'assignment is `:=`'],
  ['++', 'proc main() { var i: int; i++; }', '`i += 1;`'],
  ['no semicolon', 'proc main() {\n  assert true\n}', 'a `;` is missing'],
  ['procedure', 'procedure main() {}', 'write `proc`'],
  ['a declaration of C', 'proc main() { int i = 0; }', '`var i: int = 0;`'],
  ['for', 'proc main() { for (i) {} }', '`for i in 0..n'],
  ['and', 'axiom true and true;', '`&&`'],
])('names the cause: %s', async (_, content, words) => {
  const { verdict, text } = await checkFile(join(scratch({ 'a.lam': content }), 'a.lam'));
  expect(verdict).toBe('invalid');
  expect(text).toContain(words);
});

describe('limits', () => {
  const nest = (depth: number, open: string, core: string, close: string) =>
    open.repeat(depth) + core + close.repeat(depth);
  const terms = (count: number, term: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => term(index));
  const lam = (body: string) => `export proc P(x: int) { var y: int = 0; ${body} }`;
  const bpl = (body: string) => `procedure P(x: int) { var y: int; y := 0; ${body} }`;
  const SHAPES: Record<string, (size: number) => string> = {
    parentheses: (depth) => `assert ${nest(depth, '(', 'y == 0', ')')};`,
    blocks: (depth) => nest(depth, 'if (*) { ', 'assert y == 0;', ' }'),
    'else if': (depth) => `${terms(depth, () => 'if (*) { }').join(' else ')} assert y == 0;`,
  };
  const run = (extension: string, body: string) =>
    checkFile(`a.${extension}`, { [`a.${extension}`]: (extension === 'lam' ? lam : bpl)(body) });

  test.each([
    ...Object.entries(SHAPES).map(([name, shape]) => [`1,000 levels of ${name}`, 'lam', shape(1000)]),
    ['1,000 levels of blocks', 'bpl', SHAPES.blocks(1000)],
    ['a conjunction of 5,000 terms', 'lam', `assume x > 5000; assert ${terms(5000, (i) => `x > ${i}`).join(' && ')};`],
    ['a sum of 5,000 terms', 'lam', `assert ${terms(5000, () => '1').join(' + ')} == 5000;`],
    ['5,000 statements', 'lam', `${terms(5000, () => 'y := y + 1;').join('\n')} assert y == 5000;`],
  ])('%s in a .%s verify', async (_, extension, body) => {
    const { verdict, text } = await run(extension, body);
    expect(verdict, text).toBe('verified');
  });

  test('an overflow of the parser is known as one, wherever it strikes', () => {
    const file = new SourceFile('a.lam', lam(SHAPES['else if'](1000)));
    const below = (frames: number): unknown =>
      frames > 0 ? [below(frames - 1)] : parseProgram(file, new Diagnostics());
    const outcomes = Array.from({ length: 40 }, (_, frames) => {
      try {
        return Boolean(below(frames));
      } catch (error) {
        return isStackOverflow(error);
      }
    });
    expect(outcomes).not.toContain(false);
  });

  test('a deep program still fails where it should, in every command', async () => {
    const sources = { 'a.lam': lam(`assert ${nest(1000, '(', 'y == 1', ')')};`) };
    expect((await checkFile('a.lam', sources)).codes).toEqual(['gate']);
    expect((await explore('a.lam', { sources })).verdict).toBe('violation');
    expect(await movers('a.lam', { sources })).toHaveLength(1);
    expect(laminar(['show', 'a.lam'], scratch(sources)).stdout).toContain('assert y == 1;');
  });

  test.each(
    [
      ['lam', SHAPES.parentheses(50_000)],
      ['bpl', SHAPES.blocks(1100)],
      ['lam', `assert y${' + 1'.repeat(20_001)} > 0;`],
      ['bpl', `assert y${' + 1'.repeat(20_001)} > 0;`],
      ['lam', 'assert@10001 true;'],
      ['lam', ' '.repeat(10_000_001)],
    ].map(([extension, body], index) => ({ extension, body, index })),
  )('past one, case $index is refused', async ({ extension, body }) => {
    const { codes, diagnostics } = await run(extension, body);
    expect([codes, diagnostics.length]).toEqual([['limit'], 1]);
  });
});
