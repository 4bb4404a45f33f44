import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test, vi } from 'vitest';
import { check, type CheckOptions } from '../../src/index.js';
import type { Obligation, Outcome } from '../../src/logic/obligation.js';
import { apply, atMost, equal, is } from '../../src/logic/simplify.js';
import { fresh, integer, TRUE, type Term } from '../../src/logic/term.js';
import type { Func } from '../../src/core/program.js';
import { INT, BOOL, type Constructor, type Datatype, type Type } from '../../src/core/types.js';
import { Cache } from '../../src/solver/cache/cache.js';
import { digest } from '../../src/solver/cache/digest.js';
import { PackFolder } from '../../src/solver/cache/folder.js';
import { CachingProver } from '../../src/solver/cache/prover.js';
import { SolverPool } from '../../src/solver/pool.js';
import { environment, laminar, LAMINAR, scratch } from '../support/cli.js';

const program = (bound: number) => `
  export proc A(x: int) { assume x > 1; assert x > 0; }
  export proc B(y: int) { assume y > 5; assert y > ${bound}; }`;

/** A `z3` that logs each start, and finds everything unsatisfiable. */
const AGREEABLE = `#!/bin/sh
echo >> "$0.log"
while read -r line; do
  case "$line" in "(check-sat)") echo unsat ;; "(echo "*) echo laminar-end-of-reply ;; esac
done
`;
const onPath = (folder: string) => ({ PATH: folder + delimiter + process.env.PATH });

describe('with a solver', () => {
  const run = async (text: string, cacheDir: string, options: CheckOptions = {}, path = 'a.lam') =>
    (await check(path, { sources: { [path]: text }, cacheDir, ...options })).files[0];

  test('only what changed is solved, and a failure keeps its counterexample', async () => {
    const cache = scratch();
    expect((await run(program(2), cache)).stats).toMatchObject({ solverQueries: 2, cached: 0 });
    expect((await run(program(2), cache)).stats).toMatchObject({ solverQueries: 0, cached: 2 });
    expect((await run(`\n\n${program(2)}`, cache, {}, 'moved.lam')).stats.solverQueries).toBe(0);
    expect((await run(program(3), cache)).stats).toMatchObject({ solverQueries: 1, cached: 1 });
    expect((await run(program(2), cache)).stats.solverQueries).toBe(0);
    const [first, second] = [await run(program(6), cache), await run(program(6), cache)];
    expect(JSON.stringify(first.diagnostics)).toContain('y = 6');
    expect(second).toMatchObject({ verdict: 'failed', diagnostics: first.diagnostics });
  });

  test.each(['examples/lock.lam', 'proofs/locked-increment.proof'])('%s needs no solver twice', async (path) => {
    const cacheDir = scratch();
    const [first] = (await check(path, { cacheDir })).files;
    const [second] = (await check(path, { cacheDir })).files;
    expect(second).toMatchObject({
      verdict: 'verified',
      stats: { obligations: first.stats.obligations, solverQueries: 0 },
    });
  });
});

describe('the command', () => {
  const ARGS = ['check', '--solver', 'z3', '--jobs', '1', 'a.lam'];

  test('starts no solver for an unchanged file, until the solver changes or the cache is off', () => {
    const folder = scratch({ 'a.lam': program(2), z3: AGREEABLE });
    const env = { ...onPath(folder), LAMINAR_CACHE_DIR: '', XDG_CACHE_HOME: join(folder, 'xdg') };
    const run = (...flags: string[]) => laminar([...ARGS, ...flags], folder, env).stdout;
    expect(run()).toContain('2 queries)');
    expect(readdirSync(join(folder, 'xdg/laminar'))).toHaveLength(2);
    rmSync(join(folder, 'z3.log'));
    expect(run()).toContain('0 queries, 2 cached)');
    expect(existsSync(join(folder, 'z3.log'))).toBe(false);
    expect(run('--no-cache')).toContain('2 queries)');
    run('--dump-smt', 'out');
    expect(readdirSync(join(folder, 'out'))).toHaveLength(2);
    writeFileSync(join(folder, 'z3'), `${AGREEABLE}\n`);
    expect(run()).toContain('2 queries)');
  });

  test('does not recall a proof once an imported file has changed', () => {
    const part = (value: number) => `const N: int = ${value};`;
    const folder = scratch({ 'a.lam': 'import "b.lam"; export proc P() { assert N > 0; }', 'b.lam': part(1) });
    const run = () => laminar(['check', '--cache-dir', 'c', '--no-explore', 'a.lam'], folder);
    expect(run().status).toBe(0);
    expect(run().stdout).toMatch(/verified under sequential consistency \((\d+) obligations?, 0 queries, \1 cached/);
    writeFileSync(join(folder, 'b.lam'), part(0));
    expect(run().status).toBe(1);
  });

  test('shares a folder with concurrent runs', async () => {
    const folder = scratch({ 'a.lam': program(2), z3: AGREEABLE });
    const options = { cwd: folder, env: environment(onPath(folder)) };
    const run = () => promisify(execFile)(process.execPath, [LAMINAR, ...ARGS, '--cache-dir', 'c/d'], options);
    await Promise.all([run(), run(), run()]);
    expect((await run()).stdout).toContain('0 queries, 2 cached)');
    expect(readdirSync(join(folder, 'c/d'))).toHaveLength(2);
  });
});

const OPTIONS = { solver: 'embedded', timeout: 30, seed: 0 } as const;
const claim = (goal: Term, more: Partial<Obligation> = {}) =>
  ({ code: 'assert', owner: 'P', hypothesis: TRUE, goal, ...more }) as Obligation;
const positive = (term = fresh('x', INT)) => atMost(integer(1n), term);

interface Run {
  readonly answer?: Outcome;
  readonly axioms?: Term[];
  readonly options?: { timeout?: number; seed?: number };
  readonly all?: boolean;
  readonly breaks?: boolean;
}

/** One run, with a prover that always gives the same answer. Returns how many obligations reached it. */
async function solved(cacheDir: string, obligations: Obligation[], run: Run = {}): Promise<number> {
  const { answer = { status: 'proved' }, axioms = [], options, all, breaks } = run;
  let asked = 0;
  const prove = async (open: readonly Obligation[]) => open.map(() => (asked++, answer));
  const inner = {
    statistics: { obligations: 0, solverQueries: 0, cached: 0, settled: 0 },
    prove,
    proveAll: async (open: readonly Obligation[]) => (await prove(open), answer),
    diagnose: () => Promise.reject(),
  };
  const cache = Cache.open({ cacheDir }, { ...OPTIONS, ...options })!;
  const prover = new CachingProver(inner, { cache, path: 'a.lam', axioms, breakdowns: () => (breaks ? asked : 0) });
  expect(all ? await prover.proveAll(obligations) : (await prover.prove(obligations))[0]).toEqual(answer);
  cache.save();
  return asked;
}

describe('keys', () => {
  const constant = (): Term => apply({ name: 'c', inputs: [], result: INT } satisfies Func, []);
  const same = (type: Type) => equal(fresh('x', type), fresh('y', type));
  const datatype = (...fields: Type[][]): Datatype => {
    const constructors: Constructor[] = [];
    const type: Datatype = { kind: 'datatype', name: 'D', constructors };
    for (const types of fields)
      constructors.push({ name: 'C', datatype: type, fields: types.map((type) => ({ name: 'f', type })) });
    return type;
  };
  const twice = (make: () => Term, shared: boolean) => {
    const [a, b] = [make(), make()];
    return atMost(a, apply({ name: 'f', inputs: [{ type: INT }], result: INT } as unknown as Func, [shared ? a : b]));
  };

  const PAIRS: Record<string, (first: boolean) => [Obligation, Run?]> = {
    'one variable, or two of one name': (first) => [claim(twice(() => fresh('x', INT), first))],
    'one constant, or two of one name': (first) => [claim(twice(constant, first))],
    "the axiom's constant, or its namesake": (first) => {
      const c = constant();
      return [claim(positive(first ? c : constant())), { axioms: [positive(c)] }];
    },
    'an axiom': (first) => [claim(positive()), { axioms: [atMost(constant(), integer(first ? 1n : 2n))] }],
    'a type': (first) => [claim(same(first ? INT : { kind: 'opaque', name: 'int' }))],
    'a datatype': (first) => [claim(same(first ? datatype([]) : datatype([], [])))],
    'a datatype within a datatype': (first) => [claim(same(datatype([datatype([first ? INT : BOOL])])))],
    'a constructor': (first) => {
      const type = datatype([], [], []);
      return [claim(is(type.constructors[first ? 0 : 1], fresh('x', type)))];
    },
    'the seed': (first) => [claim(positive()), { options: { seed: first ? 0 : 1 } }],
    'the time-out': (first) => [claim(positive()), { options: { timeout: first ? 1 : 2 } }],
    'consistency, or contradiction': (first) => [
      claim(fresh('p', BOOL), { hypothesis: positive(), consistency: first }),
    ],
  };

  test.each(Object.keys(PAIRS))('tell apart %s', async (name) => {
    const cache = scratch();
    const run = (first: boolean) => {
      const [obligation, how] = PAIRS[name](first);
      return solved(cache, [obligation], how);
    };
    expect([await run(true), await run(true), await run(false), await run(false)]).toEqual([1, 0, 1, 0]);
  });
});

describe('what is kept', () => {
  const failed: Outcome = { status: 'failed' };

  test.each<[string, Partial<Obligation>, Run, number]>([
    ['unknown', {}, { answer: { status: 'unknown', reason: '' } }, 1],
    ['a failed conjunction', {}, { answer: failed, all: true }, 0],
    ['a proof beside a crash', {}, { breaks: true }, 0],
    ['a failure beside a crash', {}, { answer: failed, breaks: true }, 1],
    ['consistency beside a crash', { consistency: true, hypothesis: positive() }, { breaks: true }, 1],
  ])('%s', async (_, more, run, again) => {
    const cache = scratch();
    await solved(cache, [claim(positive(), more)], run);
    expect(await solved(cache, [claim(positive(), more)], run)).toBe(again);
  });

  test('a failed conjunction says nothing of its parts', async () => {
    const cache = scratch();
    await solved(cache, [claim(positive())], { answer: failed, all: true });
    expect(await solved(cache, [claim(positive())])).toBe(1);
  });

  test('the library keeps nothing unless asked', () => {
    vi.stubEnv('LAMINAR_CACHE_DIR', scratch());
    expect(new SolverPool().cache).toBeUndefined();
    expect(new SolverPool({ cache: false, cacheDir: scratch() }).cache).toBeUndefined();
    expect(new SolverPool({ cache: true }).cache).toBeDefined();
    vi.unstubAllEnvs();
  });
});

describe('the folder', () => {
  const sealed = (body: string) => body + digest(Buffer.from(body, 'latin1'), 'binary');

  test.each<[string, (pack: string) => string]>([
    ['a changed answer', (pack) => `${pack.slice(0, -33)}F${pack.slice(-32)}`],
    ['truncation', (pack) => pack.slice(0, -33)],
    ['an empty file', () => ''],
    ['another version', (pack) => sealed(pack.slice(0, -32).replace('cache 1', 'cache 2'))],
  ])('%s is a miss, and is mended', async (_, damage) => {
    const cache = scratch();
    const run = () => solved(cache, [claim(positive())]);
    await run();
    const path = join(cache, readdirSync(cache)[0]);
    writeFileSync(path, damage(readFileSync(path, 'latin1')), 'latin1');
    expect([await run(), await run()]).toEqual([1, 0]);
  });

  test('one that cannot be written is a miss', async () => {
    const run = (cache: string) => solved(cache, [claim(positive())]);
    const cache = join(scratch({ file: '' }), 'file', 'cache');
    expect([await run(cache), await run(cache)]).toEqual([1, 1]);
  });

  test.each([
    { bytes: 200, packs: 9 },
    { bytes: 9999, packs: 2 },
  ])('loses its oldest packs and abandoned files beyond %o, and nothing else', (bounds) => {
    const [a, b, c] = [...'abc'].map((digit) => `${digit.repeat(16)}-${'0'.repeat(16)}.pack`);
    const abandoned = `${a}.${'0'.repeat(16)}.tmp`;
    const path = scratch({ 'notes.pack': 'x'.repeat(500), [abandoned]: '' });
    const folder = new PackFolder(path, bounds);
    utimesSync(join(path, abandoned), 1, 1);
    for (const [age, name] of [a, b, c].entries()) {
      folder.write(name, [[digest(name, 'binary'), true]]);
      utimesSync(join(path, name), age + 2, age + 2);
      folder.touch(a);
    }
    expect(readdirSync(path).sort()).toEqual([a, c, 'notes.pack']);
  });
});
