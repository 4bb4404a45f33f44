// Runs that are interrupted, or that meet a limit.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { explore } from '../../src/index.js';
import { environment, LAMINAR, laminar, scratch } from '../support/cli.js';

const ENDLESS =
  'var x: int = 0; proc main() { while (true) { atomic { if (*) { x := 2 * x + 1; } else { x := 2 * x; } } } }';

function started(args: string[], cwd: string, env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [LAMINAR, ...args], { cwd, env: environment(env) });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (data) => (output[name] += data));
  const stop = async (signal: NodeJS.Signals) => {
    child.kill(signal);
    expect(await once(child, 'close')).toEqual([null, signal]);
  };
  const progress = (pattern: RegExp) => vi.waitFor(() => expect(output.stderr).toMatch(pattern), { timeout: 60_000 });
  return { output, stop, progress };
}

describe('an interruption', () => {
  // A pipe that stays open holds the reading for ever, as a huge file does for long.
  test.each([
    'check --solver z3',
    'check --cross-check z3',
    'movers --solver z3',
    'infer --solver z3',
    'explore',
    'prove',
  ])('ends %s while it reads', async (command) => {
    const folder = scratch({
      z3: '#!/bin/sh\nwhile read -r line; do case $line in *check-sat*) echo unsat;; *echo*) echo laminar-end-of-reply;; esac; done',
    });
    execFileSync('mkfifo', [join(folder, 'a.lam')]);
    const { stop } = started([...command.split(' '), 'a.lam'], folder, { PATH: `${folder}:${process.env.PATH}` });
    const pipe = await open(join(folder, 'a.lam'), 'w');
    onTestFinished(() => pipe.close());
    await stop('SIGINT');
  });

  test('of explore prints how far it got, after lines of progress', async () => {
    const { output, stop, progress } = started(['explore', '--json', 'a.lam'], scratch({ 'a.lam': ENDLESS }));
    await progress(/^a\.lam: \d+ states, depth \d+ \(\d+ s\)$/m);
    await stop('SIGTERM');
    const [{ verdict, reason, stats }] = JSON.parse(output.stdout).files;
    expect([verdict, reason, stats.states > 0]).toEqual(['incomplete', 'it was interrupted', true]);
  });

  test('of infer prints what it has found, writes nothing, and leaves no solver', async () => {
    const text = 'var x: int = 0;\nexport proc P() {\n  atomic { x := x + 1; }\n  assert x > 0;\n}\n';
    // It refutes every mover condition, and hangs at the first query after the yields are placed.
    const z3 = `#!/bin/sh\necho $$ >> pids\nwhile read -r line; do case $line in *check-sat-assuming*|*get-value*) exec sleep 600;; *check-sat*) echo sat;; *echo*) echo laminar-end-of-reply;; esac; done`;
    const folder = scratch({ 'a.lam': text, z3 });
    const args = ['infer', '--write', '--solver', 'z3', '--timeout', '600', 'a.lam'];
    const { output, stop, progress } = started(args, folder, { PATH: `${folder}:${process.env.PATH}` });
    await progress(/^a\.lam: layer 1.* s\)$/m);
    await stop('SIGINT');
    expect(output.stdout).toMatch(/^\+ {2}yield;[^]*a\.lam: interrupted .* not verified/m);
    expect(readFileSync(join(folder, 'a.lam'), 'utf8')).toBe(text);
    const pids = readFileSync(join(folder, 'pids'), 'utf8').trim().split('\n').join();
    const states = () => spawnSync('ps', ['-o', 'stat=', '-p', pids], { encoding: 'utf8' }).stdout;
    await vi.waitFor(() => expect(states()).not.toMatch(/^[^Z\s]/m), { timeout: 60_000 });
  });
});

describe('the limits of a search', () => {
  const flags = Array.from({ length: 40 }, (_, index) => `g${index}`);
  const range = (name: string) => `0 <= ${name} && ${name} < 9000`;
  const DOUBLING = `var s: seq<int> = [1]; proc main() { atomic { ${'s := s + s; '.repeat(40)} } }`;

  test.each([
    `proc main() { assert forall a: int, b: int, c: int :: ${['a', 'b', 'c'].map(range).join(' && ')} ==> a + b + c >= 0; }`,
    `${flags.map((flag) => `var ${flag}: bool;`).join('')} proc main() { atomic { ${flags.map((flag) => `assume ${flag} || !${flag};`).join('')} } }`,
    DOUBLING,
  ])('hold within one step: %#', async (text) => {
    expect(await explore('a.lam', { sources: { 'a.lam': text }, seconds: 0.1 })).toMatchObject({
      verdict: 'incomplete',
      reason: 'it reached the limit of 0.1 s',
    });
  });

  test.each([ENDLESS, DOUBLING])('keep it within a small heap: %#', (text) => {
    const { status, stdout } = laminar(['explore', 'a.lam'], scratch({ 'a.lam': text }), {
      NODE_OPTIONS: '--max-old-space-size=128',
    });
    expect([status, stdout]).toEqual([3, expect.stringMatching(/incomplete[^]*memory/)]);
  });
});
