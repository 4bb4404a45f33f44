// What an answer depends on beside the formulas, found without running a solver.
import { accessSync, constants, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { packagePath } from '../../source/installation.js';
import type { SolverName } from '../backend.js';
import type { SessionOptions } from '../session.js';
import { attempt } from './folder.js';
import { HEADER } from './pack.js';

declare const SOURCES: string | undefined;

/** A hash of Laminar's own sources. Only a build has one. */
export const BUILD = typeof SOURCES === 'string' ? SOURCES : undefined;

function versionIn(manifest: string): string {
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
}

function executable(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) return undefined;
  accessSync(path, constants.X_OK);
  return `${realpathSync.native(path)} ${stats.size} ${stats.mtimeMs}`;
}

/** A native solver is known by its file, which tells apart even two builds of one version. */
function solverIdentity(solver: SolverName): string | undefined {
  if (solver === 'embedded') return versionIn(createRequire(import.meta.url).resolve('z3-solver/package.json'));
  const file = process.platform === 'win32' ? `${solver}.exe` : solver;
  for (const folder of process.env.PATH?.split(delimiter) ?? []) {
    const found = attempt(() => executable(join(folder, file)));
    if (found) return found;
  }
  return undefined;
}

/** Nothing, if the solver cannot be found. */
export function identityOf({ solver, seed, timeout }: SessionOptions): string | undefined {
  return attempt(() => {
    const build = solverIdentity(solver);
    const laminar = versionIn(packagePath('package.json'));
    return build && JSON.stringify([HEADER, laminar, BUILD, solver, build, seed, timeout]);
  });
}
