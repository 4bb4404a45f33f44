// A failure has a counterexample that refutes it, shown as the user would draw it, once for each cause.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { check } from '../../src/index.js';
import { withoutYieldFormulas } from '../bench/failures.js';
import { checkText } from '../support/check.js';
import { scratch } from '../support/cli.js';

const claim = (declarations: string, inputs: string, formula: string) =>
  checkText(`${declarations}\nexport proc P(${inputs}) { assert ${formula}; }`);

describe('a true claim is never an error', () => {
  test.each([
    ['threads are infinitely many', '', 's: set<Thread>', 'size(s) >= 0 ==> exists t: Thread :: !(t in s)'],
    ['an interval has its size', '', 'n: int', 'n >= 0 ==> size(set i: int :: 0 <= i && i < n) == n'],
    [
      'it needs induction',
      'function f(i: int): int; axiom f(0) == 0; axiom forall i: int trigger f(i + 1) :: f(i + 1) == f(i) + 2;',
      'n: int',
      'n >= 0 ==> f(n) == 2 * n',
    ],
    [
      'a trigger never matches',
      'function f(i: int): int; function g(i: int): int; axiom forall i: int trigger g(i) :: f(i) > g(i) && g(i) > i * i;',
      'n: int',
      'f(n) > 0',
    ],
    [
      'the size of a set of sequences is not evaluated',
      'datatype L { Nil, Cons(h: int, t: L) }',
      'b: bool',
      'b == (b && forall l: L :: l is Cons ==> size(set s: seq<int> :: l.h == 0 && s == []) != l.h)',
    ],
    ['no map is onto the sets', '', 'm: map<int, set<int>>', 'exists s: set<int> :: forall i: int :: m[i] != s'],
  ])('%s', async (_, declarations, inputs, formula) => {
    expect(['verified', 'unknown']).toContain((await claim(declarations, inputs, formula)).verdict);
  });
});

describe('a false claim has values', () => {
  test.each([
    ['a large number', '', 'n: int', 'n != 123456', 'n = 123456'],
    ['a negative one', '', 'n: int', 'n >= -7', /n = -\d/],
    ['a long sequence', '', 'q: seq<int>', 'len(q) < 7', /q = \[(-?\d, ){6}/],
    ['a very long one', '', 'q: seq<int>', 'len(q) <= 100', 'q = ['],
    ['sets as keys', '', 's: set<set<int>>', '{7} in s ==> {8} in s', 's = '],
    ['a type of one value', 'type T;', 'a: T', 'exists b: T :: b != a', 'a = T#1'],
    ['an infinite set', '', 's: set<Thread>', 'size(s) >= 0', /s = (everything|all but)/],
    [
      'a far index',
      '',
      'm: map<int, int>',
      '(forall i: int :: 0 <= i && i < 100 ==> m[i] == 1) ==> m[100] == 1',
      'm = [',
    ],
    [
      'a growing function',
      'function f(i: int): int; axiom forall i: int :: f(i) > i;',
      'n: int',
      'f(n) == n + 1',
      /n = -?\d/,
    ],
    ['a defined map', '', 'm: map<int, int>, n: int', '(forall i: int :: m[i] == 2 * i) ==> m[n] != 6', 'n = 3'],
    [
      'a quantifier over lists',
      'datatype List { Nil, Cons(head: int, tail: List) }',
      's: set<List>, l: List',
      '(forall k: List :: k in s && k is Cons ==> k.tail in s) && l in s ==> l == Nil',
      'l = Cons(',
    ],
  ])('%s', async (_, declarations, inputs, formula, shown) => {
    const { verdict, text } = await claim(declarations, inputs, formula);
    expect(verdict).toBe('failed');
    expect(text).toMatch(shown);
  });

  test('after hundreds of branches, with no query about all of them', async () => {
    const branch = (index: number) => `if (*) { x := x + 1; } assert x >= ${Number(index === 200)};`;
    const dumpSmt = scratch({});
    const source = `export proc P() { var x: int = 0;\n${Array.from({ length: 400 }, (_, index) => branch(index)).join('\n')} }`;
    const [{ diagnostics }] = (await check('a.lam', { sources: { 'a.lam': source }, dumpSmt })).files;
    expect(diagnostics).toMatchObject([{ line: 202, undecided: false }]);
    for (const name of readdirSync(dumpSmt)) expect(statSync(join(dumpSmt, name)).size).toBeLessThan(10_000);
  });
});

test('where the solver gives up, the quantifier is named, and the next run asks again', async () => {
  const [path, cacheDir] = [join(scratch({}), 'a.lam'), scratch({})];
  writeFileSync(
    path,
    `function f(i: int): int;
     axiom f(0) == 0;
     axiom forall i: int, j: int trigger f(i), f(j) :: j == i + 1 ==> f(i) <= f(j);
     export proc P(n: int) { assert n > 0 ==> f(n) >= 0; }`,
  );
  for (let run = 0; run < 2; run++) {
    const [{ verdict, diagnostics, stats }] = (await check(path, { cacheDir })).files;
    expect(verdict).toBe('unknown');
    expect(diagnostics).toMatchObject([{ line: 4, parties: [{ line: 3, label: 'the likely quantifier' }] }]);
    expect(stats.cached).toBeLessThan(stats.obligations);
  }
});

describe('one cause gives one error', () => {
  const queue = readFileSync('examples/michael-scott-queue.lam', 'utf8');

  test('a missing yield formula: with the yield, the values and the heap', async () => {
    const line = queue.split('\n').findIndex((text) => text.trim() === 'yield Link(t, n);') + 1;
    const { diagnostics, text } = await checkText(withoutYieldFormulas(queue).find((one) => one.line === line)!.text);
    expect(diagnostics).toHaveLength(1);
    expect(diagnostics[0].parties).toContainEqual(expect.objectContaining({ line, label: 'the fragment starts here' }));
    expect(text).toMatch(new RegExp(`The heap at line ${line}:\\n +head -> \\w+( -> \\w+)* -> null\\n`));
    expect(text).toMatch(/\w+ \([^)]*\bt\b[^)]*\) +.*position = -?\d/);
  });

  test('a fault in an inline procedure', async () => {
    const { diagnostics } = await checkText(`var x, y: int = 0, 0; invariant x >= 0;
      inline proc Check(a: int) { assert a > 0; }
      inline proc Lower() { x := -1; }
      inline proc Bump() { var t: int; t := y; y := t + 1; }
      export proc A(a: int) { call Check(a); } export proc B(a: int) { call Check(a); }
      export proc C() { call Lower(); } export proc D() { call Lower(); }
      export proc E() { call Bump(); } export proc F() { call Bump(); }`);
    expect(diagnostics.map(({ line, code }) => `${line} ${code}`)).toEqual(['1 invariant', '2 gate', '4 yield']);
  });

  test('faults with different causes are all reported', async () => {
    const { diagnostics } = await checkText(`var x: int = 0; invariant x >= 0;
      export proc A() { x := -1; }
      export proc B(a: int, b: int) { assert a > 0; assert b > 0; x := -2; }`);
    expect(diagnostics.map(({ code }) => code)).toEqual(['invariant', 'invariant', 'gate', 'gate']);
  });
});

test('a mover failure draws the heap that both steps start from', async () => {
  const { text } = await checkText(`type Node; const null: Node; var top: Node; var next: map<Node, Node>;
    right action SECOND() returns (n: Node) { assume top != null && next[top] == null; n := next[top]; }
    action LINK(n: Node) { assume n != null && n != top && next[n] == null; next[top] := n; }
    export proc P(n: Node) { var m: Node; call m := SECOND(); call LINK(n); }`);
  expect(text).toMatch(/The heap:\n +top -> n1 -> null\n +B's n -> n2 -> null\n/);
});
