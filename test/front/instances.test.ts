// Instances in the tools around `check`. The programs under programs/instances and programs/library test the verdicts.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { completion } from '../../src/editor/completion.js';
import { definition } from '../../src/editor/navigation.js';
import { explore, infer, show } from '../../src/index.js';
import { checkFile, checkText } from '../support/check.js';

const TWO_LOCKS = readFileSync('test/programs/instances/two-locks.lam', 'utf8');

test.each(['lock', 'ticket-lock', 'rwlock', 'semaphore', 'condvar', 'futex'])(
  'std/%s.lam trusts nothing, in two instances, under both models',
  async (name) => {
    for (const model of ['sc', 'tso']) {
      const imports = ['a', 'b'].map((alias) => `import "std/${name}.lam" as ${alias};`).join('');
      const { verdict, assumptions, text } = await checkText(`memory ${model}; ${imports} export proc Idle@2() { }`);
      expect({ verdict, assumptions }, text).toEqual({ verdict: 'verified', assumptions: [] });
    }
  },
);

test('an axiom is trusted only in the instance that binds nothing', async () => {
  expect((await checkFile('test/programs/instances/bindings.lam')).assumptions).toHaveLength(2);
});

test('`show` keeps a qualified type apart from its flat spelling', async () => {
  const text =
    'import "std/node-locks.lam" as a; type a_Node; export proc P@2(n: a.Node, m: a_Node) { call a.Lock(n); }';
  const printed = show('test.lam', { sources: { 'test.lam': text }, layer: 2 });
  expect(printed).toContain('P(n: a_Node_2, m: a_Node)');
  expect((await checkText(printed)).verdict).toBe('verified');
});

test('a parameter that shadows a global is still a field of the table of calls', async () => {
  const module = `var v: int; action A(v: int) { } proc P(v: int) refines A { yield P[self].pending ==> P[self].v == v; }`;
  const { verdict, text } = await checkText('import "m.lam" as a;', { 'm.lam': module });
  expect(verdict, text).toBe('verified');
});

test('the number of instances is limited', async () => {
  const level = (n: number) => `import "m${n + 1}.lam" as a; import "m${n + 1}.lam" as b;`;
  const files = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`m${n + 1}.lam`, level(n + 1)]));
  expect((await checkText(level(0), { ...files, 'm31.lam': 'type T;' })).codes).toEqual(['limit']);
});

test('a script names the globals and procedures of an instance', async () => {
  const sources = {
    'm.lam': 'var x: int = 0; proc Peek() returns (r: int) { Look: r := x; } proc Bump() { atomic { x := x + 1; } }',
    'c.lam': 'import "m.lam" as a; export proc Run() { var r: int; call r := a.Peek(); call a.Bump(); }',
    'c.proof': `program "c.lam"; invariant a.x >= 0; assert a.x >= 0 at a.Peek.Look, a.Bump;
      abstract read a.x at Look; inline a.Peek, a.Bump; reduce; check; qed;`,
  };
  const { verdict, text, steps } = await checkFile('c.proof', sources);
  expect(verdict, text).toBe('verified');
  expect(steps![0].program).toContain('a.x := a.x + 1');
});

test('`infer` writes qualified names', async () => {
  const text = TWO_LOCKS.replace(/ guarded_by [^;]*/g, '');
  expect(JSON.stringify(await infer('test.lam', { sources: { 'test.lam': text } }))).toContain('a.lockOwner == self');
}, 60_000);

test('`explore` finds a lost signal, and no fault where there is one', async () => {
  const text = `import "std/condvar.lam" as m; var ready: bool = false guarded_by m.lockOwner == self;
    proc Await@2() { call m.Acquire(); while (!ready) { call m.Wait(); } call m.Release(); }
    proc Tell@2() { call m.Acquire(); ready := true; call m.Signal(); call m.Release(); }
    proc main@2() { par Await() | Tell(); }`;
  const verdict = async (source: string) =>
    (await explore('test.lam', { sources: { 'test.lam': source }, partialOrder: false })).verdict;
  expect(await verdict(text)).toBe('none');
  expect(await verdict(text.replace('call m.Signal();', ''))).toBe('violation');
}, 60_000);

test('the editor completes and finds the names of an instance', () => {
  const path = resolve('test.lam');
  const subject = { path, sources: { [path]: TWO_LOCKS } };
  const labels = completion(subject, TWO_LOCKS.indexOf('Acquire')).map(({ label }) => label);
  expect(labels).toEqual(expect.arrayContaining(['Acquire', 'lockOwner']));
  for (const name of ['Acquire', 'lockOwner'])
    expect(definition(subject, TWO_LOCKS.indexOf(name))?.path).toMatch(/lock\.lam$/);
});
