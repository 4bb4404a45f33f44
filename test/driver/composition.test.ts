// Scripts over layers, and modules that a script proves. The conformance cases are under programs/.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { check, show } from '../../src/index.js';
import { checkFile } from '../support/check.js';
import { LAMINAR, scratch } from '../support/cli.js';

const MODULE = `var n: int = 1;
  action GROW(by: int) { assert by >= 0; n := n + by; }
  action ZERO() { n := 0; }
  export proc Grow(by: int) refines GROW requires by < 10; { atomic { assert n > 0; assert by >= 0; n := n + by; } }`;
const SCRIPT = 'program "m.lam"; invariant n > 0; check; qed;';
const IMPORT = 'import "m.lam" by "m.proof";';

const client = (text: string, files: Record<string, string> = {}, path = 'c.lam') =>
  checkFile(path, { 'm.lam': MODULE, 'm.proof': SCRIPT, 'c.lam': `${IMPORT}\n${text}`, ...files });
const USE = 'export proc Use@2() { call Grow(1); }';

describe('an importer', () => {
  test.each([
    ['calls the module', USE],
    ['speaks of its globals', `invariant@2 n > 0; export proc Use@2() { call Grow(1); yield n > 1; }`],
    [
      'has layers of its own',
      'action UP() { n := n + 1; } proc Up@2() refines UP { call Grow(1); } export proc Use@3() { call Up(); }',
    ],
  ])('that %s is verified', async (_, text) => {
    const { verdict, text: report } = await client(text);
    expect(verdict, report).toBe('verified');
  });

  test.each([
    ['writes a global of the module', 'export proc Use@2() { n := 0; }', 'this step accesses `n`'],
    ['reads one', 'export proc Use@2() returns (r: int) { r := n; }', 'this step accesses `n`'],
    [
      'writes one in an atomic block',
      'export proc Use@2() { atomic { if (*) { havoc n; } } }',
      'this step accesses `n`',
    ],
    ['writes one through an action', 'export proc Use@2() { call ZERO(); }', 'this step accesses `n`'],
    [
      'writes one through a primitive',
      'proc Zero@0() refines ZERO; export proc Use@2() { call Zero(); }',
      'cannot use `n`',
    ],
    ['claims something of one at its layer', `invariant@1 n == 1; ${USE}`, 'at layer 1, this cannot use `n`'],
    ['guards its own by one', `var y: int guarded_by n == 1; ${USE}`, 'a guard cannot read `n`'],
    ['stands in its layer', 'export proc Use() { call Grow(1); }', 'write `Use@2`'],
    ['breaks a gate', 'export proc Use@2() { call Grow(-1); }', 'error[gate]'],
    ['breaks a precondition', 'export proc Use@2() { call Grow(10); }', 'error[gate]'],
  ])('that %s is refused', async (_, text, words) => {
    const { verdict, text: report } = await client(text);
    expect(verdict).not.toBe('verified');
    expect(report).toContain(words);
  });

  test('cannot call what the module keeps to itself', async () => {
    const files = { 'm.lam': `${MODULE} proc Zero() refines ZERO { n := 0; }` };
    expect((await client('export proc Use@2() { call Zero(); }', files)).text).toContain('does not export it');
  });

  test('cannot redefine a built-in under the module', async () => {
    const files = { 'm.lam': MODULE.replace('assert n > 0', 'assert n > len([1]) - 1') };
    const { text } = await client(`function len(s: seq<int>): int { 9 } ${USE}`, files);
    expect(text).toContain('`len` would change the meaning of m.lam');
  });

  test('cannot redefine a domain under the module', async () => {
    const files = { 'm.lam': `${MODULE} var linear(d) spare: set<int>;` };
    const { text } = await client(`permissions d(u: bool): set<set<int>> { {} } ${USE}`, files);
    expect(text).toContain('`d` would change the meaning of m.lam');
  });

  test('cannot speak of a global that the script may hide', async () => {
    const files = {
      'm.lam': 'var n: int = 0; action NOP() { } export proc Bump() refines NOP { atomic { n := n + 1; } }',
      'm.proof': 'program "m.lam"; hide n; qed;',
    };
    expect((await client('proc main@2() { call Bump(); }', files)).verdict).toBe('verified');
    const { text } = await client('invariant n == 0; proc main@2() { call Bump(); }', files);
    expect(text).toContain('no exported action says what becomes of `n`');
  });

  test('cannot reach the module by a link from which its imports lead elsewhere', async () => {
    const folder = scratch();
    const files = {
      'lib/m.lam':
        'import "k.lam"; action ONE() returns (r: int) { r := 1; } export proc One() returns (r: int) refines ONE { r := K; }',
      'lib/m.proof': 'program "m.lam"; qed;',
      'lib/k.lam': 'const K: int = 1;',
      'k.lam': 'const K: int = 2;',
      'c.lam': 'import "m.lam" by "lib/m.proof"; proc main@2() { var r: int; call r := One(); assert r == 1; }',
    };
    mkdirSync(join(folder, 'lib'));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    symlinkSync('lib/m.lam', join(folder, 'm.lam'));
    expect((await checkFile(join(folder, 'c.lam'))).text).toContain('imports other files here');
  });

  test('can use a module without state that another one uses too', async () => {
    const files = {
      'id.lam':
        'action ID(v: int) returns (r: int) { r := v; } export proc Id(v: int) returns (r: int) refines ID { r := v; }',
      'id.proof': 'program "id.lam"; qed;',
      'm.lam': `import "id.lam" by "id.proof"; var n: int; action SET(v: int) { n := v; }
        export proc Set@2(v: int) refines SET { var t: int; call t := Id(v); n := t; }`,
      'm.proof': 'program "m.lam"; reduce; qed;',
    };
    const text = 'import "id.lam" by "id.proof"; proc main@3() { var t: int; call t := Id(1); call Set(t); }';
    const report = await client(text, files);
    expect(report.verdict, report.text).toBe('verified');
  });

  test('is proved by a script, and imported in turn', async () => {
    const files = {
      'c.lam': `${IMPORT} action UP() { n := n + 1; } export proc Up@2() refines UP { call Grow(1); }`,
      'c.proof': 'program "c.lam"; check; qed;',
      'd.lam': 'import "c.lam" by "c.proof"; export proc Use@3() { call Up(); }',
    };
    expect((await client('', files, 'c.proof')).linearizable).toBe(true);
    expect((await client('', files, 'd.lam')).verdict).toBe('verified');
    expect((await client('', { ...files, 'm.proof': 'program "m.lam"; qed;' }, 'd.lam')).verdict).toBe('failed');
    const past = { ...files, 'd.lam': files['d.lam'].replace('Up()', 'Grow(1)') };
    expect((await client('', past, 'd.lam')).text).toContain('does not export it');
  });
});

describe('a module', () => {
  test.each([
    ['a main', { 'm.lam': `${MODULE} proc main() { }` }, 'so it is a whole program'],
    ['an export without an action', { 'm.lam': `${MODULE} export proc Idle() { }` }, 'it needs a `refines`'],
    ['store buffers', { 'm.lam': `memory tso; ${MODULE}` }, 'on x86-TSO'],
    [
      'a script for another file',
      { 'm.proof': 'program "o.lam"; qed;', 'o.lam': 'init true;' },
      'proves o.lam, not m.lam',
    ],
    ['an unfinished script', { 'm.proof': 'program "m.lam";' }, 'error[incomplete]'],
    ['a wrong script', { 'm.proof': SCRIPT.replace('n > 0', 'n > 1') }, 'error[step]'],
  ])('with %s is refused', async (_, files, words) => {
    const { verdict, text } = await client(USE, files);
    expect(verdict).not.toBe('verified');
    expect(text).toContain(words);
  });

  test('shares no global with another', async () => {
    const files = {
      'n.lam': 'var n: int = 1;',
      'm.lam': MODULE.replace('var n: int = 1;', 'import "n.lam";'),
      'o.lam': 'import "n.lam"; action DROP() { n := 0; } export proc Drop() refines DROP { n := 0; }',
      'o.proof': 'program "o.lam"; qed;',
    };
    expect((await client(`import "o.lam" by "o.proof"; ${USE}`, files)).text).toContain('share `n`');
  });

  test('lends its assumptions to the verdict', async () => {
    const { assumptions } = await client(USE, { 'm.lam': `const K: int; axiom K > 0; ${MODULE}` });
    expect(JSON.stringify(assumptions)).toContain('K > 0');
  });
});

test('the cache replays only the proof that has changed', async () => {
  const [folder, cacheDir] = [scratch(), scratch()];
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  const run = async (name: string) => (await check(join(folder, name), { cacheDir })).files[0];
  write('m.lam', MODULE);
  write('m.proof', SCRIPT);
  write('c.lam', IMPORT + USE);
  expect((await run('c.lam')).verdict).toBe('verified');
  const { stats: module } = await run('m.proof');
  expect(module.solverQueries).toBe(0);

  write('c.lam', IMPORT + USE.replace('Grow(1);', 'Grow(1); yield n > 0;') + 'invariant@2 n > 0;');
  const { verdict, stats } = await run('c.lam');
  expect(verdict).toBe('verified');
  expect(stats.solverQueries).toBeGreaterThan(0);
  expect(stats.cached).toBeGreaterThanOrEqual(module.cached);

  write('m.proof', SCRIPT.replace('invariant n > 0;', ''));
  expect((await run('c.lam')).verdict).toBe('failed');
});

describe('a script', () => {
  const program = 'var x: int = 0; export proc Get() returns (r: int) { Read: r := x; }';
  const run = (tactics: string) => checkFile('a.proof', { 'a.lam': program, 'a.proof': `program "a.lam"; ${tactics}` });

  test('names formulas', async () => {
    const named = 'function AtLeast(n: int): bool { x >= n } function Natural(): bool { AtLeast(0) }';
    expect((await run(`${named} invariant Natural(); assert AtLeast(0) at Read; check; qed;`)).verdict).toBe(
      'verified',
    );
    expect((await run(`${named} invariant AtLeast(1); qed;`)).codes).toEqual(['step']);
  });

  test.each([
    ['a name that is taken', 'function x(): bool { true }', 'declared already'],
    ['itself', 'function F(): bool { !F() }', '`F`'],
    ['a local', 'function F(): bool { r > 0 }', '`r`'],
    [
      'a variable that has been hidden since',
      'introduce y: int = 0 { }; function F(): bool { y == 0 } hide y; invariant F();',
      '`y`',
    ],
  ])('cannot have a function use %s', async (_, tactics, words) => {
    const { verdict, text } = await run(`${tactics} qed;`);
    expect(verdict).not.toBe('verified');
    expect(text).toContain(words);
  });
});

describe('the program that `show` prints', () => {
  test('keeps its specifications, and is proved by itself', async () => {
    const printed = show('examples/counter.lam', { layer: 2 });
    expect((await checkFile('a.lam', { 'a.lam': printed })).linearizable).toBe(true);
    expect((await checkFile('a.lam', { 'a.lam': printed.replace('before + 1', 'before') })).verdict).toBe('failed');
  });

  test('is proved by the script of the top layer', async () => {
    const script = readFileSync('proofs/locked-queue.proof', 'utf8');
    const sources = { 'a.proof': script, 'locked-queue.lam': show('proofs/locked-queue.proof') };
    expect((await checkFile('a.proof', sources)).linearizable).toBe(true);
  });
});

test.each(['client.lam', 'client.proof'])('`prove %s` answers for the script of a module', async (name) => {
  const folder = scratch();
  const files = {
    'm.lam': MODULE,
    'm.proof': SCRIPT.replace('invariant n > 0;', ''),
    'client.lam': IMPORT + USE,
    'client.proof': 'program "client.lam"; check; qed;',
  };
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  const { stdout, stderr } = spawnSync(process.execPath, [LAMINAR, 'prove', name], {
    cwd: folder,
    input: 'quit\n',
    encoding: 'utf8',
  });
  expect(stdout + stderr).toMatch(/scripts of modules|m\.proof/);
  expect(stdout + stderr).not.toContain('verified');
});
