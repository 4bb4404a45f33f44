import { readdirSync, readFileSync, statSync, symlinkSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isAnnotated } from '../../src/session/inspection.js';
import { check, ProofSession } from '../../src/index.js';
import { laminar, scratch } from '../support/cli.js';

const PROGRAM = readFileSync('test/programs/conformance/scripts/cas-inc.lam', 'utf8');
const SCRIPT = `// A heading.
program "inc.lam"; // the program

/* first */ abstract read x at Read;   // stale
hoist Retry; reduce loop Retry to {
  havoc t, ok; // inside
};
// Almost there.
reduce;
// The end.
`;

async function opened(name: string, files: Record<string, string> = {}) {
  const folder = scratch({ 'inc.lam': PROGRAM, ...files });
  const session = await ProofSession.open(join(folder, name), { jobs: 1 });
  onTestFinished(() => session.close());
  return { session, folder, read: (file: string) => readFileSync(join(folder, file), 'utf8') };
}

describe('the library', () => {
  test('a refused step leaves the proof as it was; undo and redo need no solver', async () => {
    const { session } = await opened('inc.lam');
    expect(await session.run('abstract read x at Read; hoist Retry')).toEqual([]);
    const hoisted = session.view();
    expect(await session.run('invariant x == 0')).toMatchObject([{ code: 'step' }]);
    expect(session.view()).toEqual(hoisted);
    session.close();
    expect(session.undo(2)).toBe(true);
    expect(session.view()).toMatchObject({ position: 0, unsaved: false });
    expect(await session.forward()).toEqual([]);
    expect(session.view()).toEqual(hoisted);
  });

  test('a loaded script is saved with all its comments, and check replays it', async () => {
    const { session, folder, read } = await opened('a.proof', { 'a.proof': SCRIPT });
    await session.forward();
    session.save();
    expect(read('a.proof')).toBe(SCRIPT);
    await session.run('qed // done');
    session.save();
    expect(read('a.proof')).toBe(SCRIPT.replace('// The end', 'qed; // done\n// The end'));
    expect((await check(join(folder, 'a.proof'))).files[0].verdict).toBe('verified');
    expect(readdirSync(folder).sort()).toEqual(['a.proof', 'inc.lam']);
  });

  test('saved in another folder and half way, it loses no step', async () => {
    const { session, folder, read } = await opened('a.proof', { 'a.proof': SCRIPT, 'sub/keep': '' });
    await session.forward(2);
    session.save(join(folder, 'sub/b'));
    expect(read('sub/b.proof')).toContain('program "../inc.lam";');
    expect(read('sub/b.proof')).toContain('// Almost there.\nreduce;');
    const { steps } = (await check(join(folder, 'sub/b.proof'), { steps: true })).files[0];
    expect(steps[1].program.trimEnd()).toBe(
      session
        .view()
        .program.map(({ text }) => text)
        .join('\n'),
    );
  });

  test('a script stops at its failing step, which can be preceded or dropped', async () => {
    const { session } = await opened('a.proof', {
      'a.proof': 'program "inc.lam";\nhoist Retry;\n// why\nreduce loop Retry to { };\ninvariant false;\nreduce;',
    });
    expect(await session.forward()).toMatchObject([{ line: 4 }]);
    await session.run('abstract read x at Read');
    expect(await session.forward()).toMatchObject([{ line: 5 }]);
    expect(session.drop()).toBe('invariant false;');
    await session.forward();
    await session.run('qed');
    expect(session.view().verified).toBe(true);
    expect(session.scriptFor('x.proof')).toMatch(
      /hoist Retry;\nabstract read x at Read;\n\/\/ why\nreduce loop Retry to \{ \};\nreduce;\nqed;\n$/,
    );
  });

  test('saving never costs a file', async () => {
    const { session, folder, read } = await opened('inc.lam', { 'other.proof': 'precious', 'real.proof': '' });
    expect(() => session.save(join(folder, 'inc.lam'))).toThrow('left alone');
    expect(() => session.save(join(folder, 'missing/a.proof'))).toThrow('its folder does not exist');
    session.save(join(folder, 'other.proof'));
    expect([read('inc.lam'), read('other.proof.bak')]).toEqual([PROGRAM, 'precious']);
    symlinkSync('real.proof', join(folder, 'link.proof'));
    session.save(join(folder, 'link.proof'));
    expect(lstatSync(join(folder, 'link.proof')).isSymbolicLink()).toBe(true);
    expect(statSync(join(folder, 'real.proof')).size).toBeGreaterThan(0);
  });

  test('every hint goes through, and following them closes the proof', async () => {
    const { session } = await opened('inc.lam');
    for (let round = 0; round < 8 && !session.view().verified; round++) {
      const hints = await session.hints();
      const { position } = session.view();
      for (const { steps } of hints.toReversed()) {
        session.undo(session.view().position - position);
        expect(await session.run(steps.join('\n'))).toEqual([]);
      }
    }
    expect(session.view()).toMatchObject({ verified: true, linearizable: true });
  });

  test('cancelling a step keeps the proof, and the next step works', async () => {
    const hard = 'var x: int = 0; var y: int = 0; var z: int = 0; export proc P() { atomic { havoc x, y, z; } }';
    const { session } = await opened('hard.lam', { 'hard.lam': hard });
    const running = session.run('invariant x * x * x + y * y * y + z * z * z != 42');
    setTimeout(() => session.cancel(), 900);
    await expect(running).rejects.toMatchObject({ name: 'AbortError' });
    expect(await session.run('invariant x * 2 != 1')).toEqual([]);
    expect(session.view().script).toEqual(['invariant x * 2 != 1;']);
  });
});

describe('without a terminal', () => {
  const prove = (folder: string, file: string, input: string) =>
    laminar(['prove', file], folder, { XDG_STATE_HOME: join(folder, 'state') }, input);

  test('commands are read line by line, and answered in plain text', () => {
    const folder = scratch({ 'inc.lam': PROGRAM });
    const input =
      'why Read\nhoist Retyr\nredcue\nabstract read x at Read\nhoist Retry;\nreduce loop Retry to {\n  havoc t, ok;\n}\nreduce\nqed\nsave out.proof\nquit\n';
    const { stdout, status } = prove(folder, 'inc.lam', input);
    expect(stdout).toMatch(/N +Read: t := x;/);
    expect(stdout).toMatch(/Read then Inc_1 +t = \d.*\n +Inc_1 then Read +t = \d/);
    expect(stdout).toContain('did you mean `Retry`?');
    expect(stdout).toContain('did you mean `reduce`?');
    expect(stdout).toContain('verified, linearizable');
    expect([stdout.includes('\x1b'), status]).toEqual([false, 0]);
    expect(laminar(['check', 'out.proof'], folder).status).toBe(0);
  });

  test('quit asks first, and steps that were not saved can be recovered', () => {
    const folder = scratch({ 'inc.lam': PROGRAM });
    const first = prove(folder, 'inc.lam', 'hoist Retry\nquit\nn\n').stdout;
    expect(first).toMatch(/unsaved steps\. Drop them\?[^]*Nothing was dropped[^]*are kept in/);
    expect(prove(folder, 'inc.lam', 'recover\nquit\ny\n').stdout).toMatch(/left unsaved steps[^]*Step 1: hoist Retry;/);
    expect(prove(folder, 'inc.lam', '').stdout).not.toContain('left unsaved steps');
  });

  test('an annotated file is browsed', () => {
    const folder = scratch({ 'a.lam': readFileSync('test/programs/conformance/wrong-unstable-yield.lam') });
    const { stdout } = prove(folder, 'a.lam', 'failures\nchecker 1\nmovers 1\nprogram 9\n');
    expect(stdout).toMatch(
      /FAIL +- Clear[^]*error\[interference\][^]*The checker program[^]*`x := 0` +\w+[^]*there is no layer 9/,
    );
  });

  test('transactions with loop invariants are browsed, unless a script is for them', () => {
    const program = `var x: int = 0;
export proc P() { transaction snapshot { var i: int = 0; while (i < 2) invariant i <= 2; { i := i + 1; } x := i; } }`;
    expect(isAnnotated(join(scratch({ 'a.lam': program }), 'a.lam'))).toBe(true);
    expect(isAnnotated(join(scratch({ 'a.lam': program, 'b.proof': 'program "a.lam";' }), 'a.lam'))).toBe(false);
  });

  test('bad input is status 2', () => {
    expect(prove(scratch({ 'a.lam': 'proc' }), 'a.lam', '')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('error[syntax]'),
    });
  });
});
