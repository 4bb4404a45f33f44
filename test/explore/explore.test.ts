// A program under programs/ can state what a search finds: `// explore: violation|none [FLAGS]`.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explore, ProofSession, type ExploreOptions } from '../../src/index.js';
import { plain } from '../../src/tui/text.js';
import { ProverCommands } from '../../src/tui/prover-commands.js';
import { filesUnder, isStructure } from '../support/check.js';
import { laminar, scratch } from '../support/cli.js';

async function search(text: string, options: ExploreOptions = {}) {
  const result = await explore('test.lam', { sources: { 'test.lam': text }, ...options });
  return { ...result, outcome: result.diagnostics[0]?.code ?? result.verdict };
}

const labelled = filesUnder('test/programs', '.lam').flatMap((path) => {
  const [, want, flags] = /^\/\/ explore: (\w+)(.*)$/m.exec(readFileSync(path, 'utf8')) ?? [];
  const bounds = [...(flags ?? '').matchAll(/--(\w+) (\d+)/g)].map(([, name, value]) => [name, Number(value)]);
  return want ? [{ path, want, bounds: Object.fromEntries(bounds) }] : [];
});

test.each(labelled)('$path', async ({ path, want, bounds }) => {
  const { verdict, schedule, diagnostics } = await explore(path, bounds);
  expect(verdict).toBe(want);
  if (schedule) expect((await explore(path, { replay: schedule })).diagnostics).toEqual(diagnostics);
});

const proved = ['examples', 'proofs'].flatMap((folder) => filesUnder(folder, '.lam'));

test.each(proved.filter((path) => !path.includes('bugs') && !isStructure(path)))(
  '%s has no violation',
  async (path) => {
    // Its counters grow for ever, so no search of it ends.
    if (path.includes('apprentice')) expect((await explore(path, { maxStates: 500 })).verdict).toBe('incomplete');
    else expect((await explore(path)).verdict).toBe('none');
  },
);

describe.each([
  ['aba', 'linearizability'],
  ['check-then-act', 'gate'],
  ['lock-order', 'deadlock'],
  ['lost-update', 'linearizability'],
  ['peterson-without-fence', 'gate'],
  ['use-after-free', 'gate'],
  ['wrapping-counter', 'linearizability'],
  ['write-skew', 'gate'],
])('examples/bugs/%s.lam', (name, code) => {
  test.each([{}, { symmetry: false }, { partialOrder: false }, { hashing: false }])('is found with %o', async (off) => {
    const { diagnostics } = await explore(`examples/bugs/${name}.lam`, off);
    expect(diagnostics.map((finding) => finding.code)).toEqual([code]);
  });
});

const LOCK = `var held: bool = false;
  action LOCK() { assume !held; held := true; }
  action UNLOCK() { held := false; }`;

describe('what counts as a violation', () => {
  test.each([
    ['an axiom bounds a constant', 'const n: int; axiom n > 5; proc main() { assert n > 5; }', 'none'],
    ['a constant beyond the usual values', 'const n: int; axiom n > 5; proc main() { assert n < 6; }', 'gate'],
    [
      'a quantified axiom bounds a function',
      'function f(i: int): int; axiom forall i: int :: f(i) > i; export proc P(i: int) { assert f(i) > i; }',
      'none',
    ],
    ['an initial value is arbitrary', 'var b: bool; proc main() { assert b; }', 'gate'],
    ['an initial value is chosen once', 'var m: map<int, bool>; proc main() { assert m[7] == m[7]; }', 'none'],
    ['annotations are ignored', 'var x: int = 0; invariant x == 1; export proc P() { yield false; }', 'none'],
    [
      'a mover claim is not trusted',
      `var x: int = 0; both action INC() { x := x + 1; } both action GET() returns (v: int) { v := x; }
       export proc P() { var v: int; call INC(); call v := GET(); assert v != 2; call INC(); }`,
      'gate',
    ],
    [
      "a client breaks the specification's gate",
      `var n: int = 0; action TAKE() { assert n > 0; n := n - 1; }
       export proc Take() refines TAKE { atomic { assert n > 0; n := n - 1; } }`,
      'none',
    ],
    [
      'an operation without results leaves the wrong state',
      'var x: int = 0; action SET() { x := 1; } export proc Set() refines SET { x := 2; }',
      'linearizability',
    ],
    [
      'a call that is still running explains a result',
      `var x@[1,2]: int = 0; var y@[0,1]: int = 0;
       action SET() { x := 1; } action GET() returns (v: int) { v := x; }
       export proc Set() refines SET { y := 1; y := 1; }
       export proc Get() returns (v: int) refines GET { v := y; }`,
      'none',
    ],
    [
      'a result is stale',
      `var x@[1,2]: int = 0; var y@[0,1]: int = 0; var cache@[0,1]: int = 0;
       action SET() { x := 1; } action GET() returns (v: int) { v := x; }
       export proc Set() refines SET { y := 1; }
       export proc Get() returns (v: int) refines GET { v := cache; atomic { cache := y; } }`,
      'linearizability',
    ],
    ['a lock is taken twice', `${LOCK} export proc P() { call LOCK(); call LOCK(); call UNLOCK(); }`, 'deadlock'],
    [
      'a spin lock is taken twice',
      `var held: bool = false; proc Lock() { while (!cas(held, false, true)) { } }
       export proc P() { call Lock(); call Lock(); held := false; }`,
      'deadlock',
    ],
    [
      'a further call could end the wait',
      `var n: int = 0; export proc Put() { atomic { n := n + 1; } }
       export proc Take() { atomic { assume n > 0; n := n - 1; } }`,
      'none',
    ],
    [
      'a thread keeps guessing, and the right value is outside the instance',
      'var x: int = 7; export proc P() { var k: int; while (true) { havoc k; if (x == k) { return; } } }',
      'none',
    ],
    [
      'the instance runs out of values',
      `type Node; var used: set<Node> = {};
       export proc New() { var n: Node; atomic { havoc n; assume !(n in used); used := used + {n}; } }`,
      'none',
    ],
  ])('%s', async (_, text, outcome) => {
    const result = await search(text);
    expect(result.outcome, JSON.stringify(result.diagnostics[0] ?? result.reason)).toBe(outcome);
  });

  test('a higher layer runs actions in place of their procedures', async () => {
    const text = `var x: int = 0; action INC() { x := x + 1; }
      proc Inc@1() refines INC { x := 0; }
      proc main@2() { call Inc(); assert x == 1; }`;
    expect((await search(text)).outcome).toBe('gate');
    expect((await search(text, { layer: 2 })).outcome).toBe('none');
    await expect(search(text, { layer: 9 })).rejects.toThrow(/layer/);
  });
});

describe('an unfinished search says why', () => {
  const ENDLESS = 'var x: int = 0; proc main() { while (true) { atomic { x := x + 1; } } }';

  test.each([
    [{ maxStates: 50 }, /50 states/],
    [{ seconds: 0.01 }, /0.01 s/],
    [{ megabytes: 1 }, /1 MB/],
  ])('at the limit %o', async (limit, reason) => {
    expect(await search(ENDLESS, limit)).toMatchObject({
      verdict: 'incomplete',
      reason: expect.stringMatching(reason),
    });
  });

  test('on a formula that it cannot evaluate', async () => {
    const { verdict, reason } = await search('proc main() { assert forall i: int :: exists j: int :: j * j > i; }');
    expect(verdict).toBe('incomplete');
    expect(reason).toMatch(/infinitely many values/);
  });

  test('it can be cancelled', async () => {
    const control = new AbortController();
    await expect(search(ENDLESS, { signal: control.signal, onProgress: () => control.abort() })).rejects.toThrow();
  });
});

describe('the command', () => {
  const RACE = 'var x: int = 0;\nexport proc P() { x := 1; assert x == 1; x := 0; }\n';
  const WEAK = 'var x: int = 0;\nexport proc P() { assert x == 0; }\n';

  test('has a status for each result', () => {
    const folder = scratch({ 'race.lam': RACE, 'weak.lam': WEAK, 'bad.lam': 'proc' });
    const status = (...args: string[]) => laminar(['explore', ...args], folder).status;
    expect([status('weak.lam'), status('race.lam'), status('bad.lam')]).toEqual([0, 1, 2]);
    expect(status('race.lam', '--max-states', '1')).toBe(3);
    expect(laminar(['explore', 'race.lam', '--threads', '1', '--json'], folder).json().files[0]).toMatchObject({
      verdict: 'none',
      bounds: { threads: 1, ops: 2, values: 2, layer: 1 },
    });
  });

  test('saves a schedule and replays it', () => {
    const folder = scratch({ 'race.lam': RACE, 'fixed.lam': RACE.replace('x := 0; }', 'x := 1; }'), 'no.json': '[]' });
    const found = laminar(['explore', 'race.lam', '--save', 'bug.json'], folder);
    const again = laminar(['explore', 'race.lam', '--replay', 'bug.json'], folder);
    expect(again.status).toBe(1);
    expect(again.stdout.split('\n\n')[0]).toBe(found.stdout.split('\n\n')[0]);
    expect(laminar(['explore', 'fixed.lam', '--replay', 'bug.json'], folder).status).toBe(3);
    expect(laminar(['explore', 'race.lam', '--replay', 'no.json'], folder).stderr).toContain('is not a schedule');
    expect(laminar(['explore', 'race.lam', '--save', 'race.lam'], folder).status).toBe(2);
    expect(readFileSync(join(folder, 'race.lam'), 'utf8')).toBe(RACE);
    laminar(['explore', 'fixed.lam', '--save', 'none.json'], folder);
    expect(existsSync(join(folder, 'none.json'))).toBe(false);
  });

  test('follows a failed check, and leaves its verdict alone', () => {
    const folder = scratch({ 'race.lam': RACE, 'weak.lam': WEAK });
    const runs = [['race.lam'], ['weak.lam'], ['race.lam', '--no-explore']].map((args) =>
      laminar(['check', ...args], folder),
    );
    expect(runs.map(({ status }) => status)).toEqual([1, 1, 1]);
    expect(runs[0].stdout).toContain('The program itself is wrong');
    expect(runs[1].stdout).toContain('no violation within these bounds: the proof may only need strengthening');
    expect(runs[2].stdout).not.toContain('search');
  });

  test('after a failed check, allows the threads that a `par` needs', () => {
    expect(laminar(['check', 'test/programs/refinement/wrong-unmarked-arm.lam']).stdout).toContain('3 threads');
  });
});

test('the interactive prover searches the original program', async () => {
  const sources = { 'race.lam': 'var x: int = 0; export proc P() { x := 1; assert x == 1; x := 0; }' };
  const session = await ProofSession.open('race.lam', { sources });
  const say = async (input: string) => (await new ProverCommands(session).execute(input)).rows.map(plain).join('\n');
  expect(await say('explore')).toContain('this assertion fails');
  expect(await say('explore 1 3')).toContain(
    'no violation within these bounds under sequential consistency (1 thread, 3 calls each',
  );
  expect(await say('explore many')).toContain('THREADS');
  session.close();
});
