import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { explore, ProofSession, show } from '../../src/index.js';
import { formatExploration } from '../../src/report/text.js';
import { checkText } from '../support/check.js';
import { outcomesOf } from '../support/outcomes.js';

/** Each thread's code reads into `a` and `b`. The outcome lists those that it uses, and then `finals`. */
function litmus(threads: readonly string[], finals: readonly string[], memory = 'tso') {
  const registers = (code: string) => ['a', 'b'].filter((name) => code.includes(`${name} :=`));
  const results = threads.map((code, index) => registers(code).map((name) => `${name}${index}`));
  const procedures = threads.map((code, index) => {
    const outputs = registers(code).map((name) => `${name}: int`);
    return `proc T${index}() ${outputs.length > 0 ? `returns (${outputs})` : ''} { ${code} }`;
  });
  const arms = results.map((names, index) => `${names.length > 0 ? `${names} := ` : ''}T${index}()`);
  return `memory ${memory};
    var x, y: int = 0, 0;
    var outcome: seq<int> = [];
    action F() { fence; }
    ${procedures.join('\n')}
    proc main() {
      var unused${results
        .flat()
        .map((name) => `, ${name}`)
        .join('')}: int;
      par ${arms.join(' | ')};
      atomic { outcome := [${[...results.flat(), ...finals]}]; }
    }`;
}

describe('litmus tests', () => {
  // Each outcome is one that sequential consistency forbids.
  test.each([
    ['store buffering', 'allowed', ['x := 1; a := y;', 'y := 1; a := x;'], [], [0, 0]],
    ['store buffering with one fence', 'allowed', ['x := 1; fence; a := y;', 'y := 1; a := x;'], [], [0, 0]],
    ['store buffering with fences', 'forbidden', ['x := 1; fence; a := y;', 'y := 1; fence; a := x;'], [], [0, 0]],
    [
      'store buffering with locked steps',
      'forbidden',
      ['x := 1; atomic { a := y; }', 'y := 1; if (cas(y, 5, 6)) { } a := x;'],
      [],
      [0, 0],
    ],
    [
      'store buffering with fences in an action',
      'forbidden',
      ['x := 1; call F(); a := y;', 'y := 1; call F(); a := x;'],
      [],
      [0, 0],
    ],
    ['forwarding from the buffer', 'allowed', ['x := 1; a := x; b := y;', 'y := 1; a := y; b := x;'], [], [1, 0, 1, 0]],
    ['a forwarded store that drains last', 'allowed', ['x := 1; a := x; b := y;', 'y := 2; x := 2;'], ['x'], [1, 0, 1]],
    ['message passing', 'forbidden', ['x := 1; y := 1;', 'a := y; b := x;'], [], [1, 0]],
    ['load buffering', 'forbidden', ['a := x; y := 1;', 'a := y; x := 1;'], [], [1, 1]],
    ['two writes each', 'forbidden', ['x := 1; y := 2;', 'y := 1; x := 2;'], ['x', 'y'], [1, 1]],
    ['write-to-read causality', 'forbidden', ['x := 1;', 'a := x; y := 1;', 'a := y; b := x;'], [], [1, 1, 0]],
    [
      'independent reads of independent writes',
      'forbidden',
      ['x := 1;', 'y := 1;', 'a := x; b := y;', 'a := y; b := x;'],
      [],
      [1, 0, 1, 0],
    ],
  ])('%s is %s', (_, status, threads, finals, outcome) => {
    const [weak, strong] = ['tso', 'sc'].map((memory) =>
      outcomesOf(litmus(threads, finals, memory), { threads: threads.length }),
    );
    const text = `[${outcome.join(', ')}]`;
    expect(strong.length).toBeGreaterThan(2);
    expect(strong).not.toContain(text);
    expect(weak).toEqual(status === 'allowed' ? [...strong, text].sort() : strong);
  });
});

describe("Peterson's lock", () => {
  const path = 'examples/bugs/peterson-without-fence.lam';
  const variant = (from: string, to: string) => {
    const source = readFileSync(path, 'utf8');
    expect(source).toContain(from);
    return explore(path, { sources: { [path]: source.replace(from, to) } });
  };

  test('fails without a fence, and the schedule shows the drains', async () => {
    const found = await explore(path);
    expect(formatExploration(found)).toMatch(
      /wants\[0\] = true in its buffer[^]*drains wants\[0\] = true[^]*violation under x86-TSO/,
    );
    expect((await explore(path, { replay: JSON.parse(JSON.stringify(found.schedule)) })).verdict).toBe('violation');
  });

  test.each([
    ['a fence after both stores', 'turn := 1 - me;', 'turn := 1 - me; fence;', 'none'],
    ['a fence between them', 'turn := 1 - me;', 'fence; turn := 1 - me;', 'violation'],
    ['sequential consistency', 'memory tso;', '', 'none'],
  ])('with %s', async (_, from, to, verdict) => {
    expect((await variant(from, to)).verdict).toBe(verdict);
  });
});

test.each([
  ['a wait that a drain ends', 'proc A() { x := 1; } proc B() { assume x == 1; }', 'none'],
  ['a spin whose stores change nothing', 'proc A() { while (x != 1) { x := 0; fence; } } proc B() { }', 'deadlock'],
  ['a wait that nothing ends', 'proc A() { x := 2; } proc B() { while (x != 1) { } }', 'deadlock'],
])('%s', async (_, code, outcome) => {
  const sources = { 'a.lam': `memory tso; var x: int = 0; ${code} proc main() { par A() | B(); }` };
  const { verdict, diagnostics } = await explore('a.lam', { sources });
  expect(diagnostics[0]?.code ?? verdict).toBe(outcome);
});

test('a declaration in an import holds for the whole program, and the verdict names it', async () => {
  const { model, text } = await checkText('import "model.lam"; var x: int; export proc P() { x := 1; }', {
    'model.lam': 'memory tso;',
  });
  expect(model).toEqual({ memory: 'tso', transactions: [] });
  expect(text).toContain('test.lam: verified under x86-TSO');
  expect((await checkText('proc main() { }')).text).toContain('verified under sequential consistency');
});

test('a failure shows the buffer, and names a drain as one', async () => {
  const { text } = await checkText(`memory tso; var x: int = 0;
    action SET() { } export proc Set() refines SET { x := 1; }`);
  expect(text).toContain('a buffered store to `x` can drain outside any call');
  expect(text).toMatch(/pending writes = \[\w+: x := -?\d+[^]*a drain +x = /);
});

test("generated names keep clear of the program's", async () => {
  const source = `memory tso; type Store; var buffer, issued, latest_buffer: int = 0, 0, 0;
    function pending(n: int): bool { n == 0 } invariant pending(issued);
    export proc Drain() { buffer := 1; }`;
  expect((await checkText(source)).verdict).toBe('verified');
  const printed = show('a.lam', { sources: { 'a.lam': source } });
  expect(printed).toContain('var buffer_2: map<Thread, map<int, Store_2>>');
  expect(() => show('b.lam', { sources: { 'b.lam': printed } })).not.toThrow();
});

test.each([
  ['memory weak;', 'syntax', '`sc` or `tso`'],
  ['memory tso; memory sc;', 'type', 'one memory model'],
  ['invariant !pending(nobody);', 'name', 'needs `memory tso;`'],
  ['memory tso; proc main() { x := 1; assume !pending(self); }', 'type', 'cannot look into a store buffer'],
  ['memory tso; proc main() { yield !pending(self); }', 'type', 'has no plain store'],
  ['memory tso; proc main() { var t: int; yield pending(self, t); }', 'type', 'no location in shared memory'],
  ['memory tso; proc main() { yield seen(self); }', 'type', 'write `seen(t, x)`'],
  ['memory tso; proc P(c: map<int, int>) { m := c; m[0] := 1; }', 'unsupported', 'so does its part `m[...]`'],
  ['memory tso; var g: int guarded_by x > 0;', 'unsupported', '`guarded_by` cannot be used'],
  ['memory tso; proc main() { transaction snapshot { } }', 'unsupported', 'a transaction cannot be used'],
  ['memory tso; var linear s: set<int>; proc P(linear_in t: set<int>) { s := t; }', 'unsupported', 'permissions'],
  [
    'memory tso; var y@[0,1]: int; proc Q() { y := 1; } proc P@2() { x := 1; }',
    'unsupported',
    'shares the store buffer',
  ],
  ['memory tso; left proc P() modifies x; { x := 1; }', 'unsupported', 'cannot describe a store buffer'],
  ['memory tso; export proc P() requires !pending(self); { x := 1; }', 'type', 'a client cannot promise'],
])('refuses %s', async (source, code, words) => {
  const { verdict, codes, text } = await checkText(`var x: int; var m: map<int, int>; ${source}`);
  expect({ verdict, codes }, text).toEqual({ verdict: 'invalid', codes: [code] });
  expect(text).toContain(words);
});

test('the interactive prover drains, explains a wrong label, and searches the source', async () => {
  const session = await ProofSession.open('test/programs/tso/fenced-pair.lam');
  try {
    expect(session.view().model.memory).toBe('tso');
    expect((await session.run('drain empty Same;'))[0].help).toBe('the drains are First_drains, Second_drains');
    expect(await session.run('drain empty First;')).toEqual([]);
    expect(session.view().remaining.join()).toContain('gate of First_drains: !pending(self)');
    expect(formatExploration(await session.explore())).toContain('drains x = 1');
  } finally {
    session.close();
  }
});
