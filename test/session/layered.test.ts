// The commands of the layered browser, on one set of warm solvers.
import { chmodSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Workbench } from '../../src/session/workbench.js';
import { BrowserCommands } from '../../src/tui/browser-commands.js';
import { plain } from '../../src/tui/text.js';
import { laminar, scratch } from '../support/cli.js';

const WATCH = `var x: int = 0;
invariant x >= 0;
export proc Up() { atomic { x := x + 1; } }
export proc Watch() {
  var a, b: int;
  a := x;
  yield; // wait
  b := x;
  assert b >= a;
}
`;

const LAYERS = `var x: int = 0;
rely@2 old(x) <= x;
action ADD(k: int) { assert k > 0; x := x + k; }
action GET() returns (v: int) { v := x; }
proc Add@1(k: int) refines ADD { atomic { x := x + k; } }
proc Get@1() returns (v: int) refines GET { v := x; }
inline proc Peek() returns (r: int) {
  call r := Get();
  yield;
}
export proc Main@2(linear p: int) requires p > 0; {
  var a, b: int;
  call a := Peek();
  call b := Peek();
  while (a < b) {
    yield@1;
    call Add(1);
    yield;
  }
}
`;

const folder = mkdtempSync(join(tmpdir(), 'laminar-'));
const path = join(folder, 'a.lam');
const bench = new Workbench(path, { jobs: 1 });
const commands = new BrowserCommands(bench, {}, (work) => work());
afterAll(() => {
  bench.close();
  rmSync(folder, { recursive: true });
});

const run = async (input: string): Promise<string> => (await commands.execute(input))!.map(plain).join('\n');
const text = (): string => readFileSync(path, 'utf8');

async function open(contents: string | Buffer): Promise<void> {
  writeFileSync(path, contents);
  await bench.check();
}

describe('known', () => {
  test('names each source of knowledge, for each layer and call', async () => {
    await open(LAYERS);
    expect(await run('known 5')).toMatch(/gate of ADD, line 3 +k > 0/);
    expect(await run('known 9@2')).toMatch(/call 1 of 2[^]*requires.*p > 0[^]*r == x[^]*permission +p[^]*a == Peek\.r/);
    expect(await run('known 18')).toMatch(/layer 2[^]*branch.*a < b[^]*x == before\(x\) \+ 1[^]*rely[^]*layer 1/);
  });

  test('does not claim what a write or a yield has ended', async () => {
    await open(WATCH.replace('b := x;', 'if (cas(x, a, 1)) {\n b := 1; }'));
    expect(await run('known 8')).not.toContain('a == x');
    expect(await run('known 9')).toMatch(/x == 1[^]*Earlier in this fragment:\n.*x >= 0 +\/\/ before line 8 writes x/);
  });
});

describe('try', () => {
  test('tells being established from being kept, and changes no file', async () => {
    await open(WATCH);
    expect(await run('try 7 x >= a')).toMatch(/^holds/);
    expect(await run('try 7 x == a')).toMatch(/^does not hold.*\n.*: yes\n.*: no\n[^]*running Up[^]*x = \d/);
    expect(await run('try 7 x > a')).toMatch(/^does not hold.*\n.*: no\n.*: yes\n[^]*a = \d/);
    expect(await run('try 8 x >= 0')).toMatch(/^holds.*a new yield/);
    expect(text()).toBe(WATCH);
  });

  test('meets other threads even if another yield says the same', async () => {
    await open(WATCH.replace('a := x;', 'yield x == 0; a := x;'));
    expect(await run('try 7 x == 0')).toContain('kept by other threads: no');
  });

  test('works in inline procedures, at loops and at each layer', async () => {
    await open(LAYERS);
    for (const command of ['9 x >= r', '15 x >= b', '16 a < b', '18@1 a < b'])
      expect([await run(`try ${command}`), await run('add')][0], command).toMatch(/^holds|^does not hold/);
    expect(text()).toMatch(/yield x >= r;[^]*invariant x >= b; \{\n +yield@1 a < b;[^]*yield;\n +yield@1 a < b;/);
  });

  test.each([
    ['try 7 x >=', /error\[syntax\]/],
    ['try 7 x + 1', /error\[type\].*\n {2}x \+ 1\n {2}\^{5}/],
    ['try 7 true; x := 1', /no `;`/],
    ['try 7', /formula is missing/],
    ['try x > 0', /not a line number/],
    ['try 1 true', /not in the body of a procedure/],
    ['try 99 true', /no line 99/],
    ['try 7@2 true', /no layer 2/],
  ])('%s is refused, and leaves nothing to add', async (command, message) => {
    await open(WATCH);
    await run('try 7 true');
    expect(await run(command)).toMatch(message);
    expect(await run('add')).toContain('nothing to add');
  });
});

describe('changes', () => {
  test('add keeps the encoding, mixed line ends, comments and mode', async () => {
    const bytes = (source: string): Buffer =>
      Buffer.from(`\ufeff${source.replaceAll('\n', '\r\n').replace('\r\n', '\n')}`, 'utf16le');
    await open(bytes(WATCH));
    chmodSync(path, 0o666);
    await run('try 7 x >= a // a remark');
    expect(await run('add')).toMatch(/mended +the assertion holds.*line 9[^]*verified/);
    await run('try 7 x == a || a < 0');
    expect(await run('add')).toMatch(/^wrote line 8.*\nbroke +Up keeps.*\n.*failed/);
    expect(readFileSync(path)).toEqual(
      bytes(WATCH.replace('yield; // wait', 'yield x >= a; // wait\n  yield x == a || a < 0;')),
    );
    expect(statSync(path).mode & 0o777).toBe(0o666);
  });

  test('add leaves a file alone that has changed on disk', async () => {
    await open(WATCH);
    await run('try 7 x >= a');
    writeFileSync(path, `// new\n${WATCH}`);
    expect(await run('add')).toMatch(/changed on disk[^]*none broke/);
    expect(text()).toBe(`// new\n${WATCH}`);
  });

  test('infer annotates one procedure, while another stays wrong', async () => {
    const other = 'export proc Other() { var c: int; c := x; yield; assert c < 0; }\n';
    await open(WATCH.replace('  yield; // wait\n', '') + other);
    expect(await run('infer Wach')).toContain('did you mean');
    expect(await run('infer Watch')).toMatch(/wrote line 7: yield[^]*mended[^]*\(1 error\)/);
    expect(text()).toContain(other);
  });

  test('edit runs the editor at the selection', async () => {
    await open(WATCH);
    onTestFinished(() => void vi.unstubAllEnvs());
    const editor = `#!/bin/sh\n[ "$1" = +9 ] && sed 's/yield;/yield x >= a;/' "$2" > "$2.new" && mv "$2.new" "$2"`;
    vi.stubEnv('EDITOR', join(scratch({ editor }), 'editor'));
    expect(await run('edit')).toMatch(/mended[^]*verified/);
    expect(await run('edit 1')).toMatch(/status 1[^]*unchanged/);
  });
});

test('the line mode names the other screen for a program that only has an invariant', () => {
  const cwd = scratch({ 'a.lam': WATCH.slice(0, WATCH.indexOf('export proc Watch')) });
  const { stdout, status } = laminar(['prove', 'a.lam'], cwd, {}, 'try 3 (x >\nknown 3\n');
  expect([status, stdout]).toEqual([0, expect.stringMatching(/--mode script[^]*error\[syntax\][^]*Known in Up/)]);
});
