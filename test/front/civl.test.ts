// The reader of .bpl files, beyond the verdicts that programs/civl/ states.
import { expect, test } from 'vitest';
import { movers, show } from '../../src/index.js';
import { checkFile, checkText } from '../support/check.js';

const checkBoogie = (text: string): ReturnType<typeof checkFile> => checkFile('test.bpl', { 'test.bpl': text });

const YIELDS = 'procedure {:yields} {:layer 1}';
const KEYS = 'function {:inline} {:linear "key"} Only(k: int): [int]bool { (lambda j: int :: j == k) }\n';

test.each([
  [`${YIELDS} P();`, 'P has no body to check'],
  ['procedure {:verify false} P() { assert false; }', 'P has no body to check'],
  ['const c: int; axiom c > 0;', 'c > 0'],
  ['function f(i: int): int { if i > 0 then f(i - 1) else 0 }', 'function f'],
  ['procedure P() returns (r: int) free ensures r > 0; { }', '`free ensures r > 0` of P holds'],
  ['procedure P(i: int) { while (*) free invariant i > 0; { } }', '`free invariant i > 0` of P holds'],
  ['procedure P(i: int) requires i > 0; { call P(i); }', 'P, which nothing calls, starts where `requires i > 0` holds'],
  [`${YIELDS} {:left} {:terminates} P() { call P(); }`, 'the recursion of P ends'],
  [`${YIELDS} {:left} P() { while (*) invariant {:terminates} {:layer 1} true; { } }`, 'a loop of P ends'],
  [`procedure G() { assume false; } ${YIELDS} P() { yield; call G(); yield; }`, '`assume false` in G rules out no'],
  [`procedure G() { call G(); } ${YIELDS} P() { yield; call G(); yield; }`, 'the recursion of G ends'],
  [`procedure G() { while (*) { } } ${YIELDS} P() { yield; call G(); yield; }`, 'a loop of G ends'],
  [`${KEYS} var {:linear "key"} a, b: int;`, 'the linear globals start with disjoint permissions'],
  [`${KEYS} procedure P({:linear "key"} k: int) { }`, 'the linear arguments of P are disjoint'],
  [
    `procedure {:atomic} {:layer 2} A(i: int) { assert i > 0; } ${YIELDS} {:refines "A"} P(i: int) { yield; }`,
    'P is called only when the gate of A holds',
  ],
])('lists what it trusts in %s', async (source, trusted) => {
  const { verdict, assumptions, text } = await checkBoogie(source);
  expect(verdict, text).toBe('verified');
  expect(assumptions, text).toHaveLength(1);
  expect(text).toContain(trusted);
});

test('does not list a precondition that a caller proves', async () => {
  const { verdict, assumptions } = await checkBoogie(
    'procedure P(i: int) requires i > 0; { } procedure Q() { call P(1); }',
  );
  expect({ verdict, assumptions }).toEqual({ verdict: 'verified', assumptions: [] });
});

test.each([
  ['syntax', 'procedure P() {\n  havoc ;\n}', 2, 9],
  ['name', '/* a /* nested */\ncomment */ axiom missing;', 2, 18],
  ['type', 'procedure P() {\r\n  assert 1 + true > 0;\r\n}', 2, 14],
  ['gate', 'procedure P(i: int) {\n  goto L;\n  L: assert i > 0;\n}', 3, 6],
])('points a %s error into the source', async (code, source, line, column) => {
  expect((await checkBoogie(source)).diagnostics).toMatchObject([{ code, line, column }]);
});

test.each([
  ['var r: real;', '`real`'],
  ['axiom 1bv8 == 1bv8;', 'bit vectors'],
  ['function id<T>(x: T): T;', 'type parameters'],
  ['var i: int where i > 0;', '`where` clauses'],
  ['procedure P() { free call P(); }', '`free call`'],
  ['procedure P(); ensures |{ A: return true; }|;', 'code expressions'],
  ['procedure P() { goto A, B; A: goto B; B: goto A; }', 'entered in its middle'],
  ['procedure P() { } implementation P() { }', 'several implementations'],
  ['procedure {:inline 1} P() { while (*) { } }', 'a loop in an `{:inline}` procedure'],
  ['procedure {:inline 1} P() { call P(); }', 'a recursive `{:inline}` procedure'],
  [`${YIELDS} P(); procedure {:atomic} {:layer 2} A() { async call P(); }`, 'pending asyncs'],
])('names what it does not support in %s', async (source, construct) => {
  const { diagnostics } = await checkBoogie(source);
  expect(diagnostics).toMatchObject([{ code: 'unsupported', message: expect.stringContaining(construct) }]);
});

test.each([
  'yield procedure {:layer 1} P() { }',
  'yield invariant {:layer 1} I();',
  'action {:layer 1} A() { }',
  'left action {:layer 1} A() { }',
  '>-< action {:layer 1} A() { }',
  'datatype Pair { Pair(a: int, b: int) }',
  'var s: Set int;',
  'const c: int uses { axiom c > 0; }',
  'procedure P({:linear} t: One int) { }',
  'procedure P(t: T) { assert t->a > 0; }',
  'procedure P(t: T) { assert t is Pair; }',
  'procedure P() { m[0]->a := 1; }',
  'procedure P(t: T) { Pair(a, b) := t; }',
  'procedure {:yield_invariant} {:layer 1} I();',
  `${YIELDS} P() { while (*) invariant {:yields} true; { } }`,
])('recognises a later Civl in %s', async (source) => {
  const { diagnostics } = await checkBoogie(source);
  expect(diagnostics).toMatchObject([{ code: 'unsupported', message: expect.stringContaining('a later Civl') }]);
});

test('shows the concurrent program and the checker program as .lam source', () => {
  const path = 'test/programs/civl/linear-keys.bpl';
  expect(show(path)).toContain('call PUT(k, k);');
  expect(show(path)).toMatch(/proc Fresh.*\n +\/\/ The source has no body/);
  expect(show(path, { checker: true })).toContain('cell[k] == k');
  const printed = [
    show('test/programs/civl/goto-is-an-if.bpl'),
    show(path, { checker: true }),
    show('a.bpl', { sources: { 'a.bpl': `${KEYS} var {:linear "key"} k#0: int;`.replaceAll('key', '1') } }),
  ];
  for (const text of printed) expect(() => show('a.lam', { sources: { 'a.lam': text } }), text).not.toThrow();
});

test('tabulates movers', async () => {
  const layers = await movers('test/programs/civl/synchronised-async.bpl', { layer: 1 });
  expect(layers).toMatchObject([
    { layer: 1, actions: [{ name: 'BUMP', declared: 'left', line: 4 }, { name: 'Pause' }] },
  ]);
});

test.each([
  ['export proc P() returns (r: int) free ensures r > 0; { }', 'syntax'],
  ['left proc {:terminates} P() { call P(); }', 'syntax'],
  ['left proc P() { call P(); } proc main() { call P(); }', 'termination'],
  ['ghost action G() { assume false; } proc main() { call G(); }', 'blocking'],
  ['import "a.bpl"; proc main() { }', 'syntax'],
])('a .lam file gets no such trust: %s', async (source, code) => {
  const { codes, text } = await checkText(source, { 'a.bpl': `${YIELDS} P();` });
  expect(codes, text).toEqual([code]);
});
