// Sources are read several times, and must be regular files. A pipe that the user names is read once, ahead.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { readText, UnreadableFile } from '../source/files.js';
import { SourceFile } from '../source/source.js';
import { ProgramError } from './errors.js';
import type { ReadOptions } from './open.js';

function isStream(path: string): boolean {
  try {
    const stats = statSync(path);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}

/** The options, with the text of `path` among their sources if that is a pipe or a device. */
export function withPipeRead<Options extends ReadOptions>(path: string, options: Options): Options {
  const { sources = {} } = options;
  if (!isStream(path) || Object.keys(sources).some((name) => resolve(name) === resolve(path))) return options;
  try {
    return { ...options, sources: { ...sources, [path]: readText(path) } };
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    const span = new SourceFile(path, '').span(0);
    throw new ProgramError([{ code: error.code, span, message: `${path} ${error.message}` }]);
  }
}
