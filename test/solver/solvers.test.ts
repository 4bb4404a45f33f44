// Solvers that misbehave are scripts named `z3`, put first on the PATH.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { adviceFor } from '../../src/explain/solver-advice.js';
import { check } from '../../src/index.js';
import { OLDEST } from '../../src/solver/versions.js';
import { environment, laminar, LAMINAR, scratch } from '../support/cli.js';

const TWO =
  'export proc A(easy: int) { assert easy * 2 != 1; }\nexport proc B(poison: int) { assert poison * 2 != 1; }\n';
const HARD = 'export proc Cubes(x: int, y: int, z: int) { assert x * x * x + y * y * y + z * z * z != 42; }\n';

/** Answers `unsat`, but runs `onPoison` for a query that mentions that word. */
const fakeSolver = (onPoison: string, version = 'Z3 version 4.13.0 - 64 bit') => `#!${process.execPath}
if (process.argv.includes('--version')) return console.log('${version}');
let query = '';
require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
  query += line;
  if (!line.startsWith('(echo')) return;
  if (query.includes('poison')) { ${onPoison} }
  console.log(query.includes('check-sat') ? 'unsat' : '(:reason-unknown "timeout")');
  console.log(line.split('"')[1]);
  query = '';
});`;

const onPath = (folder: string) => ({ PATH: folder + delimiter + process.env.PATH });

test('a trigger in a branch that is not taken matches at the second query, with no search for a model', async () => {
  const source = `function f(k: int): int; function g(k: int): int;
    export proc P(n: int, a: int, b: int) { atomic {
      assume b < a && a < n && forall k: int trigger g(k) :: f(k) > k && g(k) > 0;
      assert f(n) > n || (if n > b then f(a) else g(n)) > 0;
    } }`;
  const dumpSmt = scratch({});
  const { files } = await check(['a.lam'], { sources: { 'a.lam': source }, dumpSmt });
  expect(files[0].verdict).toBe('verified');
  const proofs = readdirSync(dumpSmt).filter((name) => !name.includes('values-for'));
  const queries = proofs.map((name) => readFileSync(join(dumpSmt, name), 'utf8'));
  expect(queries.map((query) => query.includes(':smt.mbqi true'))).toEqual([false, false]);
});

test.skipIf(spawnSync('z3', ['--version']).error)('a native Z3 knows nothing of an item before a slice', async () => {
  const { files } = await check('test/programs/types/wrong-index-before-a-slice.lam', { solver: 'z3' });
  expect(files[0].verdict).toBe('failed');
});

describe('a solver that misbehaves', () => {
  test.each([
    ['hangs', 'for (;;);', 'no answer within 2 s'],
    ['crashes', 'process.kill(process.pid, "SIGKILL");', 'the solver crashed'],
    ['reports an error, then unsat', 'console.log("(error \\"unknown constant\\")");', 'unknown constant'],
    ['gives up', 'console.log("unknown\\n" + line.split(\'"\')[1]); query = ""; return;', 'ran out of resources'],
  ])('one that %s leaves that obligation unknown, and the others go on', (_, onPoison, reason) => {
    const folder = scratch({ z3: fakeSolver(onPoison), 'a.lam': TWO });
    const args = ['check', '--json', '--no-cache', '--solver', 'z3', '--jobs', '1', '--timeout', '2', 'a.lam'];
    const { status, json } = laminar(args, folder, onPath(folder));
    const [{ verdict, diagnostics }] = json().files;
    expect(diagnostics).toMatchObject([
      { line: 2, undecided: true, details: [{ heading: expect.stringContaining(reason) }] },
    ]);
    expect([verdict, status]).toEqual(['unknown', 3]);
  });

  const run = (solver: string, script: string, ...more: string[]) => {
    const folder = scratch({ [solver]: script, 'a.lam': TWO });
    return laminar(['check', '--no-cache', '--solver', solver, ...more, 'a.lam'], folder, onPath(folder));
  };

  test.each([
    ['crashes', 'process.exit(1);'],
    ['complains', 'console.log("(error \\"unknown sort\\")");'],
  ])('the help for one that %s names it and another, and not the time-out', (_, onPoison) => {
    const { stdout } = run('z3', fakeSolver(onPoison));
    expect(stdout).toMatch(/help: z3 4\.13\.0 .*--solver embedded/);
    expect(stdout).not.toContain('--timeout');
  });

  test('more time is the advice only for one that was at work', () => {
    expect(adviceFor('the solver gave no answer within 2 s')).toContain('raise --timeout');
    expect(adviceFor('the solver ran out of memory (embedded Z3 5.2.0)')).toMatch(
      /^embedded Z3 5.*--jobs.*--solver z3/,
    );
    expect(adviceFor('the solvers disagree: cvc5 has a counterexample')).not.toContain('--timeout');
  });

  test('an old one is still run, and named as old if it breaks down', async () => {
    expect(run('z3', fakeSolver('', 'Z3 version 4.8.7 - 64 bit')).status).toBe(0);
    const { stdout } = run('z3', fakeSolver('process.exit(1);', 'Z3 version 4.8.7 - 64 bit'));
    expect(stdout).toContain('z3 4.8.7, older than the supported 4.8.12');
  });

  test('one that does not say its version is used', () => {
    expect(run('z3', fakeSolver('', 'a wrapper')).status).toBe(0);
  });

  test('a new cvc5 is given the option for constant arrays', () => {
    const script = fakeSolver('', 'cvc5 1.3.2').replace(
      'query += line;',
      `query += line; if (line.includes('set-logic') && !query.includes(':arrays-exp true')) process.exit(1);`,
    );
    expect(run('cvc5', script).status).toBe(0);
  });

  test('the manual has the oldest versions', () => {
    const page = readFileSync('docs/solvers.md', 'utf8');
    for (const [solver, version] of Object.entries(OLDEST))
      expect(page).toContain(`| \`${solver}\` | ${version} or later`);
  });

  test('one that is not installed is a usage error', () => {
    const folder = scratch({ 'a.lam': TWO });
    const result = laminar(['check', '--no-cache', '--solver', 'cvc5', 'a.lam'], folder, { PATH: folder });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('`cvc5` is not on the PATH') });
  });

  test('the embedded one is replaced after a time-out', async () => {
    const report = await check(['hard.lam', 'two.lam'], {
      timeout: 1.5,
      jobs: 1,
      sources: { 'hard.lam': HARD, 'two.lam': TWO },
    });
    expect(report.files.map(({ verdict }) => verdict)).toEqual(['unknown', 'verified']);
  });
});

describe('interruption', () => {
  test('Ctrl-C ends the process and its native solver', async () => {
    const folder = scratch({
      z3: fakeSolver('require("fs").writeFileSync("pid", String(process.pid)); for (;;);'),
      'a.lam': TWO,
    });
    const child = spawn(process.execPath, [LAMINAR, 'check', '--no-cache', '--solver', 'z3', 'a.lam'], {
      cwd: folder,
      env: environment(onPath(folder)),
    });
    await vi.waitUntil(() => existsSync(join(folder, 'pid')) && readFileSync(join(folder, 'pid'), 'utf8'), {
      timeout: 60_000,
    });
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    const state = () =>
      spawnSync('ps', ['-o', 'stat=', '-p', readFileSync(join(folder, 'pid'), 'utf8')], { encoding: 'utf8' }).stdout;
    await vi.waitFor(() => expect(state().trim()).toMatch(/^(Z.*)?$/), { timeout: 60_000 });
  });

  test('Ctrl-C ends a busy embedded solver', async () => {
    const folder = scratch({ 'a.lam': HARD });
    const child = spawn(process.execPath, [LAMINAR, 'check', '--timeout', '1000', '--dump-smt', 'out', 'a.lam'], {
      cwd: folder,
    });
    await vi.waitUntil(() => existsSync(join(folder, 'out')), { timeout: 60_000 });
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  });

  test('the library stops when its signal aborts', async () => {
    const checking = check('a.lam', { timeout: 1000, sources: { 'a.lam': HARD }, signal: AbortSignal.timeout(700) });
    await expect(checking).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

describe.each(['z3', 'cvc5'] as const)('native %s', (solver) => {
  test.skipIf(spawnSync(solver, ['--version']).status !== 0)('agrees with the embedded solver', async () => {
    const paths = ['treiber', 'paper-lock', 'wrong-right-mover'].map((name) => `test/programs/conformance/${name}.lam`);
    const { files } = await check(paths, { solver });
    expect(files.map(({ verdict }) => verdict)).toEqual(['verified', 'verified', 'failed']);
    expect(files[2].diagnostics[0].details[0].heading).toMatch(/^From x = \d, with thread A running READ\(\)/);
  });

  test.skipIf(spawnSync(solver, ['--version']).status !== 0)('has nested datatypes', async () => {
    const names = ['tree-facts', 'wrong-tree-equal-by-value', 'wrong-trie-overwritten'];
    const { files } = await check(
      names.map((name) => `test/programs/types/${name}.lam`),
      { solver },
    );
    expect(files.map(({ verdict }) => verdict)).toEqual(['verified', 'failed', 'failed']);
  });
});

test.skipIf(spawnSync('cvc5', ['--version']).error)('cvc5 has no map from sets, and the help says so', async () => {
  const source =
    'export proc P(m: map<set<int>, int>, s: set<int>, t: set<int>) { assume s <= t && t <= s; assert m[s] == m[t]; }';
  const { files } = await check('a.lam', { solver: 'cvc5', sources: { 'a.lam': source } });
  expect(files[0].verdict).toBe('unknown');
  expect(files[0].diagnostics[0].help).toMatch(/^cvc5 \d+\.\d+.* has no sets or maps whose keys.*--solver embedded/);
});
