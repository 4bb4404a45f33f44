import { readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inferOn } from '../../src/driver/infer.js';
import { hittingSet } from '../../src/infer/hitting-set.js';
import { checkText, filesUnder, pool } from '../support/check.js';
import { laminar, scratch } from '../support/cli.js';
import { stripped } from '../support/strip.js';

const infer = (text: string) => inferOn(pool, 'a.lam', { sources: { 'a.lam': text } });
const conformance = (name: string) => readFileSync(`test/programs/conformance/${name}`, 'utf8');
const added = (diff: string) => diff.match(/^\+(?!\+\+).*/gm)?.map((line) => line.slice(1).trim()) ?? [];
const yieldsIn = (text: string) => text.replace(/\/\/.*/g, '').match(/\byield\b/g)?.length ?? 0;

/** The result verifies, and has every character of the original. */
async function completed(text: string) {
  const result = await infer(text);
  expect(result.diagnostics.map(({ message }) => message)).toEqual([]);
  expect((await checkText(result.text)).verdict).toBe('verified');
  expect(
    [...text].reduce((at, character) => (at < 0 ? at : result.text.indexOf(character, at) + 1 || -1), 0),
  ).toBeGreaterThan(0);
  return result;
}

describe('restores a proof', () => {
  test.each(['treiber.lam', 'ticket-lock.lam', 'locked-counter.lam'])(
    '%s, with no more yields than it had',
    async (name) => {
      const bare = stripped(conformance(name));
      expect(yieldsIn(bare)).toBe(0);
      expect(yieldsIn((await completed(bare)).text)).toBeLessThanOrEqual(yieldsIn(conformance(name)));
    },
  );

  test('Simple(n), from no annotation', async () => {
    const bare = stripped(readFileSync('examples/simple.lam', 'utf8')).replace(/ guarded_by[^;]*/, '');
    expect(bare).not.toMatch(/yield|invariant|guarded_by|rely/);
    expect(added((await completed(bare)).diff)).toEqual(['var x: int = 1 guarded_by m == self;', 'yield m == self;']);
  });
});

test.each([
  ['a top-level invariant', conformance('weak-proof.lam'), ['invariant x >= 0;']],
  ['nothing that is not needed', 'var x: int;\nexport proc P() {\n  x := 1;\n}\n', []],
  [
    'a formula for a bare yield',
    'var x: int = 0;\nexport proc P() {\n  atomic { x := x + 1; }\n  yield;\n  assert x > 0;\n}\n',
    ['invariant x >= 0;', 'yield x > 0;'],
  ],
  [
    'one yield for two branches',
    'var x: int;\nexport proc P(b: bool) {\n  x := 1;\n  if (b) { x := 2; } else { x := 3; }\n}\n',
    ['yield;'],
  ],
  [
    'a yield in an empty loop',
    'var on: bool;\nexport proc P() {\n  while (!cas(on, false, true)) {}\n}\n',
    ['while (!cas(on, false, true)) { yield; }'],
  ],
  [
    'a yield in an `else if`',
    'var x: int;\nexport proc P() {\n  if (x == 0) { } else if (x == 1) { }\n}\nexport proc Q() { x := 1; }\n',
    ['if (x == 0) { } else { yield; if (x == 1) { } }'],
  ],
  [
    'a yield in an inline procedure, in its own names',
    'var x: int = 0;\ninline proc Raise(by: int) {\n  atomic { x := x + by; }\n  assert x >= by;\n}\nexport proc P(n: int) requires n >= 0; { call Raise(n); }\n',
    ['invariant x >= 0;', 'yield x >= by;'],
  ],
  [
    'a yield of a lower layer only',
    `var x@[0,2]: int;
     action SET() { x := 1; }
     action ZERO@1() { x := 0; }
     export proc P@2() {
       call SET();
       call SET();
     }`,
    ['yield@1;'],
  ],
  [
    'a loop invariant and a measure',
    `var x: int;
     both action INC() { x := x + 1; }
     both proc Add(n: int) requires n >= 0; ensures x == old(x) + n; modifies x; {
       var i: int = 0;
       while (i < n) { call INC(); i := i + 1; }
     }`,
    ['while (i < n) invariant x == old(x) + i; decreases n - i; { call INC(); i := i + 1; }'],
  ],
  [
    'a disjunction',
    'var ready: bool = false;\nvar data: int;\nexport proc Put() {\n  data := 1;\n  ready := true;\n}\nexport proc Get() {\n  if (ready) { assert data == 1; }\n}\n',
    expect.arrayContaining(['invariant ready ==> data == 1;']),
  ],
  [
    'a linear relation',
    'var a: int = 60;\nvar b: int = 40;\nexport proc Move(n: int) { atomic { a, b := a - n, b + n; } }\nexport proc Audit() { assert a < 0 || b <= 100; }\n',
    [expect.stringMatching(/^invariant a \+ b [=<]= 100;$/)],
  ],
  [
    'a guard',
    `var m: Thread = nobody;
     var x: int = 0;
     action INC() { x := x + 1; }
     export proc Inc() {
       var t: int;
       atomic { assume m == nobody; m := self; }
       t := x;
       x := t + 1;
       assert x == t + 1;
       atomic { assert m == self; m := nobody; }
     }`,
    ['var x: int = 0 guarded_by m == self;'],
  ],
])('finds %s', async (_, text, lines) => expect(added((await completed(text)).diff)).toEqual(lines));

test.each(
  filesUnder('test/programs/conformance', '.lam').filter(
    (path) => basename(path).startsWith('wrong-') && /^\/\/ explore: (?!none)/m.test(readFileSync(path, 'utf8')),
  ),
)('never completes %s', async (path) => {
  const text = readFileSync(path, 'utf8');
  expect(await infer(text).catch(() => ({ verdict: 'failed', text, diff: '' }))).toMatchObject({
    verdict: 'failed',
    text,
    diff: '',
  });
});

test('a smallest hitting set beats the greedy one', () => {
  expect(
    hittingSet([
      ['a', 'x'],
      ['b', 'x'],
      ['c', 'x', 'y'],
      ['d', 'y'],
    ]).sort(),
  ).toEqual(['d', 'x']);
});

describe('the command', () => {
  const source = (bound: number) =>
    `// caf\u00e9\r\nvar x: int = 0;\r\nexport proc P() {\r\n\tx := 1; // one\r\n\tvar t: int = x;\r\n\tassert t > ${bound};\r\n}\r\nexport proc Q() { x := 2; }`;

  test('prints a diff, and writes it only when asked, as the file was saved', () => {
    const folder = scratch({ 'a.lam': Buffer.from(source(0), 'latin1') });
    const read = () => readFileSync(join(folder, 'a.lam'), 'latin1');
    expect(laminar(['infer', 'a.lam'], folder)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^\+\tyield x \S+ \d;\r$/m),
    });
    expect(read()).toBe(source(0));
    expect(laminar(['infer', '--write', 'a.lam'], folder).status).toBe(0);
    expect(read().replace(/\tyield x \S+ \d;\r\n\tvar t/, 'HERE')).toBe(source(0).replace('\tvar t', 'HERE'));
  });

  test('says what is still unproved, at its place, and leaves the file alone', () => {
    const folder = scratch({ 'a.lam': source(1) });
    const before = statSync(join(folder, 'a.lam')).ino;
    const { status, stdout } = laminar(['infer', '--write', 'a.lam'], folder);
    expect([status, statSync(join(folder, 'a.lam')).ino]).toEqual([1, before]);
    expect(stdout).toMatch(/^error\[gate\].*\n {2}a.lam:6:2\n {2}6 \| {2}assert t > 1;\n/);
  });
});
