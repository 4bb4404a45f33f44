// The checks that guard against faults in Laminar itself. Each test plants such a fault.
import { describe, expect, test } from 'vitest';
import { openProgram } from '../../src/driver/open.js';
import { auditInterference } from '../../src/rules/layers/audit.js';
import { checkerOf } from '../../src/rules/layers/checker/checker.js';
import { Layer } from '../../src/rules/layers/layer.js';
import { equal, integer, operation, ref, TRUE } from '../../src/core/build.js';
import { sameExpr } from '../../src/core/equality.js';
import { BOOL, INT } from '../../src/core/types.js';
import { validate } from '../../src/core/validate/program.js';

const read = (text: string) => openProgram('a.lam', { sources: { 'a.lam': text } }).program;

describe('the validator', () => {
  const SOURCE = `var x: int = 0; action A(n: int) returns (r: int) { }
    proc Q() { var other: int; }
    export proc P(n: int) { var l: int; call l := A(n); }`;
  const faults = {
    'a condition reads a global': ({ x, span }) => ({ kind: 'if', condition: equal(x, x), then: [], else: [], span }),
    'an argument reads a global': ({ x, stmt }) => ({ ...stmt, call: { ...stmt.call, args: [x] } }),
    'a result is a global': ({ x, stmt }) => ({ ...stmt, call: { ...stmt.call, results: [x.variable] } }),
    'this does not fit A': ({ stmt }) => ({ ...stmt, call: { ...stmt.call, args: [] } }),
    'several shared accesses': ({ x, span }) => ({ kind: 'assign', targets: [x], values: [x], span }),
    'this cannot be assigned': ({ n, span }) => ({ kind: 'assign', targets: [n], values: [integer(0n)], span }),
    'do not fit their targets': ({ x, span }) => ({ kind: 'assign', targets: [x], values: [TRUE], span }),
    '`other` is not in scope': ({ other, span }) => ({ kind: 'assert', formula: equal(other, other), span }),
    '`lt` is ill typed': ({ n, span }) => ({ kind: 'assume', formula: operation('lt', BOOL, n, TRUE), span }),
    '`old` is out of place': ({ x, n, span }) => ({
      kind: 'assume',
      formula: equal(n, { kind: 'old', type: INT, args: [x] }),
      span,
    }),
    'a jump has no target': ({ span }) => ({ kind: 'break', target: {}, span }),
    '`return` leaves a block': ({ span }) => ({ kind: 'atomic', locals: [], body: [{ kind: 'return', span }], span }),
    '`yield` stands inside one step': ({ span }) => ({
      kind: 'atomic',
      locals: [],
      body: [{ kind: 'yield', layers: [], clauses: [], span }],
      span,
    }),
    'a transaction is left': ({ span }) => ({
      kind: 'block',
      target: {},
      body: [],
      transaction: { invariants: [] },
      span,
    }),
  };

  test.each(Object.entries(faults))('notices that %s', (fault, make) => {
    const program = read(SOURCE);
    const [q, p] = program.procedures;
    const [stmt] = p.body!;
    const body = [
      make({ x: ref(program.globals[0]), n: ref(p.inputs[0]), other: ref(q.locals[0]), stmt, span: stmt.span }),
    ];
    expect(() => validate({ ...program, procedures: [q, { ...p, body }] }, 'a test')).toThrow(fault);
  });
});

describe('the audit', () => {
  const layer = new Layer(
    read(`var x, y: int = 0, 0; invariant x >= 0; rely old(x) <= x;
      action UP() { x := x + 1; }
      proc Q() requires x >= 1; ensures x >= 2; { call UP(); }
      export proc P() {
        call UP(); yield x + y >= 0; async UP();
        while (*) invariant x >= 1; { call Q(); if (*) { return; } }
      }`),
    1,
  );
  const checkers = [...checkerOf(layer)];
  const duties = checkers.flatMap(({ claims }) => [...claims].filter(([, { keeps }]) => keeps).map(([stmt]) => stmt));
  const changed = (duty: object, change: object) =>
    checkers.map((checker) => ({
      ...checker,
      claims: new Map(
        [...checker.claims].map(([stmt, claim]) => [stmt, stmt === duty ? { ...claim, ...change } : claim]),
      ),
    }));

  test('misses any one check at the end of any one fragment', () => {
    auditInterference(layer, checkers);
    expect(duties.length).toBeGreaterThan(40);
    for (const duty of duties)
      expect(() => auditInterference(layer, changed(duty, { keeps: undefined }))).toThrow(
        'is assumed, and not checked',
      );
  });

  test('accepts no shortcut that overlooks a write', () => {
    expect(() => auditInterference(layer, changed(duties[0], { trivialIf: TRUE }))).toThrow('not checked');
  });
});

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
