// `guarded_by`, beyond the verdicts that programs/guards/ states.
import { describe, expect, test } from 'vitest';
import { completion } from '../../src/editor/completion.js';
import { hover } from '../../src/editor/hover.js';
import { openProgram } from '../../src/driver/open.js';
import { explore, show } from '../../src/index.js';
import { proposeGuards } from '../../src/infer/guards.js';
import { generatedWithGuards } from '../soundness/cases.js';
import { Soundness } from '../soundness/compare.js';
import type { Family } from '../soundness/families.js';
import { exposes } from '../soundness/power.js';
import { prove } from '../soundness/prove.js';
import { checkFile, pool } from '../support/check.js';

describe('reports', () => {
  test('a failure names the access and the guard', async () => {
    const direct = await checkFile('test/programs/guards/wrong-write.lam');
    expect(direct.text).toContain('this step can access `x` without its guard `m == self` in main at layer 1');
    const called = await checkFile('test/programs/guards/wrong-accessor-call.lam');
    expect(called.text).toContain('this call can access `x` without its guard `lockOwner == self` in Set at layer 2');
    expect(called.text).toContain('the access');
  });

  test('so does a search', async () => {
    const [{ code, message }] = (await explore('test/programs/guards/wrong-other-key.lam')).diagnostics;
    expect([code, message]).toEqual(['gate', 'thread main accesses `a` without its guard `k :: holder[k] == self`']);
  });

  test('a gate is shown at the layers where its guard is real', () => {
    const gates = (layer: number) =>
      show('test/programs/guards/standard-lock.lam', { layer }).match(/assert lockOwner == self/g)?.length ?? 0;
    // At layer 1, only the specifications have them.
    expect([1, 2, 3].map(gates)).toEqual([2, 5, 0]);
  });
});

describe('in an editor', () => {
  const text =
    'var h: map<int, Thread>;\nvar a: map<int, int> guarded_by k :: h[k] == self;\nproc main() { a[0] := 1; }';
  const subject = (source: string) => ({ path: 'a.lam', sources: { 'a.lam': source } });
  const shownAt = (needle: string) => hover(subject(text), text.indexOf(needle))?.paragraphs[0];
  const offered = (source: string) => completion(subject(source), source.length).map(({ label }) => label);

  test('hover shows the guard, and resolves the names in it', () => {
    expect(shownAt('a[0]')).toContain('var a: map<int, int> guarded_by k :: h[k] == self');
    expect(shownAt('h[k]')).toContain('var h: map<int, Thread>');
    expect(shownAt('k] ==')).toContain('k: int');
  });

  test('completion offers the keyword for globals, and the key inside it', () => {
    expect(offered('var x: int ')).toEqual(['guarded_by', 'write_guarded_by']);
    expect(offered('var x: int = 0 ')).toContain('guarded_by');
    expect(offered('proc P() { var x: int ')).not.toContain('guarded_by');
    expect(offered('var a: map<int, int> guarded_by key :: ')).toContain('key');
  });
});

describe('generated programs', () => {
  const SEED = 1;
  const GUARDS: Family = { scripts: false, waives: ({ claim }) => claim.startsWith('the guard of ') };
  // If the generator changes, look for the first index that `exposes` accepts.
  const WITNESS = 3;

  test('none is verified and has a violation', async () => {
    const tally = new Soundness('guarded');
    for (let index = 0; index < 12; index++) await tally.add(generatedWithGuards(SEED, index), pool);
    expect(tally.disagreements).toEqual([]);
    expect(Math.min(tally.counts.verified, tally.counts.rejected)).toBeGreaterThan(1);
  });

  test('one exposes a prover that does not prove guards', async () => {
    const subject = generatedWithGuards(SEED, WITNESS);
    expect(await exposes(subject, GUARDS, pool)).toBe(true);
    expect((await prove(subject, pool)).verdict).toBe('rejected');
  });
});

describe('proposals', () => {
  const proposals = (path: string, text?: string) =>
    proposeGuards(openProgram(path, { sources: text ? { [path]: text } : {} }).program).map(
      ({ global, guard }) => `${global.name}: ${guard}`,
    );
  const ONE = `var m: Thread = nobody; var x: int;
    action LOCK() { assume m == nobody; m := self; }
    inline proc Unlock() { m := nobody; }`;
  const MANY = `import "std/node-locks.lam"; var next: map<Node, Node>;`;
  const LIBRARY = 'import "std/lock.lam"; var x: int;';
  const [BY_M, BY_KEY] = [['x: m == self'], ['next: k :: holder[k] == self']];

  test.each<[string, string, string[]]>([
    ['a critical section', `${ONE} export proc P() { call LOCK(); x := 1; call Unlock(); }`, BY_M],
    ['an access after it', `${ONE} export proc P() { call LOCK(); x := 1; call Unlock(); x := 2; }`, []],
    ['a lock on one branch', `${ONE} export proc P() { if (*) { call LOCK(); } x := 1; }`, []],
    ['a release in a loop', `${ONE} export proc P() { call LOCK(); while (*) { x := 1; call Unlock(); } }`, []],
    ['no write', `${ONE} export proc P() { call LOCK(); var t: int = x; }`, []],
    ['a spin', `${ONE} export proc P() { while (!cas(m, nobody, self)) { } x := 1; }`, BY_M],
    [
      'a spin on a flag',
      `${ONE} export proc P() { var ok: bool = false; while (!ok) { ok := cas(m, nobody, self); } x := 1; }`,
      BY_M,
    ],
    ['a failed attempt', `${ONE} export proc P() { if (!cas(m, nobody, self)) { x := 1; } }`, []],
    ['a callee', `${ONE} proc Q() { x := 1; } export proc P() { call LOCK(); call Q(); }`, BY_M],
    ['a child', `${ONE} proc Q() { x := 1; } export proc P() { call LOCK(); async Q(); }`, []],
    [
      'recursion',
      `${ONE} proc Q() { if (*) { call Q(); x := 2; } } export proc P() { call Q(); call LOCK(); x := 1; }`,
      [],
    ],
    [
      'a guard already',
      `${ONE.replace('x: int', 'x: int guarded_by true')} export proc P() { call LOCK(); x := 1; }`,
      [],
    ],
    [
      'specifications',
      `${LIBRARY} export proc P@2() { call Acquire(); x := 1; call Release(); }`,
      ['x: lockOwner == self'],
    ],
    ['an entry', `${MANY} export proc P@2(n: Node) { call Lock(n); next[n] := n; call Unlock(n); }`, BY_KEY],
    ['another entry', `${MANY} export proc P@2(n: Node, o: Node) { call Lock(n); next[o] := n; }`, []],
    [
      'a key that changes',
      `${MANY} export proc P@2(n: Node) { var p: Node = n; call Lock(p); p := next[p]; next[p] := n; }`,
      [],
    ],
    [
      'lock coupling',
      `${MANY} export proc P@2(n: Node) {
        var p, c: Node; p := n; call Lock(p);
        while (*) { c := next[p]; call Lock(c); call Unlock(p); p := c; }
        next[p] := n;
      }`,
      BY_KEY,
    ],
  ])('%s', (_, text, expected) => expect(proposals('a.lam', text)).toEqual(expected));

  test('accessors', () => expect(proposals('examples/counter.lam')).toEqual(['count: lockOwner == self']));
});
