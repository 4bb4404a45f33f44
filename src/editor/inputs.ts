// All the files that a verdict rests on, as they were before they were read for it.
import { resolve } from 'node:path';
import { readSource } from '../front/lam/syntax/load.js';
import { Diagnostics } from '../source/diagnostic.js';
import { canonicalPath } from '../source/files.js';
import { SourceFile } from '../source/source.js';
import { linksOf, type Subject } from './analysis.js';
import { stampOf } from './stamp.js';

export interface Input {
  readonly path: string;
  /** Where its symbolic links lead. */
  readonly real: string;
  readonly stamp: string;
}

// A file's imports depend on the path that reached it, and a loop of linked folders gives it paths without end.
const PATHS_PER_FILE = 8;

/** The subject, the scripts, and all that they name, nearest first. Files that are missing count too. */
export function inputsOf({ path: own, sources }: Subject, scripts: readonly string[]): Input[] {
  const paths = new Set([own, ...scripts].map((path) => resolve(path)));
  const inputs: Input[] = [];
  const visits = new Map<string, number>();
  for (const path of paths) {
    const real = canonicalPath(path);
    inputs.push({ path, real, stamp: stampOf(path) });
    visits.set(real, (visits.get(real) ?? 0) + 1);
    const file = visits.get(real)! <= PATHS_PER_FILE ? readUnasked(path, sources) : undefined;
    for (const link of file ? linksOf(file) : []) paths.add(resolve(link.path));
  }
  return inputs;
}

/** Reads a file that the user did not open, and that may therefore be a pipe. */
export function readUnasked(path: string, sources: Subject['sources']): SourceFile | undefined {
  return readSource(path, new Diagnostics(), sources, new SourceFile(path, '').span(0));
}
