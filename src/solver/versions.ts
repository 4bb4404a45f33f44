// Which solver is running, and whether Laminar supports it.
import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { memoize } from '../core/types.js';
import type { SolverName } from './backend.js';

/** The encoding avoids the faults of the versions that it was tested on, and of no older one. */
export const OLDEST = { z3: '4.8.12', cvc5: '1.0.3' } as const;

const PATIENCE_MS = 5000;

/** Nothing if the program does not say, as a wrapper script may not. */
function nativeVersion(command: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    execFile(command, ['--version'], { timeout: PATIENCE_MS, killSignal: 'SIGKILL' }, (_, output) =>
      resolve(/^(?:This is )?(?:Z3|cvc\d)(?: version)? (\d+\.\d+(?:\.\d+)?)/i.exec(output)?.[1]),
    ).stdin?.end();
  });
}

/** The solver's name and version, asked once for each pool. */
export const identify = memoize(async ({ solver }: { readonly solver: SolverName }): Promise<string> => {
  if (solver === 'embedded')
    return `embedded Z3 ${(createRequire(import.meta.url)('z3-solver/package.json') as { version: string }).version}`;
  const version = await nativeVersion(solver);
  if (version === undefined) return `${solver} of unknown version`;
  const isOld = version.localeCompare(OLDEST[solver], 'en', { numeric: true }) < 0;
  return `${solver} ${version}${isOld ? `, older than the supported ${OLDEST[solver]}` : ''}`;
});
