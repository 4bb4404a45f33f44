import { isAnnotated } from '../session/inspection.js';
import type { SolverOptions } from '../solver/pool.js';
import { browseInPlain, proveInPlain } from './plain.js';

export interface ProveOptions extends SolverOptions {
  /** Default: `browse` for a program with yields, layers or invariants, and `script` otherwise. */
  readonly mode?: 'script' | 'browse';
}

export async function prove(path: string, options: ProveOptions, color: boolean): Promise<void> {
  const browse = options.mode ? options.mode === 'browse' : isAnnotated(path);
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.TERM === 'dumb')
    return (browse ? browseInPlain : proveInPlain)(path, options);
  // Where these are set, ink draws only its last frame. React's checks for developers would slow every key.
  delete process.env.CI;
  delete process.env.CONTINUOUS_INTEGRATION;
  process.env.NODE_ENV = 'production';
  const { browseOnScreen, proveOnScreen } = await import('./terminal.js');
  return (browse ? browseOnScreen : proveOnScreen)(path, options, color);
}
