import { render } from 'ink-testing-library';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { emitKeypressEvents } from 'node:readline';
import { PassThrough } from 'node:stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ProofSession } from '../../src/index.js';
import { BrowserController } from '../../src/tui/browser-controller.js';
import { BrowserScreen } from '../../src/tui/browser-screen.js';
import { Colored } from '../../src/tui/components.js';
import { ProverController } from '../../src/tui/prover-controller.js';
import { ProverScreen } from '../../src/tui/prover-screen.js';
import { scratch } from '../support/cli.js';

const [UP, DOWN, LEFT, RIGHT, PAGE_DOWN] = ['A', 'B', 'D', 'C', '6~'].map((code) => `\x1b[${code}`);

function drive(controller, Screen) {
  const element = (columns: number, rows: number) => (
    <Colored value={false}>
      <Screen controller={controller} size={{ columns, rows }} />
    </Colored>
  );
  const app = render(element(80, 24));
  onTestFinished(() => app.unmount());
  const keys = new PassThrough();
  emitKeypressEvents(keys);
  keys.on('keypress', (_, key) => controller.key(key));
  return {
    frame: () => app.lastFrame()!,
    type: (text: string) => keys.emit('data', text),
    escape: () => controller.key({ name: 'escape' }),
    resize: (columns: number, rows: number) => app.rerender(element(columns, rows)),
    shows: (pattern: string | RegExp) =>
      vi.waitFor(() => expect(app.lastFrame()).toMatch(pattern), { timeout: 60_000 }),
  };
}

async function prover(path: string) {
  const session = await ProofSession.open(path, { jobs: 1 });
  onTestFinished(() => session.close());
  const controller = new ProverController(session, 'the file');
  const screen = drive(controller, ProverScreen);
  await controller.start();
  return { ...screen, controller };
}

describe('the prover', () => {
  test('shows the program with its letters, each change, and the verdict', async () => {
    const { type, shows, escape } = await prover('proofs/lock-free-increment.lam');
    await shows(/N +Read: seen := x;/);
    type('abs\tr\tx \tRea\t\r');
    await shows(/\+B +Read: havoc seen;[^]*Step 1: abstract read x at Read;[^]*- +Read: seen := x;/);
    type('\x1a');
    await shows(/you are here[^]*At the start/);
    type('\x19why Swap\r');
    await shows(/Swap is not a right mover[^]*A then B[^]*B then A/);
    escape();
    type('hint\r');
    await shows(/auto; qed; +\(closes the proof\)/);
    type('\x1b[200~hoist Retry;\rreduce loop Retry to { };\rreduce; qed\x1b[201~');
    await shows(/> hoist Retry;\n\. reduce loop/);
    type('\r');
    await shows(/unsaved +verified, linearizable/);
    type('\x04');
    await shows('Drop them?');
    type('n');
    await shows('Nothing was dropped');
  });

  test('the prompt edits, recalls, and continues an open brace', async () => {
    const { type, shows, controller } = await prover('proofs/lock-free-increment.lam');
    type(`help xx\x7f\x7foist${LEFT.repeat(4)}h\x05\r`);
    await shows('hoist L');
    type(`one two\x17${UP}`);
    await shows(/> help hoist\n/);
    type(`${DOWN}\x01${RIGHT}\x1b[3~`);
    expect(controller.draft).toEqual({ text: 'oe ', cursor: 1 });
    type('\x0b\x15abstract Read to {\rhavoc seen;\r');
    await shows(/> abstract Read to \{\n\. +havoc seen;\n/);
    type('}\r');
    await shows('Step 1: abstract Read to { havoc seen; };');
  });

  test('it fits any size, and scrolls a long program', async () => {
    const { type, shows, resize, frame } = await prover('proofs/multiset.lam');
    for (const [columns, rows] of [
      [80, 24],
      [40, 12],
      [100, 50],
    ]) {
      resize(columns, rows);
      const lines = frame().split('\n');
      expect(lines).toHaveLength(rows - 1);
      expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(columns);
    }
    resize(80, 24);
    expect(frame()).not.toContain('proc Delete');
    type(PAGE_DOWN.repeat(20));
    await shows(/Delete_9: ok := false;/);
    resize(20, 5);
    expect(frame()).toContain('too');
  });

  test('a long step shows progress, takes keys meanwhile, and yields to Esc', async () => {
    const folder = scratch({ 'a.lam': 'var x, y, z: int = 0, 0, 0; export proc P() { atomic { havoc x, y, z; } }' });
    const { type, shows, escape } = await prover(join(folder, 'a.lam'));
    type('invariant x * x * x + y * y * y + z * z * z != 42\rtyped on');
    await shows(/> typed on\n.* 1\.\d s.*Esc cancels/);
    escape();
    await shows(/step 0[^]*Cancelled/);
  });

  test('a script opens at its failing step', async () => {
    const { shows } = await prover('test/programs/conformance/scripts/wrong-abstraction.proof');
    await shows(/step 1 of 5[^]*Step 2 is refused[^]*rule\s+"simulate"/);
  });
});

test('the browser shows obligations, layers and failures, and follows the file', async () => {
  const source = readFileSync('test/programs/conformance/locked-counter.lam', 'utf8');
  const path = join(scratch({ 'a.lam': source }), 'a.lam');
  const controller = new BrowserController(path, { jobs: 1 });
  onTestFinished(() => controller.close());
  const { type, shows, escape } = drive(controller, BrowserScreen);
  await controller.recheck();
  await shows(/verified, linearizable[^]*ok +- Layer 1[^]*ok +\+ Acquire[^]*Layer 2/);
  type(`p${RIGHT}`);
  await shows(/Concurrent program of layer 2[^]*right action ACQUIRE/);
  type('c');
  await shows('Checker program of layer 2');
  type('m');
  await shows(/Mover table of layer 2[^]*WRITE +both/);
  escape();
  writeFileSync(path, source.replace('before + 1', 'before + 2'));
  await shows(/failed under sequential consistency \(1 error\)[^]*> FAIL[^]*error\[refinement\]/);
  writeFileSync(path, `${source}\nproc`);
  await shows(/invalid[^]*error\[syntax\]/);
});

test('the browser takes commands, also those that start with one of its keys', async () => {
  const source = `var x: int = 0;
export proc Up() { atomic { x := x + 1; } }
export proc Watch() { var a, b: int; a := x;
  yield;
  b := x; assert b >= a; }`;
  const controller = new BrowserController(join(scratch({ 'a.lam': source }), 'a.lam'), { jobs: 1 });
  onTestFinished(() => controller.close());
  const { type, shows, resize, frame } = drive(controller, BrowserScreen);
  await controller.recheck();
  type('known 4\r');
  await shows(/> FAIL +the assertion[^]*─ known 4[^]*Forgotten at the yield/);
  type('tr\t4 x >= a\radd\r');
  await shows(/verified[^]*wrote line 4: yield x >= a;\nmended +the assertion holds/);
  type(`:${UP}${UP}`);
  await shows('> try 4 x >= a');
  resize(40, 12);
  expect(frame().split('\n')).toHaveLength(11);
});
