// What the commands do with odd files: pipes, links, modes, line ends, names and long lines.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { applyPatch } from 'diff';
import { check, format, formatReport, ProgramError, show } from '../../src/index.js';
import { ScriptFile } from '../../src/session/script-file.js';
import { SourceFile } from '../../src/source/source.js';
import { environment, LAMINAR, laminar, scratch } from '../support/cli.js';

const FINE = 'proc main() {}\n';
const WRONG = 'proc main() { assert false; }\n';
const TALLY =
  'var x: int = 0;\nexport proc P() {\n  var seen: int = x;\n  atomic { x := x + 1; }\n  assert x > seen;\n}\n';

describe('many errors on one line', () => {
  test.each([
    ['a.lam', '', 'a # '],
    ['a.proof', 'program "a.lam"; ', 'a # '],
    ['a.bpl', 'procedure P() { ', 'assert no; '],
  ])('the report of %s grows with the errors alone', async (path, head, item) => {
    const size = async (count: number) => {
      const report = await check(path, { sources: { [path]: `${head}${item.repeat(count)}}` } });
      expect(report.files[0].diagnostics.length).toBeGreaterThanOrEqual(count);
      return formatReport(report, { format: 'json' }).length;
    };
    expect((await size(4000)) / (await size(1000))).toBeLessThan(4.5);
  });

  test('a column is found without reading the line', () => {
    const file = new SourceFile('a.lam', `😀\n${'a😀'.repeat(5000)}`);
    const slice = vi.spyOn(String.prototype, 'slice');
    const position = file.position(3 + 3 * 4000);
    const { length } = slice.mock.calls;
    slice.mockRestore();
    expect([position, length]).toEqual([{ line: 2, column: 8001 }, 0]);
  });

  test('the mark stands under the fault', async () => {
    const report = await check('a.lam', { sources: { 'a.lam': `/*${'😀'.repeat(999)}*/ # ${FINE}` } });
    const [, , line, mark] = formatReport(report).split('\n');
    expect([...line][mark.indexOf('^')]).toBe('#');
    const [{ column, source, sourceColumn }] = report.files[0].diagnostics;
    expect([...source[0]][column - sourceColumn!]).toBe('#');
  });

  test('only the first unknown names are compared with all the others', async () => {
    const sources = { 'a.lam': `var flag: bool; proc main() { ${'assert flog; '.repeat(1000)} }` };
    const { diagnostics } = (await check('a.lam', { sources })).files[0];
    expect([diagnostics.length, diagnostics.filter(({ help }) => help).length]).toEqual([1000, 200]);
  });
});

describe('pipes', () => {
  const withPipes = () => {
    const folder = scratch({ 'a.lam': FINE, 'b.lam': 'import "x.lam";\n', 'c.proof': 'program "x.lam";\n' });
    execFileSync('mkfifo', ['x.lam', 'y.proof', 'z.bpl'], { cwd: folder });
    return folder;
  };

  test.each(['check .', 'check . --output out.txt', 'fmt .', 'check b.lam', 'explore c.proof'])(
    '%s refuses one that it finds',
    (command) => {
      const { status, stdout, stderr } = laminar(command.split(' '), withPipes());
      expect(status).toBe(2);
      expect(stdout + stderr).toContain('x.lam is not a regular file');
    },
  );

  test.each([
    ['check', WRONG, 'The program itself is wrong'],
    ['explore', WRONG, 'violation'],
    ['infer', TALLY, '+  yield'],
    ['show', FINE, 'proc main'],
    ['show', `axiom ${'('.repeat(1000)}true${')'.repeat(1000)};`, 'axiom true'],
    ['movers', FINE, 'Layer 1'],
    ['fmt --check', 'type  T;', 'not formatted'],
    ['prove --mode browse', FINE, 'verified'],
  ])('%s reads one that it is given, once', (command, text, expected) => {
    const script = `mkfifo p.lam; cat text > p.lam & exec "$0" "$1" ${command} p.lam`;
    const options = { cwd: scratch({ text }), env: environment(), encoding: 'utf8', timeout: 60_000 } as const;
    const { stdout, signal } = spawnSync('sh', ['-c', script, process.execPath, LAMINAR], options);
    expect([signal, stdout]).toEqual([null, expect.stringContaining(expected)]);
  });

  test('a device without end is too large', () => {
    expect(laminar(['check', '/dev/zero']).stdout).toContain('is larger than');
  });

  test('a script is not saved over one', () => {
    expect(() => new ScriptFile().write(join(withPipes(), 'y.proof'), () => '')).toThrow('not a regular file');
  });
});

describe('deep nesting', () => {
  const nested = (core: string) => ({
    'a.lam': `proc main() { assert ${'('.repeat(1000)}${core}${')'.repeat(1000)}; }\n`,
  });

  test('show and format of the library take what check takes', () => {
    expect(show('a.lam', { sources: nested('1 > 0') })).toContain('assert 1 > 0;');
    expect(format('a.lam', { sources: nested('1>0') })).toContain('(1 > 0)');
    expect(() => show('a.lam', { sources: nested('missing') })).toThrow(ProgramError);
  });

  test.each(['fmt', 'infer', 'prove', 'prove --mode browse'])('so does %s', (command) => {
    expect(laminar([...command.split(' '), 'a.lam'], scratch(nested('1 > 0')), {}, 'quit\n')).toMatchObject({
      status: 0,
      stderr: '',
    });
  });
});

describe('a file that is replaced', () => {
  test.each([
    ['fmt link.lam', 'real.lam', 'type  T;\n'],
    ['infer --write link.lam', 'real.lam', TALLY],
    ['check wrong.lam --output link.txt', 'real.txt', 'old'],
    ['explore wrong.lam --save link.json', 'real.json', 'old'],
  ])('by %s keeps its mode and its link', (command, real, text) => {
    const folder = scratch({ [real]: text, 'wrong.lam': WRONG });
    const [path, link] = [real, real.replace('real', 'link')].map((name) => join(folder, name));
    chmodSync(path, 0o777);
    symlinkSync(real, link);
    laminar(command.split(' '), folder);
    expect(readFileSync(path, 'utf8')).not.toBe(text);
    expect([statSync(path).mode & 0o7777, lstatSync(link).isSymbolicLink()]).toEqual([0o777, true]);
  });

  test('is reached through a link that dangles, but not if it is source', () => {
    const folder = scratch({ 'wrong.lam': WRONG });
    symlinkSync('new.json', join(folder, 'a.json'));
    symlinkSync('wrong.lam', join(folder, 'b.json'));
    expect(
      ['a.json', 'b.json'].map((name) => laminar(['explore', 'wrong.lam', '--save', name], folder).status),
    ).toEqual([1, 2]);
    expect(readFileSync(join(folder, 'new.json'), 'utf8')).toContain('steps');
    expect(readFileSync(join(folder, 'wrong.lam'), 'utf8')).toBe(WRONG);
  });

  test('keeps mixed line ends', () => {
    const mixed = TALLY.replace('0;\n', '0;\r\n');
    const folder = scratch({ 'a.lam': 'type  A;\r\ntype B;\ntype  C;\r\n', 'b.lam': mixed, 'c.proof': 'a\r\nb\nc\n' });
    const text = (name: string) => readFileSync(join(folder, name), 'utf8');
    laminar(['fmt', 'a.lam'], folder);
    laminar(['infer', '--write', 'b.lam'], folder);
    new ScriptFile().write(join(folder, 'c.proof'), () => 'new\na\nc\n');
    expect(text('a.lam')).toBe('type A;\r\ntype B;\ntype C;\r\n');
    expect(text('b.lam').replace(/ {2}yield.*\n/, '')).toBe(mixed);
    expect(text('c.proof')).toBe('new\na\r\nc\n');
  });
});

describe('a CI runner gets no command', () => {
  const COMMAND = /^\s*::|##(vso)?\[/m;
  const NAME = '::error::a\n::error::##[b]##vso[c].lam';

  test.each(['fmt --check', 'fmt', 'infer', 'check', 'explore', 'movers', 'prove --mode browse'])(
    'from %s',
    (command) => {
      const { stdout, stderr } = laminar([...command.split(' '), NAME], scratch({ [NAME]: `${TALLY}\n\n` }), {}, '');
      expect(stdout).toContain('::error::a');
      expect(stdout + stderr).not.toMatch(COMMAND);
    },
  );

  test('from the context of a diff, which still applies', () => {
    const text = TALLY.replace('assert x > seen;', 'assert x > seen; /*\n  ::error::a */');
    const { stdout } = laminar(['infer', 'a.lam'], scratch({ 'a.lam': text }));
    expect(stdout).toContain('::error::a');
    expect(stdout).not.toMatch(COMMAND);
    expect(applyPatch(text, stdout.replace(/a\.lam: verified.*\n/, ''))).toMatch(/yield[^]*\n {2}::error::a/);
  });
});
