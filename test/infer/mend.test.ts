import { describe, expect, test } from 'vitest';
import { checkOn } from '../../src/driver/check.js';
import { pool } from '../support/check.js';

async function check(text: string, suggest = true, path = 'test.lam') {
  return (await checkOn(pool, [path], { sources: { [path]: text }, suggest })).files[0];
}

const isSuggestion = (help = '') => /^add `(assert|requires) /.test(help);

/** Does what the help says. */
function pasted(text: string, help: string) {
  for (const [, source, places] of help.matchAll(/`([^`]+)`((?:,? (?:and )?to \w+)+)/g)) {
    for (const [, name] of places.matchAll(/to (\w+)/g)) {
      const head = new RegExp(`((?:action|proc) ${name}\\b[^{]*)\\{`);
      text = text.replace(head, source.startsWith('assert') ? `$1{ ${source}` : `$1 ${source} {`);
    }
  }
  return text;
}

const FIRST = ', as the first statement';
const TRUSTED = '. Clients are then trusted to meet it';

const LOCK = `
  var lock: Thread = nobody;
  var x: int = 0;
  right action ACQUIRE() { assume lock == nobody; lock := self; }
  action RELEASE() { assert lock == self; lock := nobody; }`;
const accesses = (write = '') => `
  right action READ() returns (v: int) { v := x; }
  action WRITE(v: int) { ${write} x := v; }`;
const INC = `export proc Inc() {
  var t: int; call ACQUIRE(); call t := READ(); call WRITE(t + 1); yield lock == self; call RELEASE(); }`;

const MENDED: Record<string, [text: string, help: string]> = {
  'both actions': [LOCK + accesses() + INC, `add \`assert lock == self;\` to READ and to WRITE${FIRST}`],
  'the action alone': [LOCK + accesses('assert lock == self;') + INC, `add \`assert lock == self;\` to READ${FIRST}`],
  'the partner alone': [
    LOCK + accesses().replace('v := x', 'assert lock == self; v := x') + INC,
    `add \`assert lock == self;\` to WRITE${FIRST}`,
  ],
  'a partner that only the new gate meets': [
    `var lock: Thread; var x: int;
     action RELEASE@1() { lock := nobody; }
     both action READ@1() returns (v: int) { v := x; }
     action WRITE@1(v: int) { x := v; }`,
    `add \`assert lock == self;\` to RELEASE, to READ and to WRITE${FIRST}`,
  ],
  'a lock for each key': [
    `var holder: map<int, Thread>; var cell: map<int, int>;
     both action GET@1(i: int) returns (v: int) { v := cell[i]; }
     action PUT@1(v: int, j: int) { cell[j] := v; }`,
    `add \`assert holder[i] == self;\` to GET, and \`assert holder[j] == self;\` to PUT${FIRST}`,
  ],
  'a left mover that blocks': [
    `left action WAIT(n: int) { assume n > 0; } proc main() { call WAIT(1); }`,
    `add \`assert n > 0;\` to WAIT${FIRST}`,
  ],
  'a gate in the terms of the caller': [
    `action A(k: int) { assert k >= 0 && k != 7 && k < 9; } export proc P(n: int) requires n < 5; { call A(n); }`,
    `add \`requires n >= 0;\` to P${TRUSTED}`,
  ],
  'straight-line code': [
    `proc P(n: int) { var m: int; m := n + n; assert m != 6; } proc main() { call P(1); }`,
    'add `requires n + n != 6;` to P',
  ],
  'a bound that a loop needs': [
    `export proc P(n: int) { var i: int = n; while (*) invariant i >= n; { i := i + 1; } assert i >= 0; }`,
    `add \`requires n >= 0;\` to P${TRUSTED}`,
  ],
  "a callee's precondition": [
    `proc Q(k: int) requires k > 2; {} export proc P(n: int) { call Q(n); }`,
    `add \`requires n > 2;\` to P${TRUSTED}`,
  ],
  'a stable fact about globals': [
    `var x: int = 1; proc P() { assert x > 0; } proc main() requires x == 1; { call P(); }`,
    'add `requires x > 0;` to P',
  ],
  'the initial state': [
    `var x: int = 1; export proc Get() returns (r: int) { r := x; } proc main() { assert x > 0; }`,
    'add `requires x > 0;` to main',
  ],
  'the action that is refined': [
    `var holder: Thread = nobody;
     action UNLOCK() { holder := nobody; }
     export proc Unlock() refines UNLOCK { atomic { assert holder == self; holder := nobody; } }`,
    `add \`assert holder == self;\` to UNLOCK${FIRST}${TRUSTED}`,
  ],
};

const UNMENDED: Record<string, string> = {
  'a race with no lock': `var x: int = 0; ${accesses()} export proc P() { var t: int; call t := READ(); call WRITE(t); }`,
  'a gate that would rule out the writes': `var x: int = 0; function same(v: int): bool { x == v } ${accesses()}
    export proc P(n: int) { var t: int; call t := READ(); call WRITE(n); }`,
  'globals of an exported procedure': `var x: int = 0; action A() {} export proc P() refines A { assert x >= 0; }`,
  'what is false initially': `var x: int = 0; proc main() { assert x > 0; }`,
  'what is not stable': `var x: int = 1; proc P() { assert x > 0; } export proc Q() { x := 0; }
    proc main() { x := 1; call P(); }`,
  'a contradiction': `export proc P(n: int) requires n < 0; { assert n > 0; }`,
  'a path that would be ruled out': `export proc P(n: int) { if (n < 0) { assert false; } }`,
  'an arbitrary local': `export proc P(n: int) { var m: int; assert m > n; }`,
};

describe('a suggestion mends', () => {
  test.each(Object.entries(MENDED))('%s', async (_, [text, help]) => {
    const { diagnostics } = await check(text);
    expect(diagnostics.map((diagnostic) => diagnostic.help)).toContain(help);
    expect((await check(pasted(text, help))).diagnostics).toEqual([]);
  });
});

describe('nothing is suggested for', () => {
  test.each(Object.entries(UNMENDED))('%s', async (_, text) => {
    const { verdict, diagnostics } = await check(text);
    expect(verdict).toBe('failed');
    expect(diagnostics.filter(({ help }) => isSuggestion(help))).toEqual([]);
  });

  test('a .bpl file', async () => {
    const { verdict, diagnostics } = await check('procedure P(n: int) { assert n > 0; }', true, 'test.bpl');
    expect([verdict, isSuggestion(diagnostics[0].help)]).toEqual(['failed', false]);
  });
});

test('the help names the callers that are left with a debt', async () => {
  const text = `proc P(n: int) { assert n > 0; } export proc Q(k: int) { call P(k); }`;
  const [{ help }] = (await check(text)).diagnostics;
  expect(help).toBe('add `requires n > 0;` to P. That leaves Q to establish it');
  const next = pasted(text, help!);
  expect((await check(pasted(next, (await check(next)).diagnostics[0].help!))).verdict).toBe('verified');
});

test('only the help changes', async () => {
  const [text] = MENDED['both actions'];
  const [plain, helped] = [await check(text, false), await check(text)].map((file) => ({
    ...file,
    diagnostics: file.diagnostics.map((diagnostic) => ({ ...diagnostic, help: undefined })),
  }));
  expect(helped).toEqual(plain);
});
