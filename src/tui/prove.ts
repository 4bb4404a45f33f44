import type { ReadOptions } from '../driver/open.js';
import { withPipeRead } from '../driver/pipes.js';
import { isAnnotated, mayWantScript } from '../session/inspection.js';
import type { SolverOptions } from '../solver/pool.js';
import { browseInPlain } from './browser-plain.js';
import { proveInPlain } from './plain.js';

export interface ProveOptions extends SolverOptions, ReadOptions {
  /** Default: `browse` for a program with yields, layers or invariants, and `script` otherwise. */
  readonly mode?: 'script' | 'browse';
}

const SCRIPT_NOTICE = 'Its invariant makes this a layered proof. To build a script, add `--mode script`.';

/** `onScreen` is called just before the terminal is taken over. */
export async function prove(path: string, given: ProveOptions, color: boolean, onScreen: () => void): Promise<void> {
  const options = withPipeRead(path, given);
  const browse = options.mode ? options.mode === 'browse' : isAnnotated(path, options);
  const notice = browse && !options.mode && mayWantScript(path, options) ? SCRIPT_NOTICE : undefined;
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.TERM === 'dumb')
    return browse ? browseInPlain(path, options, notice) : proveInPlain(path, options);
  // Where these are set, ink draws only its last frame. React's checks for developers would slow every key.
  delete process.env.CI;
  delete process.env.CONTINUOUS_INTEGRATION;
  process.env.NODE_ENV = 'production';
  const { browseOnScreen, proveOnScreen } = await import('./terminal.js');
  return browse
    ? browseOnScreen(path, options, color, onScreen, notice)
    : proveOnScreen(path, options, color, onScreen);
}
