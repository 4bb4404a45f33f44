// What a report claims beside "verified", and the checks that a user can add.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkOn, type CheckOptions } from '../../src/driver/check.js';
import { check, formatReport, merge, type Report } from '../../src/index.js';
import { pool } from '../support/check.js';
import { laminar, scratch } from '../support/cli.js';

const COUNTER =
  'var x: int = 0;\naction INC() { x := x + 1; }\nexport proc Inc() refines INC { atomic { x := x + 1; } }\n';
const checkTexts = (sources: Record<string, string>, options: CheckOptions = {}, paths = Object.keys(sources)) =>
  checkOn(pool, paths, { sources, ...options });
const checkOne = async (text: string, options: CheckOptions = {}) =>
  (await checkTexts({ 'a.lam': text }, options)).files[0];

/** A solver that gives one answer to every query but the trial. */
const solverThat = (reply: string) => `#!${process.execPath}
let query = '';
require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
  query += line;
  if (!line.startsWith('(echo')) return;
  if (query.includes('(assert false)')) console.log('unsat');
  else if (query.includes('check-sat')) { ${reply} }
  else console.log('(:reason-unknown "timeout")');
  console.log(line.split('"')[1]);
  query = '';
});`;
const onPath = (folder: string) => ({ PATH: folder + delimiter + process.env.PATH });

describe('linearizable', () => {
  const gaps = [
    ['Peek has no `refines`', 'export proc Peek() { assert true; }'],
    [
      '`r` of Get is ghost',
      'action GET() returns (r: int) { r := x; }\nexport proc Get() returns (r@1: int) refines GET { ghost { r := x; } }',
    ],
    ['main changes `x`', 'proc main() refines INC { call INC(); }'],
  ];

  test.each(gaps)('is lost where %s', async (cause, addition) => {
    const notes = [expect.stringContaining(cause)];
    expect(await checkOne(COUNTER + addition)).toMatchObject({ verdict: 'verified', linearizable: false, notes });
    expect(await checkOne(COUNTER + addition, { requireLinearizable: true })).toMatchObject({
      verdict: 'failed',
      diagnostics: [{ code: 'linearizability', message: notes[0] }],
    });
  });

  test('can be demanded of programs and scripts, with the cache too', () => {
    const script = (name: string) => `program "${name}.lam"; qed;`;
    const folder = scratch({
      'a.lam': COUNTER,
      'b.lam': COUNTER + gaps[0][1],
      'c.lam': `${COUNTER}proc main() { x := 5; }`,
      'd.lam': 'proc main() { }',
      ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.proof`, script(name)])),
    });
    const paths = ['a.lam', 'a.proof', 'b.lam', 'b.proof', 'c.proof', 'd.lam'];
    const run = (...flags: string[]) =>
      laminar(['check', '--json', '--cache-dir', 'cache', ...flags, ...paths], folder);
    expect(run().status).toBe(0);
    const { status, json } = run('--require-linearizable');
    expect(json().files.map(({ verdict }) => verdict)).toEqual(['verified', 'verified', ...Array(4).fill('failed')]);
    expect(status).toBe(1);
  });
});

describe('a vacuity check whose solver dies', () => {
  test.each(['a.lam', 'a.proof'])('leaves %s unknown', (path) => {
    const folder = scratch({
      z3: solverThat('process.exit(1);'),
      'a.lam': 'const N: int;\naxiom N > 0;\nproc main() { }',
      'a.proof': 'program "a.lam"; qed;',
    });
    const { status, json } = laminar(['check', '--json', '--solver', 'z3', path], folder, onPath(folder));
    expect(json().files).toMatchObject([{ verdict: 'unknown', diagnostics: [{ code: 'vacuous', undecided: true }] }]);
    expect(status).toBe(3);
  });
});

describe('a verdict does not depend on earlier files', () => {
  const FOLDER = 'test/fixtures/together';

  test.each([
    ['1-right.lam', '2-wrong.lam'],
    ['2-wrong.lam', '1-right.lam'],
  ])('%s, then %s', async (...names) => {
    const { files } = await check(
      names.map((name) => join(FOLDER, name)),
      { jobs: 1 },
    );
    expect(files.map(({ verdict }) => verdict)).toEqual(
      names.map((name) => (name.includes('right') ? 'verified' : 'failed')),
    );
  });

  test('nor on an earlier text of the same file', async () => {
    const [right, wrong] = ['1-right.lam', '2-wrong.lam'].map((name) => readFileSync(join(FOLDER, name), 'utf8'));
    expect([(await checkOne(right)).verdict, (await checkOne(wrong)).verdict]).toEqual(['verified', 'failed']);
  });

  test('nor on a cache in which the first release holds the wrong file proved', () => {
    const cache = scratch();
    cpSync(join(FOLDER, 'cache'), cache, { recursive: true });
    const { json } = laminar(['check', '--json', '--no-explore', '--cache-dir', cache, '2-wrong.lam'], FOLDER);
    expect(json().files).toMatchObject([{ verdict: 'failed', stats: { cached: 0 } }]);
  });
});

describe('shards', () => {
  const BAD = 'export proc P() { assert false; }\n';
  const shardsOf = (sources: Record<string, string>, count: number, options: CheckOptions = {}) =>
    Array.from({ length: count }).reduce<Promise<Report[]>>(
      async (earlier, _, index) => [
        ...(await earlier),
        await checkTexts(sources, { ...options, shard: { index: index + 1, count } }),
      ],
      Promise.resolve([]),
    );

  test('are dealt by content, whatever the paths, the other files and the line ends', async () => {
    const shard = { index: 1, count: 2 };
    const here = await checkTexts({ 'bad.lam': BAD, '../lib/ok.lam': COUNTER }, { shard });
    const there = await checkTexts(
      { '/a/ok.lam': COUNTER, '/b/extra.lam': 'proc main() { }', '/z/bad.lam': BAD.replace('\n', '\r\n') },
      { shard },
    );
    expect([there.files[2].share, there.files[0].share]).toEqual(here.files.map(({ share }) => share));
  });

  test.each([2, 5])('%i of them merge into the report of the whole', async (count) => {
    const sources = {
      'ok.lam': COUNTER,
      'same.lam': COUNTER,
      'bad.lam': BAD,
      'ok.proof': 'program "ok.lam"; qed;',
      'broken.lam': 'proc',
    };
    const gist = ({ files }: Report) =>
      files.map(({ path, verdict, linearizable, diagnostics }) => ({ path, verdict, linearizable, diagnostics }));
    expect(gist(merge((await shardsOf(sources, count)).reverse()))).toEqual(gist(await checkTexts(sources)));
  });

  test('that do not cover each unit once do not merge', async () => {
    const [first, second] = await shardsOf({ 'a.lam': COUNTER }, 2);
    const [, edited] = await shardsOf({ 'a.lam': `${COUNTER}// edited` }, 2);
    const [, ofThree] = await shardsOf({ 'a.lam': COUNTER }, 3);
    const withShare = (change: object) => ({
      ...second,
      files: second.files.map((file) => ({ ...file, share: { ...file.share!, ...change } })),
    });
    expect(() => merge([first])).toThrow('shard 2/2 is missing');
    expect(() => merge([first, first])).toThrow('shard 1/2 is given twice');
    expect(() => merge([first, ofThree])).toThrow('runs of 2 and 3 shards');
    expect(() => merge([first, edited])).toThrow('another text');
    expect(() => merge([first, { ...second, files: [] }])).toThrow('did not check a.lam');
    expect(() => merge([first, withShare({ demands: ['strict'] })])).toThrow('differ in --strict');
    expect(() => merge([first, withShare({ build: 'other' })])).toThrow('different versions');
    expect(() => merge([first, withShare({ taken: first.files[0].share!.taken })])).toThrow('each of the');
    expect(() => merge([first, withShare({ content: undefined })])).toThrow('does not say what it covers');
  });

  test('merge on the command line', () => {
    const folder = scratch({ 'a.lam': COUNTER, 'junk.json': '{"version": 1, "files": [null]}' });
    for (const index of [1, 2])
      laminar(['check', 'a.lam', '--shard', `${index}/2`, '--json', '--output', `${index}.json`], folder);
    const run = (...args: string[]) => laminar(['merge', ...args], folder);
    expect(run('1.json', '2.json')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('a.lam: verified, linearizable'),
    });
    expect(run('1.json')).toMatchObject({ status: 2, stderr: expect.stringContaining('shard 2/2 is missing') });
    expect(run('1.json', 'junk.json')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('junk.json is not a report'),
    });
    expect(run('1.json', '2.json', '--output', '1.json')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('overwrite'),
    });
  });
});

describe('--cross-check', () => {
  const EVEN =
    'export proc A(a: int) { assert a * 2 != 1; }\nexport proc B(a: int) { assert a * 4 != 2; assert a * 6 != 3; }';
  const run = (reply: string) => {
    const folder = scratch({ cvc5: solverThat(reply), 'a.lam': EVEN });
    const { status, json } = laminar(
      ['check', '--json', '--cache-dir', 'cache', '--cross-check', 'cvc5', 'a.lam'],
      folder,
      onPath(folder),
    );
    return { status, ...json().files[0] };
  };

  test('counts what the second solver confirms', () => {
    expect(run("console.log('unsat');")).toMatchObject({
      verdict: 'verified',
      crossCheck: { asked: 2, confirmed: 2, disputed: 0 },
    });
    expect(run("console.log('unknown');")).toMatchObject({
      verdict: 'verified',
      crossCheck: { asked: 2, confirmed: 0 },
    });
  });

  test('a disagreement is never verified, even one about a batch alone', () => {
    expect(run("console.log('sat');")).toMatchObject({ status: 3, verdict: 'unknown' });
    const ofBatch = run("console.log(query.includes('(or ') ? 'sat' : 'unsat');");
    expect(ofBatch).toMatchObject({ verdict: 'unknown', crossCheck: { disputed: 1 } });
  });

  test('needs a second solver that runs', () => {
    const folder = scratch({ 'a.lam': COUNTER });
    expect(laminar(['check', '--cross-check', 'cvc5', 'a.lam'], folder, { PATH: folder })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('not on the PATH'),
    });
    expect(laminar(['check', '--cross-check', 'embedded', 'a.lam'], folder).status).toBe(2);
  });

  test.skipIf(spawnSync('cvc5', ['--version']).error)('cvc5 confirms a real proof', async () => {
    const report = await check('examples/ticket-lock.lam', { crossCheck: 'cvc5' });
    expect(formatReport(report)).toMatch(/verified[^]*cvc5 confirmed [1-9]/);
  });
});

describe('--smoke', () => {
  /** The lines that get a warning must be those that end in `// dead`. */
  async function expectDead(lines: string[], script?: string) {
    const sources = { 'a.lam': lines.join('\n'), 'a.proof': `program "a.lam"; ${script}` };
    const [file] = (await checkTexts(sources, { smoke: true }, [script ? 'a.proof' : 'a.lam'])).files;
    expect(file.verdict).toBe('verified');
    expect(file.diagnostics.map(({ code, line, warning }) => [code, line, warning])).toEqual(
      lines.flatMap((line, index) => (line.endsWith('// dead') ? [['unreachable', index + 1, true]] : [])),
    );
  }

  test('finds each statement after a wrong assume', () =>
    expectDead([
      'export proc P(n: int) {',
      'assume n > 0;',
      'if (n < 0) {',
      'assert false; // dead',
      '}',
      'assume n < 0;',
      'assert false; // dead',
      'return; // dead',
      '}',
    ]));

  test('finds a wrong assume that nothing follows', () =>
    expectDead(['export proc P(n: int) ensures n == 1; {', 'assume n != n; // dead', '}']));

  test('finds what an invariant, a gate or a `requires` rules out', () =>
    expectDead([
      'var x: int = 0;',
      'invariant x == 0;',
      'proc Never() requires x == 1; {',
      'yield x == 2; // dead',
      'x := 0; // dead',
      '}',
      'action A(n: int) { assert n > 0; }',
      'export proc P(n: int) refines A {',
      'if (n < 0) {',
      'atomic { // dead',
      'assert false; // dead',
      '}',
      '}',
      '}',
    ]));

  test('spares code that some call or iteration reaches', () =>
    expectDead([
      'var x: int = 0;',
      'inline proc Test(n: int) { if (n > 0) { return; } assert n <= 0; }',
      'export proc P() { var i: int = 0; call Test(0); call Test(1);',
      'while (true) invariant i >= 0; { yield; if (i > 3 && cas(x, 0, 0)) { break; } i := i + 1; } }',
    ]));

  test('follows a script', () =>
    expectDead(
      ['var x: int = 0;', 'export proc P() { atomic {', 'if (x == 1) {', 'assert false; // dead', '}', '} }'],
      'invariant x == 0; qed;',
    ));

  test('warns in every format, from the cache too, with status 0', () => {
    const folder = scratch({ 'a.lam': 'proc main() { assume false; assert false; }' });
    const run = (...flags: string[]) => laminar(['check', 'a.lam', '--cache-dir', 'cache', ...flags], folder);
    expect(run().stdout).not.toContain('unreachable');
    expect(run('--smoke')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^warning\[unreachable\][^]*verified.*1 warning/),
    });
    expect(run('--smoke', '--format', 'github').stdout).toMatch(/^::warning /);
    expect(run('--smoke', '--format', 'sarif').json().runs[0].results).toMatchObject([{ level: 'warning' }]);
  });
});
