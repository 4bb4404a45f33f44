// Each test plants a fault that the builder of checker programs could have.
import { describe, expect, test } from 'vitest';
import { TRUE } from '../../src/core/build.js';
import { openProgram } from '../../src/driver/open.js';
import { auditInterference } from '../../src/rules/layers/audit.js';
import { checkerOf } from '../../src/rules/layers/checker/checker.js';
import { Layer } from '../../src/rules/layers/layer.js';

const read = (text: string) => openProgram('a.lam', { sources: { 'a.lam': text } }).program;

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
  const duties = checkers.flatMap(({ claims }) =>
    [...claims].filter(([, claim]) => 'end' in claim).map(([stmt]) => stmt),
  );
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
      expect(() => auditInterference(layer, changed(duty, { end: {} }))).toThrow('is assumed, and not checked');
  });

  test('accepts no shortcut that overlooks a write', () => {
    expect(() => auditInterference(layer, changed(duties[0], { trivialIf: TRUE }))).toThrow('not checked');
  });
});
