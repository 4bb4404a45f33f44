// The real binary in a pseudo-terminal, which util-linux's `script` provides. xterm.js plays the terminal.
import xterm from '@xterm/headless';
import { spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { environment, LAMINAR, scratch } from '../support/cli.js';

const hasScript = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux');

function inTerminal(folder: string, args: string) {
  const terminal = new xterm.Terminal({ cols: 80, rows: 24, allowProposedApi: true });
  const command = `stty cols 80 rows 24; sh -c 'echo $$ > pid; exec "${process.execPath}" "${LAMINAR}" ${args}'; echo "status $?"; stty -a | grep -o -- '-*icanon'`;
  const env = environment({
    TERM: 'xterm-256color',
    CI: 'true',
    SHELL: '/bin/sh',
    EDITOR: join(folder, 'editor'),
    XDG_STATE_HOME: join(folder, 'state'),
  });
  const child = spawn('script', ['-qec', command, '/dev/null'], { cwd: folder, env });
  onTestFinished(() => void child.kill());
  child.stdout.on('data', (data) => terminal.write(data));
  const screen = () =>
    Array.from({ length: 24 }, (_, y) =>
      terminal.buffer.active.getLine(terminal.buffer.active.baseY + y)?.translateToString(true),
    ).join('\n');
  return {
    terminal,
    type: (text: string) => child.stdin.write(text),
    kill: (signal: string) => process.kill(Number(readFileSync(join(folder, 'pid'), 'utf8')), signal),
    shows: (pattern: string | RegExp) => vi.waitFor(() => expect(screen()).toMatch(pattern), { timeout: 60_000 }),
  };
}

describe.skipIf(!hasScript)('in a terminal', () => {
  const files = { 'inc.lam': readFileSync('proofs/lock-free-increment.lam') };

  test('a proof from start to save, after which the terminal is as before', async () => {
    const folder = scratch(files);
    const { terminal, type, shows } = inTerminal(folder, 'prove inc.lam');
    await shows(/N +Read: seen := x;/);
    expect(terminal.buffer.active.type).toBe('alternate');
    type('auto\rqed\rsav');
    await shows(/verified, linearizable[^]*> sav/);
    await vi.waitFor(() => expect([terminal.buffer.active.cursorX, terminal.buffer.active.cursorY]).toEqual([5, 21]));
    type('\t\rquit\r');
    await shows(/inc.lam: verified, linearizable under sequential consistency\nstatus 0\nicanon/);
    expect([terminal.buffer.active.type, terminal.modes.bracketedPasteMode]).toEqual(['normal', false]);
    expect(readFileSync(join(folder, 'inc.proof'), 'utf8')).toBe('program "inc.lam";\n\nauto;\nqed;\n');
  });

  test('the browser lends the terminal to the editor, and takes it back', async () => {
    const folder = scratch({
      'a.lam': 'var x: int = 0;\nexport proc P() { yield x > 0; }\n',
      editor: '#!/bin/sh\necho "editing $1"; read -r line; echo "$line" >> "$2"',
    });
    const { terminal, type, shows } = inTerminal(folder, 'prove a.lam');
    await shows('FAIL');
    type('edit\r');
    await shows('editing +2');
    expect(terminal.buffer.active.type).toBe('normal');
    type('invariant x > 0;\r');
    await shows(/mended +the yield formula[^]*broke.*initially/);
    expect(terminal.buffer.active.type).toBe('alternate');
    type('q');
    await shows(/status 0\nicanon/);
  });

  test('a prover that is killed restores the terminal, and its steps can be recovered', async () => {
    const folder = scratch(files);
    const first = inTerminal(folder, 'prove inc.lam');
    await first.shows('Welcome');
    first.type('hoist Retry\r');
    await first.shows('Step 1');
    first.kill('SIGTERM');
    await first.shows(/status 143\nicanon/);
    expect(first.terminal.buffer.active.type).toBe('normal');
    const second = inTerminal(folder, 'prove inc.lam');
    await second.shows('left unsaved steps');
    second.type('recover\r');
    await second.shows('Step 1: hoist Retry;');
    second.kill('SIGKILL');
  });
});
