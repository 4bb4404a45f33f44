import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { laminar, scratch } from '../support/cli.js';

const RIGHT = 'var x: int = 0;\ninvariant x >= 0;\nexport proc Inc() { atomic { x := x + 1; } }\n';
const WRONG = 'var x: int = 0;\nexport proc Watch() { assert x == 1; }\n';

describe('check', () => {
  test('the status is that of the worst file', () => {
    const folder = scratch({ 'right.lam': RIGHT, 'wrong.lam': WRONG, 'bad.lam': 'proc' });
    expect(laminar(['check', 'right.lam'], folder).status).toBe(0);
    expect(laminar(['check', 'wrong.lam', 'right.lam'], folder).status).toBe(1);
    const all = laminar(['check', '.'], folder);
    expect(all.status).toBe(2);
    expect(all.stdout).toContain('3 files: 1 verified, 1 failed, 1 invalid');
  });

  test('--json prints one object and nothing else', () => {
    const { json, stderr } = laminar(['check', '--json', '--no-cache', 'wrong.lam'], scratch({ 'wrong.lam': WRONG }));
    expect(stderr).toBe('');
    expect(json()).toMatchObject({
      version: 1,
      files: [
        {
          path: 'wrong.lam',
          verdict: 'failed',
          linearizable: false,
          assumptions: [],
          diagnostics: [{ code: 'gate', path: 'wrong.lam', line: 2, column: 23 }],
          stats: { obligations: 1, cached: 0 },
        },
      ],
    });
  });

  test.each([
    ['missing', {}, 'a.lam does not exist'],
    ['empty', { 'a.lam': '' }, 'a.lam is empty'],
    ['only comments', { 'a.lam': '// nothing\n' }, 'a.lam is empty'],
    ['binary', { 'a.lam': Buffer.from([0x7f, 0x45, 0x4c, 0x46, 0, 1, 2]) }, 'a.lam is a binary file'],
    ['malformed', { 'a.lam': 'proc main( {' }, 'expected `)`'],
    ['import cycle', { 'a.lam': 'import "b.lam";', 'b.lam': 'import "a.lam";' }, 'a.lam imports b.lam imports a.lam'],
    ['missing import', { 'a.lam': 'import "b.lam";' }, 'b.lam does not exist'],
  ])('a file that is %s gets a message and status 2', (_, files, message) => {
    const folder = scratch(files);
    for (const command of ['check', 'show', 'movers']) {
      const { status, stdout, stderr } = laminar([command, 'a.lam'], folder);
      expect(stdout + stderr).toContain(message);
      expect(stdout + stderr).not.toMatch(/^\s+at /m);
      expect(status).toBe(2);
    }
  });

  test('in a folder, an imported file is checked through its importer alone', () => {
    const files = { 'main.lam': 'import "lib/part.lam";\nvar x: int;', 'lib/part.lam': 'proc main() { x := 1; }' };
    const { status, json } = laminar(['check', '--json', '.'], scratch(files));
    expect(json().files.map(({ path }) => path)).toEqual(['main.lam']);
    expect(status).toBe(0);
  });

  test('a folder that holds only an import cycle, or no file, is not a success', () => {
    const cycle = laminar(['check', '.'], scratch({ 'a.lam': 'import "b.lam";', 'b.lam': 'import "a.lam";' }));
    expect([cycle.status, cycle.stdout]).toEqual([2, expect.stringContaining('import cycle')]);
    const none = laminar(['check', '.'], scratch({ 'notes.txt': '' }));
    expect([none.status, none.stdout]).toEqual([2, expect.stringContaining('found no file to check')]);
  });

  test('a pipe gets plain text, and NO_COLOR wins over FORCE_COLOR', () => {
    const folder = scratch({ 'a.lam': WRONG });
    expect(laminar(['check', 'a.lam'], folder).stdout).not.toContain('\x1b');
    expect(laminar(['check', 'a.lam'], folder, { FORCE_COLOR: '1' }).stdout).toContain('\x1b[31m');
    expect(laminar(['check', 'a.lam'], folder, { FORCE_COLOR: '1', NO_COLOR: '1' }).stdout).not.toContain('\x1b');
  });

  test('--dump-smt writes each query as a whole script', () => {
    const folder = scratch({ 'a.lam': RIGHT });
    const { stats } = laminar(['check', '--json', '--no-cache', '--dump-smt', 'out', 'a.lam'], folder).json().files[0];
    const names = readdirSync(join(folder, 'out'));
    expect(names).toHaveLength(stats.solverQueries);
    expect(readFileSync(join(folder, 'out', names[0]), 'utf8')).toMatch(
      /\(declare-const x\S* Int\)[^]*\(check-sat\)\n$/,
    );
  });
});

describe('usage', () => {
  test('--version and --help', () => {
    expect(laminar(['--version']).stdout.trim()).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
    expect(laminar(['--help'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('check [options] <paths...>'),
    });
  });

  test.each([
    [['chek', 'a.lam'], 'Did you mean check?'],
    [['check'], 'missing required argument'],
    [['check', '--jobs', '0', 'a.lam'], 'whole number'],
    [['check', '--timeout', 'soon', 'a.lam'], 'seconds'],
    [['check', '--solver', 'yices', 'a.lam'], 'embedded, z3, cvc5'],
    [['check', '--shard', '0/2', 'a.lam'], 'I from 1 to N'],
    [['check', '--json', '--format', 'sarif', 'a.lam'], 'different reports'],
    [['show', 'a.lam', '--layer', '7'], 'there is no layer 7'],
  ])('%j is status 2', (args, message) => {
    expect(laminar(args, scratch({ 'a.lam': RIGHT }))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

describe('show and movers', () => {
  const LOCK = 'test/programs/conformance/paper-lock.lam';

  test('each layer has its own variables and actions', () => {
    const [first, second, third] = ['1', '2', '3'].map((layer) => laminar(['show', LOCK, '--layer', layer]).stdout);
    expect(first).toContain('var b@[0,1]: bool');
    expect(first).toContain('proc Worker() refines SKIP');
    expect(first).not.toMatch(/lock|SetLock|ACQUIRE/);
    expect(second).toContain('call ACQUIRE(id);');
    expect(second).not.toMatch(/var b\b|Enter|pos/);
    expect(third).toContain('call SKIP();');
  });

  test('the table shows declared and inferred types', () => {
    const { status, stdout } = laminar(['movers', 'test/programs/conformance/locked-counter.lam', '--layer', '2']);
    expect(stdout).toMatch(/ACQUIRE +right +declared, can block/);
    expect(stdout).toMatch(/WRITE +both +inferred/);
    expect(stdout).toContain('3 B B . B   READ');
    expect(status).toBe(0);
  });

  test('a false claim is marked, and is status 1', () => {
    const { status, stdout } = laminar(['movers', 'test/programs/conformance/wrong-right-mover.lam']);
    expect([status, stdout]).toEqual([1, expect.stringContaining('declared right: NOT PROVED')]);
  });
});
