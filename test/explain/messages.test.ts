import { describe, expect, test } from 'vitest';
import { checkFile, checkText } from '../support/check.js';

const brief = async (text: string) =>
  (await checkText(text)).diagnostics.map(({ line, code, message, help }) => ({ line, code, message, help }));

describe('input errors', () => {
  test('one run reports several syntax errors', async () => {
    const found = await brief(
      'var x: int = 0\nprocedure P() { }\nproc main() {\n  x = 1;\n  P();\n  yeild;\n  x := (1 + ;\n}',
    );
    expect(found).toMatchObject([
      { line: 1, message: 'a `;` is missing here' },
      { line: 2, help: 'write `proc`' },
      { line: 4, help: 'assignment is `:=`' },
      { line: 6, help: 'did you mean `yield`?' },
      { line: 7, message: 'expected an expression, found `;`' },
    ]);
  });

  test('one run reports several name and type errors, with suggestions', async () => {
    const found = await brief(`datatype List { Nil, Cons(head: int, tail: List) }
      var counter: int; var list: Lsit;
      action BUMP() { }
      proc main() {
        var l: List;
        countr := 1;
        counter := true;
        call BUMB();
        assert l.haed == 1;
        list := Nil;
      }`);
    expect(found).toMatchObject([
      { line: 2, code: 'name', help: 'did you mean `List`?' },
      { line: 6, code: 'name', help: 'did you mean `counter`?' },
      { line: 7, code: 'type', message: 'expected int, but `true` is bool' },
      { line: 8, code: 'name', help: 'did you mean `BUMP`?' },
      { line: 9, code: 'name', help: 'did you mean `head`?' },
    ]);
  });

  test.each([
    ['function f(x: int): int { f(x) }', 'defined in terms of itself'],
    ['action A() { call B(); } action B() { call A(); }', 'calls itself'],
    ['type T = set<T>;', 'refers to itself'],
    ['datatype S { More(rest: S) }', 'no finite value'],
    ['datatype S { More(rest: map<int, S>) }', 'no finite value'],
    ['datatype S { More(rest: map<int, set<S>>) }', 'through the members of `set<S>`'],
    ['datatype S { More(rest: map<seq<S>, int>) }', 'through the keys of `map<seq<S>, int>`'],
    ['inline proc P() { call P(); }', 'calls itself'],
    ['proc P(n: int) { n := 1; }', 'read-only'],
    ['proc P(n: int) { assert 0 < n < 2; }', 'comparisons do not chain'],
    ['proc P(n: int, s: set<int>) { assert !n in s; }', '`!` binds more tightly'],
    ['action A() { while (true) { } }', 'a loop cannot stand in an action'],
    ['var x: int; var x: bool;', 'declared twice'],
    ['/* open', 'this comment never ends'],
  ])('%s', async (text, message) => {
    expect(await checkText(text)).toMatchObject({ verdict: 'invalid', text: expect.stringContaining(message) });
  });

  test('an error in an import points into that file', async () => {
    const { diagnostics } = await checkText('import "lib/a.lam";', { 'lib/a.lam': '\nvar x: integer;' });
    expect(diagnostics).toMatchObject([{ path: 'lib/a.lam', line: 2, column: 8, source: ['var x: integer;'] }]);
  });

  test('a file that is imported along two ways counts once', async () => {
    const files = { 'a.lam': 'import "c.lam";', 'b.lam': 'import "./c.lam";', 'c.lam': 'var x: int;' };
    expect((await checkText('import "a.lam"; import "b.lam"; proc main() { x := 1; }', files)).verdict).toBe(
      'verified',
    );
  });
});

describe('failures', () => {
  const conformance = async (name: string) => (await checkFile(`test/programs/conformance/${name}.lam`)).text;

  test('a false mover claim shows both actions and both orders, with small values', async () => {
    const text = await conformance('wrong-right-mover');
    expect(text).toContain('right action READ() returns (v: int) { v := x; }');
    expect(text).toContain('atomic action WRITE(v: int) { x := v; }');
    const [, start, written] =
      /From x = ([012]), with thread A running READ\(\) and thread B running WRITE\(([012])\)/.exec(text)!;
    expect(text).toContain(`READ then WRITE   v = ${start}   x = ${written}`);
    expect(text).toContain(`WRITE then READ   v = ${written}   x = ${written}`);
  });

  test('a missing yield shows the path with its letters, and the place that mends it', async () => {
    const text = await conformance('wrong-missing-yield');
    expect(text).toMatch(/N +line 7 +t := x;.*\n +N +line 8 +x := t \+ 1;/);
    expect(text).toContain('help: add `yield;` before line 8');
  });

  test('a lost update shows the run, and what the specification would do', async () => {
    expect(await conformance('wrong-lost-update')).toMatch(/line 8 +other threads run +x = \d[^]*INC +gives x = \d/);
  });

  test('the failing part of a formula is named, inside functions and quantifiers', async () => {
    const { text } = await checkText(`var a: map<int, int> = map i: int :: 0;
      function Fine(i: int): bool { a[i] >= 0 && a[i] < 5 }
      invariant forall i: int :: Fine(i);
      export proc Spoil() { a[1] := 7; }`);
    expect(text).toContain('Then `a[i] < 5` is false for i = 1.');
    expect(text).toMatch(/a = \[.*1: 7/);
  });

  test("values are in the user's notation", async () => {
    const { text } = await checkText(`type Node; const null: Node; datatype Box { Empty, Full(item: int) }
      export proc P(n: Node, b: Box, q: seq<int>, s: set<int>, t: Thread) {
        assert !(n == null && b == Full(-3) && q == [1, 2] && s == {2} && t == nobody);
      }`);
    expect(text).toContain('n = null, b = Full(-3), q = [1, 2], s = {2}, t = nobody');
  });
});

describe('verdicts', () => {
  test('what is trusted is listed', async () => {
    const { verdict, assumptions } = await checkText(`const N: int; axiom N > 0;
      var x: int;
      action SET(v: int) { assert v < N; x := v; }
      proc Store@0(v: int) refines SET;
      export proc Set(v: int) refines SET { call Store(v); }`);
    expect(verdict).toBe('verified');
    expect(assumptions).toEqual([
      'axiom N > 0 (test.lam:1)',
      'clients call Set only when the gate of SET holds (test.lam:3)',
      'Store has no body, and is taken to be SET (test.lam:4)',
    ]);
  });

  test('pairs with disjoint footprints cost no query', async () => {
    const modules = Array.from(
      { length: 30 },
      (_, i) => `var x${i}: int; both action READ${i}@1() returns (v: int) { v := x${i}; }`,
    );
    expect(await checkText(modules.join('\n'))).toMatchObject({ verdict: 'verified', stats: { solverQueries: 0 } });
  });
});
