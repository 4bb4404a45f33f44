import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { explore } from '../../src/index.js';
import { checkFile, checkText } from '../support/check.js';
import { outcomesOf } from '../support/outcomes.js';

const KINDS = ['serializable', 'snapshot', 'ignore_war'];

function race(kind: string, one: string, two: string) {
  return outcomesOf(`var x, y: int = 0, 0;
    var outcome: seq<int> = [];
    proc One() returns (r: int) { r := 0; transaction ${kind} { ${one} } }
    proc Two() returns (r: int) { r := 0; transaction ${kind} { ${two} } }
    proc main() { var a, b: int; par a := One() | b := Two(); atomic { outcome := [a, b, x, y]; } }`);
}

describe.each([
  ['a lost update', 'x := x + 1;', 'x := x + 1;', '[0, 0, 1, 0]', []],
  ['a dirty read', 'x := 1; x := 2;', 'r := x;', '[0, 1, 2, 0]', []],
  ['write skew', 'if (y == 0) { x := 1; }', 'if (x == 0) { y := 1; }', '[0, 0, 1, 1]', ['snapshot', 'ignore_war']],
  ['skew beside a write of the same value', 'y := y; x := 1 - y;', 'r := y; y := 1 - x;', '[0, 0, 1, 1]', []],
  ['read skew', 'x, y := 1, 1;', 'r := x; r := y - r;', '[0, 1, 1, 1]', ['ignore_war']],
  ['a read that does not repeat', 'x := 1;', 'r := x; r := x - r;', '[0, 1, 1, 0]', ['ignore_war']],
])('%s', (_, one, two, outcome, kinds) => {
  test.each(KINDS)('under %s', (kind) => {
    const outcomes = race(kind, one, two);
    expect(outcomes).not.toEqual([]);
    expect(outcomes.includes(outcome)).toBe((kinds as string[]).includes(kind));
  });
});

test('the doctors both leave under snapshot, and not under serializable', async () => {
  const path = 'examples/bugs/write-skew.lam';
  const serial = readFileSync(path, 'utf8').replaceAll('transaction snapshot', 'transaction serializable');
  const [skewed, safe] = [await explore(path), await explore(path, { sources: { [path]: serial } })];
  expect([skewed.verdict, skewed.model]).toEqual(['violation', { memory: 'sc', transactions: ['snapshot'] }]);
  expect([safe.verdict, safe.model]).toEqual(['none', { memory: 'sc', transactions: ['serializable'] }]);
});

test('neither an abort nor a wait for a fresher snapshot is a deadlock', async () => {
  const source = `var x: int = 0;
    proc Inc() { transaction snapshot { x := x + 1; } }
    proc Wait() { transaction snapshot { assume x == 2; } }
    proc main() { par Inc() | Inc() | Wait(); }`;
  expect((await explore('a.lam', { sources: { 'a.lam': source }, threads: 3 })).verdict).toBe('none');
});

const inside = (kind: string, code: string) =>
  `var x: int; var m: map<int, int>; function X(): int { x } action A() { } inline proc Note(g@1: int) { }
  proc P(c: map<int, int>) { var t: int; var d: map<int, int>; transaction ${kind} { ${code} } }`;

test.each([
  ['', '', 'syntax', '`serializable`, `snapshot` or `ignore_war`'],
  ['snapshott', '', 'syntax', 'did you mean `snapshot`'],
  ['snapshot', 'yield;', 'type', '`yield` cannot stand in a transaction'],
  ['snapshot', 'atomic { }', 'type', '`atomic` cannot stand in a transaction'],
  ['snapshot', 'transaction snapshot { }', 'type', 'remove the inner one'],
  ['snapshot', 'if (cas(x, 0, 1)) { }', 'type', '`cas` cannot stand in a transaction'],
  ['snapshot', 'call A();', 'type', 'a call of `A` cannot stand'],
  ['snapshot', 'assert wrote(x);', 'name', 'belongs in the loop invariants and hints'],
  ['serializable', 'x := 1; assert@1 !wrote(x);', 'type', 'keeps no record of its writes'],
  ['snapshot', 'm[0] := 1; assert@1 !wrote(m);', 'type', '`wrote` takes one location'],
  ['snapshot', 'call Note(x);', 'type', 'a ghost argument that reads a global'],
  ['snapshot', 'm := c; m[0] := 1;', 'unsupported', 'so does its part `m[...]`'],
  ['ignore_war', 't := X();', 'type', 'does not say which reads it makes'],
  ['ignore_war', 'd := m; m[0] := 1;', 'unsupported', 'reads several locations at once'],
])('refuses `transaction %s { %s }`', async (kind, code, expected, words) => {
  const { verdict, codes, text } = await checkText(inside(kind, code));
  expect({ verdict, codes }, text).toEqual({ verdict: 'invalid', codes: [expected] });
  expect(text).toContain(words);
});

test.each([
  ['abstract read m[0] as v :: true;', 'does not name what is read'],
  ['abstract read x as v :: v > 0 || self == nobody;', 'cannot depend on `self`'],
  ['abstract read m[k] as v :: true;', 'no action reads `m`'],
  ['drain empty P;', 'has no store buffers'],
])('refuses `%s`', async (tactic, words) => {
  const sources = { 'a.lam': inside('ignore_war', 't := x;'), 'a.proof': `program "a.lam"; ${tactic} qed;` };
  expect((await checkFile('a.proof', sources)).text).toContain(words);
});
