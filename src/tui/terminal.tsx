// Takes over the terminal for one screen, and gives it back however the process ends.
import { render, type Instance } from 'ink';
import { writeSync } from 'node:fs';
import { emitKeypressEvents, type Interface, type Key } from 'node:readline';
import { setImmediate } from 'node:timers/promises';
import type { ReactElement } from 'react';
import { ProofSession } from '../session/proof-session.js';
import type { SolverOptions } from '../solver/pool.js';
import { BrowserController } from './browser-controller.js';
import { BrowserScreen } from './browser-screen.js';
import { Colored, type Size } from './components.js';
import type { Controller } from './controller.js';
import type { Lend } from './external-editor.js';
import { ProverController } from './prover-controller.js';
import { ProverScreen } from './prover-screen.js';

// The alternate screen and bracketed paste, on and off.
const ENTER = '\x1b[?1049h\x1b[?2004h\x1b[H';
const LEAVE = '\x1b[?2004l\x1b[?1049l\x1b[?25h';
const CLEAR = '\x1b[2J\x1b[H';

// How long a lone Esc waits for the rest of a key's sequence.
const ESCAPE_MS = 40;

async function takeOver(
  controller: Controller,
  screen: (size: Size) => ReactElement,
  color: boolean,
  offer?: (lend: Lend) => void,
): Promise<void> {
  const { stdin, stdout } = process;
  const element = (): ReactElement => (
    <Colored value={color}>{screen({ columns: stdout.columns || 80, rows: stdout.rows || 24 })}</Colored>
  );
  const onKey = (_: string, key: Key): void => controller.key(key);
  // Absent while another program has the terminal.
  let app: Instance | undefined;
  let ended: (outcome: Promise<string>) => void;
  const crashed = new Promise<string>((resolve) => (ended = resolve));
  const enter = (): void => {
    stdout.write(ENTER);
    stdin.setRawMode(true);
    const own = (app = render(element(), { exitOnCtrlC: false, patchConsole: false, maxFps: 60 }));
    const exit = own.waitUntilExit().then(() => '');
    const settle = (): void => (app === own ? ended(exit) : undefined);
    exit.then(settle, settle);
  };
  const resized = (): void => {
    if (!app) return;
    app.clear();
    stdout.write(CLEAR);
    app.rerender(element());
  };
  const restore = (): void => {
    const own = app;
    if (!own) return;
    app = undefined;
    try {
      own.unmount();
      stdin.setRawMode(false);
      writeSync(stdout.fd, LEAVE);
    } catch {
      // The terminal has gone away, so there is nothing to restore.
    }
  };
  offer?.(async (work) => {
    restore();
    stdin.pause();
    // Node stops reading only on the next turn, and would take the other program's first keys.
    await setImmediate();
    try {
      await work();
    } finally {
      enter();
      stdin.resume();
    }
  });
  enter();
  process.prependOnceListener('exit', restore);
  // Node's own reader tells Delete from Backspace, and knows pasted text; ink's does neither.
  emitKeypressEvents(stdin, { escapeCodeTimeout: ESCAPE_MS } as unknown as Interface);
  stdin.on('keypress', onKey);
  stdout.on('resize', resized);
  try {
    const farewell = await Promise.race([controller.done, crashed]);
    restore();
    if (farewell) stdout.write(`${farewell}\n`);
  } catch (error) {
    restore();
    throw error;
  } finally {
    process.off('exit', restore);
    stdout.off('resize', resized);
    stdin.off('keypress', onKey).pause();
  }
}

export async function proveOnScreen(
  path: string,
  options: SolverOptions,
  color: boolean,
  onScreen: () => void,
): Promise<void> {
  const progress = { count: (total: number): unknown => total };
  const session = await ProofSession.open(path, {
    ...options,
    recoverable: true,
    onProgress: (total) => progress.count(total),
  });
  const controller = new ProverController(session, path);
  progress.count = (total) => controller.count(total);
  void controller.start();
  onScreen();
  await takeOver(controller, (size) => <ProverScreen controller={controller} size={size} />, color);
}

export async function browseOnScreen(
  path: string,
  options: SolverOptions,
  color: boolean,
  onScreen: () => void,
  notice?: string,
): Promise<void> {
  const controller = new BrowserController(path, options, notice);
  void controller.recheck();
  onScreen();
  await takeOver(
    controller,
    (size) => <BrowserScreen controller={controller} size={size} />,
    color,
    (lend) => (controller.lend = lend),
  );
}
