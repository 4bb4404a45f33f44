// The standard library goes by the name that imports it, wherever Laminar is installed.
import { sep } from 'node:path';
import { packagePath } from '../source/installation.js';

const PREFIX = 'std/';
const FOLDER = packagePath('lang', 'std') + sep;

interface Named {
  readonly path: string;
  /** The file is in the standard library, and `path` is as in an import. */
  readonly library?: boolean;
}

export function nameOfFile(path: string): Named {
  return path.startsWith(FOLDER) ? { path: PREFIX + path.slice(FOLDER.length), library: true } : { path };
}

/** The path by which the file of a place is opened. */
export function fileOf({ path, library }: Named): string {
  return library ? FOLDER + path.slice(PREFIX.length) : path;
}

/** For a sentence that may mention files. */
export function withLibraryNames(text: string): string {
  return text.replaceAll(FOLDER, PREFIX);
}
