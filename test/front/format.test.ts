import fc from 'fast-check';
import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { format } from '../../src/api/format.js';
import { formatSource, type Parser } from '../../src/front/lam/format/format.js';
import { piecesOf } from '../../src/front/lam/format/pieces.js';
import { Diagnostics } from '../../src/source/diagnostic.js';
import { readText } from '../../src/source/files.js';
import { readSource } from '../../src/front/lam/syntax/load.js';
import { parseProgram } from '../../src/front/lam/syntax/parser.js';
import { parseScript } from '../../src/front/lam/syntax/script-parser.js';
import { SourceFile } from '../../src/source/source.js';
import { laminar, scratch } from '../support/cli.js';
import { sourcesIn } from '../support/sources.js';

const formatted = (text: string, path = 'a.lam'): string => format(path, { sources: { [path]: text } });
const SHIPPED = sourcesIn('examples', 'proofs', 'lang/std');

/** The tokens and comments. The `>=` of `set<int>= {}` is two tokens, so every one is taken apart. */
const wordsOf = (text: string): string[] =>
  piecesOf(new SourceFile('', text.replace(/\r\n?/g, '\n')))
    .flatMap((piece) => [...piece.comments, piece].map((part) => part.text))
    .filter(Boolean);
const contentsOf = (text: string): string => wordsOf(text).join('\0').replaceAll('\0>=', '\0>\0=');

describe('style', () => {
  const long = 'x'.repeat(60);
  test.each([
    [
      'types',
      'var linear (d) a @ [ 0 , 1 ] :map < int,set<int>>= m;',
      'var linear(d) a@[0,1]: map<int, set<int>> = m;',
    ],
    [
      'guards',
      'var a:map<int,int>guarded_by k::h [k]==self=m;var x:int=0 guarded_by(p)&&! q;var y:int guarded_by!q;',
      'var a: map<int, int> guarded_by k :: h[k] == self = m;\nvar x: int = 0 guarded_by (p) && !q;\nvar y: int guarded_by !q;',
    ],
    ['signs', 'axiom(- a)- - b<c&&! (d);', 'axiom (-a) - -b < c && !(d);'],
    ['brackets', 'init@1[ 1 ]+s [ 1 .. ]==f ( ({ a }) ) . b;', 'init@1 [1] + s[1..] == f(({a})).b;'],
    ['a rely', 'rely @ 2(old (x))<=x;\nrely(a);', 'rely@2 (old(x)) <= x;\nrely (a);'],
    ['a body that is a set', 'function f():set<int>{{1}}', 'function f(): set<int> { {1} }'],
    ['paper symbols', 'axiom ∀x:int•¬p∧x≤−1;', 'axiom ∀ x: int • ¬p ∧ x ≤ −1;'],
    ['signatures', 'proc P @1 ()returns(r:int){}', 'proc P@1() returns (r: int) { }'],
    ['keywords as names', 'proc P(){left [0]:=init (1);}', 'proc P() { left[0] := init(1); }'],
    ['declarations', 'type T;proc P(){}type U;type V;', 'type T;\n\nproc P() { }\n\ntype U;\ntype V;'],
    [
      'shared lines',
      'proc P(){\na:=1;b:=2;\nc:=3;if(*){}\n}',
      'proc P() {\n  a := 1; b := 2;\n  c := 3;\n  if (*) { }\n}',
    ],
    ['blank lines', '\n\nproc P()\n{\n\nyield\n;\n\n\nyield;\n\n}\n\n', 'proc P() {\n  yield;\n\n  yield;\n}'],
    ['clauses', 'proc P() modifies x;\nensures a &&\nb; {}', 'proc P()\n  modifies x;\n  ensures a &&\n    b;\n{ }'],
    [
      'long statements',
      `proc P(){if(*){${long}:=1;}else{${long}:=2;}}`,
      `proc P() {\n  if (*) {\n    ${long} := 1;\n  } else {\n    ${long} := 2;\n  }\n}`,
    ],
    [
      'comments',
      'proc P(/*a*/){//b  \n//c\nyield/*d*/;\n//e\n}',
      'proc P(/*a*/) { //b\n  //c\n  yield /*d*/;\n  //e\n}',
    ],
    ['aligned comments', 'var a:int;  // a\nvar bb:int; // b', 'var a: int;  // a\nvar bb: int; // b'],
    ['only a comment', '  // a', '// a'],
  ])('%s', (_, before, after) => {
    expect(formatted(before)).toBe(`${after}\n`);
    expect(formatted(after)).toBe(`${after}\n`);
  });

  test('scripts', () => {
    expect(formatted('hide x{at P . A,B{}\nat C{havoc y;}}\n;split L on(a);qed;', 'a.PROOF')).toBe(
      'hide x {\n  at P.A, B { }\n  at C { havoc y; }\n};\nsplit L on (a);\nqed;\n',
    );
  });

  test('the shipped files are formatted', () => {
    for (const path of SHIPPED) expect(format(path), path).toBe(readText(path));
  });
});

describe('meaning', () => {
  const parses = (path: string): boolean => {
    const diagnostics = new Diagnostics();
    const file = readSource(path, diagnostics);
    if (file) (path.endsWith('.proof') ? parseScript : parseProgram)(file, diagnostics);
    return !diagnostics.any;
  };
  const GAPS = [' ', '', '   ', '\t', '\n', '\n\n\n ', ' /* c */ ', '  // c\n', '\n/* c\n d */', '\r\n// c\r\n'];

  /** The same tokens, with the gaps taken in turn. */
  function mangle(text: string, gaps: readonly string[]): string {
    const words = wordsOf(text);
    const gapAfter = (word: string, index: number): string => {
      const gap = gaps[index % gaps.length];
      if (word.startsWith('//')) return `\n${gap}`;
      // The names of these two tactics must start on the same line.
      if (word === 'reduce' || word === 'check') return ' ';
      return gap || (/[(){}[\],;]/.test(word + (words[index + 1] ?? '')[0]) ? '' : ' ');
    };
    return words.map((word, index) => word + gapAfter(word, index)).join('');
  }

  test('any spacing of any file settles in one run, with the same tokens and comments', () => {
    const gap = fc.constantFrom(...GAPS);
    const gaps = fc.oneof(
      fc.array(gap, { minLength: 1, maxLength: 60, size: 'max' }),
      // Long lines, so that blocks and headers overflow.
      fc.tuple(gap, fc.nat(90)).map(([rare, distance]) => [rare, ...Array<string>(distance).fill(' ')]),
    );
    [...SHIPPED, ...sourcesIn('test/programs').filter(parses)].forEach((path, seed) => {
      const settles = fc.property(gaps, (chosen) => {
        const mangled = mangle(readText(path), chosen);
        const once = formatted(mangled, path);
        expect(contentsOf(once), path).toBe(contentsOf(mangled));
        expect(formatted(once, path), path).toBe(once);
      });
      // FORMAT_RUNS=50 searches longer.
      fc.assert(settles, { seed, numRuns: Number(process.env.FORMAT_RUNS ?? 1) });
    });
  });

  test('a result that does not parse is refused', () => {
    let calls = 0;
    const parse: Parser = (file, diagnostics) => parseProgram(calls++ ? new SourceFile('', '?') : file, diagnostics);
    expect(() => formatSource(new SourceFile('a.lam', 'type  T;'), parse, new Diagnostics())).toThrow('left as it is');
  });

  test('long chains and long procedures', () => {
    const chain = Array<string>(5000).fill('a').join(' && ');
    expect(formatted(`axiom ${chain.replaceAll(' ', '')};`)).toBe(`axiom ${chain};\n`);
    expect(formatted(`proc P(){${'x:=1;'.repeat(5000)}}`)).toBe(`proc P() {\n${'  x := 1;\n'.repeat(5000)}}\n`);
  });
});

describe('laminar fmt', () => {
  const [UNTIDY, TIDY] = ['// café\ntype  T ;\n', '// café\ntype T;\n'];

  test('keeps encodings and line ends', () => {
    const forms: Record<string, (text: string) => Buffer> = {
      'latin1.lam': (text) => Buffer.from(text, 'latin1'),
      'mark.lam': (text) => Buffer.from(`\ufeff${text}`),
      'little.lam': (text) => Buffer.from(`\ufeff${text}`.replaceAll('\n', '\r\n'), 'utf16le'),
      'big.lam': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
      'crlf é.LAM': (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
      'cr.lam': (text) => Buffer.from(text.replaceAll('\n', '\r')),
    };
    const folder = scratch(Object.fromEntries(Object.entries(forms).map(([name, form]) => [name, form(UNTIDY)])));
    expect(laminar(['fmt', '.'], folder).status).toBe(0);
    for (const [name, form] of Object.entries(forms))
      expect(readFileSync(join(folder, name)), name).toEqual(form(TIDY));
    expect(readdirSync(folder)).toHaveLength(6);
    expect(laminar(['fmt', '--check', '.'], folder)).toMatchObject({ status: 0, stdout: '' });
  });

  test('--check names files, imported ones too, and writes nothing', () => {
    const folder = scratch({ 'a.lam': 'import "sub/b.lam";\n', 'sub/b.lam': UNTIDY, 'c.bpl': 'var  x: int;' });
    const result = laminar(['fmt', '--check', '.', 'sub/b.lam'], folder);
    expect(result).toMatchObject({ status: 1, stdout: 'sub/b.lam: not formatted\n', stderr: '' });
    expect(readText(join(folder, 'sub/b.lam'))).toBe(UNTIDY);
  });

  test('goes on after what it cannot format, and touches only what changes', () => {
    const folder = scratch({ 'a.lam': 'type  T', 'b.bpl': '', 'c.lam': TIDY, 'd.lam': UNTIDY, 'e/f.txt': '' });
    const { ino } = statSync(join(folder, 'c.lam'));
    const { status, stdout, stderr } = laminar(['fmt', 'a.lam', 'b.bpl', 'e', 'gone.lam', 'c.lam', 'd.lam'], folder);
    expect([status, stdout]).toEqual([2, 'd.lam: formatted\n']);
    expect(stderr).toMatch(/error\[syntax\][^]*b.bpl is a .bpl file[^]*no .lam or .proof file in e[^]*does not exist/);
    expect(readText(join(folder, 'a.lam'))).toBe('type  T');
    expect(statSync(join(folder, 'c.lam')).ino).toBe(ino);
  });

  test.skipIf(process.getuid?.() === 0)('reports a read-only file', () => {
    const folder = scratch({ 'a.lam': UNTIDY });
    chmodSync(join(folder, 'a.lam'), 0o444);
    const stderr = 'error: cannot write a.lam: permission denied\n';
    expect(laminar(['fmt', 'a.lam'], folder)).toMatchObject({ status: 2, stdout: '', stderr });
  });

  test('takes 1,000 levels of nesting', () => {
    const text = `proc P(){${'if(*){'.repeat(1000)}${'}'.repeat(1000)}}axiom ${'('.repeat(1000)}a${')'.repeat(1000)};`;
    const folder = scratch({ 'a.lam': text });
    expect(laminar(['fmt', 'a.lam'], folder)).toMatchObject({ status: 0, stdout: 'a.lam: formatted\n' });
    expect(contentsOf(readText(join(folder, 'a.lam')))).toBe(contentsOf(text));
  });
});
