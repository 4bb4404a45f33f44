import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decode, encode, encodingOf, lineEndOf } from './encoding.js';
import { canonicalPath } from './files.js';

/** Replaces a file in one step: a reader, or a crash, sees the old contents or the new. Links and permissions stay. */
export function writeAtomically(path: string, contents: string | Uint8Array): void {
  const target = canonicalPath(path);
  const temporary = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
  try {
    const file = openSync(temporary, 'w', statSync(target, { throwIfNoEntry: false })?.mode);
    try {
      writeFileSync(file, contents);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(temporary, target);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** Writes source text atomically, in the encoding and with the line ends of the file that it replaces. */
export function writeSource(path: string, text: string): void {
  const before = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
  const encoding = encodingOf(before);
  const ended = before.length > 0 ? text.replace(/\r\n?|\n/g, lineEndOf(decode(before, encoding))) : text;
  // Renaming would replace even a file that the user has made read-only.
  if (before.length > 0) accessSync(path, constants.W_OK);
  writeAtomically(path, encode(ended, encoding));
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

export function whyUnwritable(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}
