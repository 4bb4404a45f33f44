import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { checkOn, type CheckOptions } from '../../src/driver/check.js';
import { explain } from '../../src/cli/explain.js';
import { requireWritable } from '../../src/cli/output.js';
import { watch } from '../../src/cli/watch.js';
import { check, exitStatus, explore, formatReport, type Code, type Format, type Report } from '../../src/index.js';
import { CODES, exampleOf } from '../../src/report/codes.js';
import { SolverPool } from '../../src/solver/pool.js';
import { environment, LAMINAR, laminar, scratch } from '../support/cli.js';

const FORMATS: Format[] = ['text', 'json', 'sarif', 'junit', 'github'];
// These need no solver.
const FLAG = 'var up: bool = false;\naction UP() { up := true; }\nexport proc Up() refines UP { up := true; }\n';
const TRUSTING = `${FLAG}action NOP() { }\nproc Elsewhere@0() refines NOP;\n`;

const pool = new SolverPool({ jobs: 1 });
afterAll(() => pool.close());
const checkTexts = (sources: Record<string, string>, options: CheckOptions = {}) =>
  checkOn(pool, Object.keys(sources), { sources, ...options });

describe('formats', () => {
  const ODD = '::error::<a b="&">]]> %0A {0} [x](1) ##[error] \x1b[2J\x07\x9b\u202e\ud800\uffff\r\n::warning::é';
  const RAW = /[^\P{Cc}\n]|[\p{Cs}\p{Bidi_Control}]/u;
  let report: Report;
  let odd: Report;

  beforeAll(async () => {
    report = await checkTexts({
      'a b/é#1,%.lam': CODES.mover.program.join('\n'),
      '/elsewhere/[x].lam': 'proc',
      'flag.lam': FLAG,
    });
    const [file] = report.files;
    const place = { ...file.diagnostics[0], path: ODD, source: [ODD] };
    const details = [{ heading: ODD, rows: [[ODD]] }];
    const finding = { ...place, message: ODD, help: ODD, details, parties: [{ ...place, label: ODD }] };
    const files = [
      { ...file, path: ODD, notes: [ODD], assumptions: [ODD], diagnostics: [finding] },
      { ...file, verdict: 'unknown', diagnostics: [{ ...finding, undecided: true }] },
      { ...file, path: 'fault.lam', verdict: 'error', error: ODD, diagnostics: [] },
    ] as const;
    odd = { version: 1, shard: { index: 1, count: 2 }, files };
  });

  test.each(FORMATS)('%s lets no text drive a terminal or a runner', (format) => {
    const text = formatReport(odd, { format });
    expect(text).not.toMatch(RAW);
    expect(text).not.toContain(format === 'github' ? '\n##[' : '##[');
    expect(text.match(/^\s*::/gm) ?? []).toHaveLength(format === 'github' ? 3 : 0);
  });

  test('JSON reads back unchanged', () => {
    expect(JSON.parse(formatReport(odd, { format: 'json' }))).toEqual(odd);
  });

  test('SARIF meets its schema', () => {
    // One of the schema's patterns is not valid in Unicode mode.
    const ajv = new Ajv.default({ strict: false, unicodeRegExp: false });
    addFormats.default(ajv);
    const valid = ajv.compile(JSON.parse(readFileSync('test/fixtures/sarif-2.1.0-rtm.5.json', 'utf8')));
    const [plain, strange] = [report, odd].map((one) => JSON.parse(formatReport(one, { format: 'sarif' })));
    for (const log of [plain, strange]) expect(valid(log) || valid.errors).toBe(true);
    expect(valid({ ...plain, runs: [{}] })).toBe(false);
    const [{ results, tool, columnKind }] = plain.runs;
    expect(columnKind).toBe('unicodeCodePoints');
    expect(tool.driver.rules[results[0].ruleIndex]).toMatchObject({ id: 'mover', help: { text: expect.any(String) } });
    expect(results[0].locations[0].physicalLocation).toMatchObject({
      artifactLocation: { uri: 'a%20b/%C3%A9%231%2C%25.lam' },
      region: { startLine: 2 },
    });
    expect(results[0].relatedLocations[0].physicalLocation.region.startLine).toBe(4);
    expect(results.at(-1).locations[0].physicalLocation.artifactLocation.uri).toBe('file:///elsewhere/%5Bx%5D.lam');
    expect(strange.runs[0].results[0].message.text).toContain('{{0}} \\[x\\](1)');
    expect(strange.runs[0].invocations[0].executionSuccessful).toBe(false);
  });

  test('JUnit parses, with a case for each file', () => {
    const [plain, strange] = [report, odd].map((one) => {
      const xml = formatReport(one, { format: 'junit' });
      expect(XMLValidator.validate(xml)).toBe(true);
      expect(xml).not.toContain('\uffff');
      return new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' }).parse(xml).testsuites.testsuite;
    });
    expect(plain).toMatchObject({ tests: '3', failures: '1', errors: '1' });
    expect(plain.testcase).toMatchObject([
      { failure: { type: 'mover' } },
      { error: { type: 'syntax' } },
      { name: 'flag.lam' },
    ]);
    expect(strange).toMatchObject({ failures: '1', errors: '2' });
    expect(strange.testcase[0].failure.message).toContain('<a b="&">]]> %0A');
  });

  test('workflow commands escape their properties and their message', () => {
    expect(formatReport(report, { format: 'github' })).toMatch(/^::error file=a b\/é#1%2C%25.lam,line=2,.*::READ.*%0A/);
    expect(formatReport(odd, { format: 'github' }).split('\n')[0]).toMatch(/^::error file=%3A%3Aerror.*::.* %250A /);
  });

  test.each([
    ['check', '--x\x1b\x9b\n::error::'],
    ['explain', '\x1b\u202e'],
    ['show', '\x1b\x9b.lam'],
    ['movers', '--json', '\x9b\u202e.lam'],
  ])('the arguments of %s come back harmless', (...args) => {
    const { stdout, stderr } = laminar(args, scratch({ '\x9b\u202e.lam': FLAG }));
    expect(stdout + stderr).not.toMatch(RAW);
    expect(stdout + stderr).not.toMatch(/^\s*::/m);
  });
});

describe('shards', () => {
  const procedures = Array.from({ length: 6 }, (_, n) => `export proc P${n}(a: int) { assert a != ${n}; }\n`).join('');
  const shardsOf = (count: number) => Array.from({ length: count }, (_, index) => ({ index: index + 1, count }));
  const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b);
  const places = ({ files }: Report) =>
    files.flatMap(({ diagnostics }) => diagnostics.map(({ path, line, code }) => `${path}:${line} ${code}`));

  test.each([3, 12])('%i of them find each failure exactly once', async (count) => {
    const sources = {
      'many.lam': procedures,
      ...Object.fromEntries(
        (['yield', 'mover', 'vacuous', 'trusted'] as const).map((code) => [
          `${code}.lam`,
          CODES[code].program.join('\n'),
        ]),
      ),
      'flag.lam': FLAG,
      'open.proof': 'program "flag.lam";',
    };
    const whole = await checkTexts(sources, { strict: true });
    const reports: Report[] = [];
    for (const shard of shardsOf(count)) {
      // The order of the arguments must not matter.
      const entries = Object.entries(sources);
      reports.push(
        await checkTexts(Object.fromEntries(shard.index % 2 ? entries : entries.reverse()), { shard, strict: true }),
      );
    }
    expect(reports.flatMap(places).sort()).toEqual(places(whole).sort());
    for (const { path, stats } of whole.files) {
      const shares = reports.map(({ files }) => files.find((file) => file.path === path)!.share!);
      const units = shares.map((share) => share.units);
      expect(sum(units)).toBe(shares[0].allUnits);
      expect(Math.max(...units) - Math.min(...units)).toBeLessThanOrEqual(1);
      expect(sum(shares.map((share) => share.obligations))).toBe(shares[0].allObligations);
      if (path === 'many.lam') expect(shares[0].allObligations).toBe(stats.obligations);
    }
  });

  test('none calls a file verified, but 1/1 is the whole', async () => {
    const sources = { 'flag.lam': FLAG, 'a.proof': 'program "flag.lam"; qed;', 'b.proof': 'program "flag.lam"; qed;' };
    for (const shard of shardsOf(2)) {
      const report = await checkTexts(sources, { shard });
      expect(report.files).toMatchObject(Array(3).fill({ verdict: 'partial', linearizable: false }));
      expect(report.files[1].share).toEqual(report.files[2].share);
      expect(exitStatus(report)).toBe(0);
      for (const format of FORMATS)
        expect(formatReport(report, { format })).not.toMatch(/verified|linearizable(?!": false)/);
    }
    expect(await checkTexts(sources, { shard: { index: 1, count: 1 } })).toEqual(await checkTexts(sources));
    await expect(checkTexts(sources, { shard: { index: 3, count: 2 } })).rejects.toThrow('there is no shard 3/2');
  });

  test('the cache neither takes a share for a proof, nor lets a proof past --shard or --strict', () => {
    const folder = scratch({ 'a.lam': TRUSTING });
    const run = (...args: string[]) => laminar(['check', 'a.lam', '--json', '--cache-dir', 'cache', ...args], folder);
    const proofs = () => readdirSync(join(folder, 'cache')).filter((name) => name.endsWith('-0000000000000000.pack'));
    expect(run('--shard', '1/2').status).toBe(0);
    expect(proofs()).toEqual([]);
    const fresh = run('--strict');
    expect(proofs()).toHaveLength(1);
    for (const { status, json } of [fresh, run('--strict')]) {
      expect(json().files).toMatchObject([
        { verdict: 'failed', linearizable: false, diagnostics: [{ code: 'trusted', line: 5 }] },
      ]);
      expect(status).toBe(1);
    }
    expect(run('--shard', '2/2').json().files[0].verdict).toBe('partial');
  });
});

describe('solvers', () => {
  test('a folder shares one, and --jobs changes no report', async () => {
    const codes = ['gate', 'mover', 'yield', 'interference', 'refinement'] as const;
    const folder = scratch(Object.fromEntries(codes.map((code) => [`${code}.lam`, CODES[code].program.join('\n')])));
    const start = vi.spyOn(SolverPool.prototype as unknown as { start(): void }, 'start');
    onTestFinished(() => start.mockRestore());
    const one = await check(folder, { jobs: 1 });
    expect(start).toHaveBeenCalledOnce();
    // So little work would not make the pool grow.
    const several = new SolverPool({ jobs: 3 });
    onTestFinished(() => several.close());
    for (let n = 0; n < 3; n++) start.call(several);
    await Promise.all(
      [...(several as unknown as { sessions: Set<{ ready: Promise<void> }> }).sessions].map(({ ready }) => ready),
    );
    const three = await checkOn(several, [folder], {});
    for (const format of FORMATS) expect(formatReport(three, { format })).toBe(formatReport(one, { format }));
  });
});

describe('explain', () => {
  test.each(Object.keys(CODES) as Code[])('the example of %s gets that code', async (code) => {
    const { files: sources, command } = exampleOf(code);
    const path = command.at(-1)!;
    const { diagnostics } =
      command[0] === 'explore'
        ? await explore(path, { sources })
        : (
            await checkOn(pool, [path], {
              sources,
              strict: command.includes('--strict'),
              smoke: command.includes('--smoke'),
            })
          ).files[0];
    expect([...new Set(diagnostics.map((finding) => finding.code))]).toEqual([code]);
    expect(explain(`error[${code}]`)).toContain(CODES[code].program[0]);
    expect(explain(undefined)).toContain(CODES[code].title);
  });

  test('a misspelt code gets a suggestion', () => {
    expect(() => explain('yeild')).toThrow('did you mean `yield`?');
    expect(() => explain('constructor')).toThrow('lists them');
  });
});

describe('output', () => {
  test('--output replaces the file, and the text is still printed', () => {
    const folder = scratch({ 'a.lam': FLAG, 'out.xml': 'old' });
    const { status, stdout } = laminar(['check', '.', '--format', 'junit', '--output', 'out.xml'], folder);
    expect([status, stdout]).toEqual([0, expect.stringContaining('a.lam: verified')]);
    expect(readFileSync(join(folder, 'out.xml'), 'utf8')).toContain('<testsuites');
    expect(readdirSync(folder)).toEqual(['a.lam', 'out.xml']);
  });

  test('a source, a folder, or a place that cannot be written is refused beforehand', () => {
    const folder = scratch({ 'a.lam': 'import "part.txt";', 'part.txt': FLAG });
    symlinkSync('a.lam', join(folder, 'link.json'));
    const trying = (name: string) => () => requireWritable(join(folder, name), [folder]);
    for (const name of ['a.lam', 'new.PROOF', 'link.json', 'part.txt'])
      expect(trying(name)).toThrow('overwrite source');
    expect(trying('.')).toThrow('it is a folder');
    for (const name of ['no/out.json', 'a.lam/out.json']) expect(trying(name)).toThrow('its folder does not exist');
  });

  test.runIf(existsSync('/dev/full')).each([
    ['"$@" > /dev/full', /cannot write the output: ENOSPC/],
    ['"$@" --output /dev/full', /cannot write \/dev\/full: the disk is full/],
    // A limit on file size stands for a disk that fills up halfway, and for a folder that even root cannot write to.
    ['ulimit -f 1; "$@" --format sarif > out', /cannot write the output/],
    ['ulimit -f 1; "$@" --format sarif --output old', /cannot write old/],
    ['ulimit -f 0; "$@" --output old 1>&2', /^error: cannot write old.*\n$/],
  ])('%s is status 2', (script, message) => {
    const cwd = scratch({ 'a.lam': FLAG, old: 'old' });
    const args = ['-c', script, 'sh', process.execPath, LAMINAR, 'check', 'a.lam'];
    const { status, stderr } = spawnSync('sh', args, { cwd, env: environment(), encoding: 'utf8' });
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(readFileSync(join(cwd, 'old'), 'utf8')).toBe('old');
    expect(readdirSync(cwd).filter((name) => name.endsWith('.tmp'))).toEqual([]);
    expect(statSync('/dev/full').isCharacterDevice()).toBe(true);
  });

  test.each([
    [['--strict'], 1],
    [['--watch'], 141],
  ])('with %j, a closed pipe is status %i', async (args, status) => {
    const child = spawn(process.execPath, [LAMINAR, 'check', '.', ...args], { cwd: scratch({ 'a.lam': TRUSTING }) });
    onTestFinished(() => void child.kill());
    child.stdout.destroy();
    expect((await once(child, 'exit'))[0]).toBe(status);
  });
});

describe('--watch', () => {
  const soon = { timeout: 20_000, interval: 20 };

  test('follows imports, saves by renaming and new files, until Ctrl-C', async () => {
    const cwd = scratch({ 'src/a.lam': 'import "../part.lam";' });
    const child = spawn(process.execPath, [LAMINAR, 'check', 'src', '--watch'], { cwd, env: environment() });
    onTestFinished(() => void child.kill());
    let output = '';
    child.stdout.on('data', (data) => (output += data));
    const saving = async (name: string, text: string, expected: string) => {
      output = '';
      writeFileSync(join(cwd, 'saving'), text);
      renameSync(join(cwd, 'saving'), join(cwd, name));
      await vi.waitFor(() => expect(output).toContain(expected), soon);
    };
    await vi.waitFor(() => expect(output).toContain('part.lam does not exist'), soon);
    await saving('part.lam', FLAG, 'a.lam: verified');
    await saving('part.lam', 'proc', 'a.lam: invalid');
    await saving('src/b.lam', FLAG, '2 files: 1 verified, 1 invalid');
    child.kill('SIGINT');
    expect((await once(child, 'exit'))[1]).toBe('SIGINT');
  });

  test('a change cancels the run that is under way', async () => {
    const folder = scratch({ 'a.lam': FLAG });
    const quiet = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    onTestFinished(() => quiet.mockRestore());
    let runs = 0;
    const watching = watch([folder], async (signal) => {
      if (runs++ > 0) throw new Error('second run');
      writeFileSync(join(folder, 'a.lam'), TRUSTING);
      await once(signal, 'abort');
      signal.throwIfAborted();
    });
    await expect(watching).rejects.toThrow('second run');
  });
});
