import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ProofSession } from '../../src/index.js';
import { ProverController } from '../../src/tui/prover-controller.js';
import { plain } from '../../src/tui/text.js';
import { scratch } from '../support/cli.js';

const SPEC = 'var x: int = 0;\naction INC() { x := x + 1; }\n';
const PROGRAM = `import "spec.lam";
export proc Inc() refines INC {
  var t: int;
  var ok: bool;
  Retry: while (true) {
    t := x;
    ok := cas(x, t, t + 1);
    if (ok) { break; }
  }
}`;
const STEPS = 'abstract read x at Inc_1;\nhoist Retry;\nreduce loop Retry to { };\nreduce;\nqed;\n';
const HEAD = 'program "a.lam";\n';

async function opened(name: string, script = HEAD + STEPS) {
  const folder = scratch({ 'a.lam': PROGRAM, 'spec.lam': SPEC, 'b.proof': script });
  const session = await ProofSession.open(join(folder, name), { jobs: 1 });
  onTestFinished(() => session.close());
  const write = (file: string, text: string): void => writeFileSync(join(folder, file), text);
  return { session, folder, write, read: (file: string): string => readFileSync(join(folder, file), 'utf8') };
}

test('a reload replays as far as it can, keeps typed steps, and survives a broken program', async () => {
  const { session, folder, write, read } = await opened('a.lam');
  await session.run(STEPS);
  write('a.lam', PROGRAM);
  expect(session.editedFiles()).toEqual([]);

  rmSync(join(folder, 'spec.lam'));
  await expect(session.reload()).rejects.toThrow('does not exist');
  expect(session.view()).toMatchObject({ position: 5, stale: true });
  expect(session.editedFiles()).toEqual([]);
  write('spec.lam', SPEC);
  expect(session.editedFiles()).toEqual([join(folder, 'spec.lam')]);

  write('a.lam', PROGRAM.replace('Retry:', 'ok := false;\nRetry:'));
  const { errors, renumbered } = await session.reload();
  expect(renumbered).toEqual([{ step: 1, from: 'Inc_1', to: 'Inc_2' }]);
  expect(errors[0].help).toContain('did you mean `Inc_2`');
  expect(session.view()).toMatchObject({ position: 0, stale: false, verified: false });
  session.drop();
  await session.run('abstract read x at Inc_2');
  session.save();
  expect(read('a.proof')).toBe(`${HEAD}\n${STEPS.replace('Inc_1', 'Inc_2')}`);
  await session.forward();
  expect(session.view().verified).toBe(true);
});

test('the screen reloads by itself when an import changes', async () => {
  const { session, write } = await opened('b.proof');
  const controller = new ProverController(session, 'b.proof');
  await controller.start();
  write('spec.lam', SPEC.replace('x + 1', 'x + 2'));
  await vi.waitFor(() => expect(controller.reply.rows.map(plain).join()).toContain('replayed 4 of 5 steps'), 30_000);
  expect(controller.view.verified).toBe(false);
});

test('saving in the middle keeps every step, and an edit of the file by hand', async () => {
  const script = `${HEAD}hoist Retry; // first\nreduce loop Retry to { };\nreduce; qed;`;
  const { session, write, read } = await opened('b.proof', script);
  expect(await session.forward()).toHaveLength(1);
  expect(session.save()).toMatchObject({ steps: 4, backup: undefined });
  expect(read('b.proof')).toBe(script);

  await session.run('abstract read x at Inc_1');
  session.undo(2);
  await session.run('check');
  write('b.proof', 'precious');
  session.save();
  expect(read('b.proof')).toBe(
    script.replace('hoist', 'check;\nhoist').replace('reduce loop', 'abstract read x at Inc_1;\nreduce loop'),
  );
  expect(read('b.proof.bak')).toBe('precious');

  await session.run('auto; qed');
  expect(session.save().steps).toBe(3);
  expect(read('b.proof')).toMatch(/qed;\n\/\/ hoist Retry;[^]*\/\/ qed;\n$/);
});
