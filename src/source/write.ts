import { randomBytes } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { decode, encode, encodingOf } from './encoding.js';
import { canonicalPath } from './files.js';
import { withEndsOfEqualLines } from './line-ends.js';

/** The file that a write to this path reaches, even through a link to a file that is not there yet. */
export function targetOf(path: string): string {
  if (statSync(path, { throwIfNoEntry: false }) || !lstatSync(path, { throwIfNoEntry: false }))
    return canonicalPath(path);
  return targetOf(resolve(canonicalPath(dirname(path)), readlinkSync(path)));
}

/** What is at the path now. Renaming would replace even a pipe, or a file that the user has made read-only. */
export function requireReplaceable(path: string): Stats | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) throw new Error(stats.isDirectory() ? REASONS.EISDIR : 'it is not a regular file');
  if (stats) accessSync(path, constants.W_OK);
  return stats;
}

function inherit(file: number, { uid, gid, mode }: Stats): void {
  // The mode comes last, since a change of owner clears some of its bits.
  for (const change of [
    () => fchownSync(file, -1, gid),
    () => fchownSync(file, uid, -1),
    () => fchmodSync(file, mode),
  ]) {
    try {
      change();
    } catch {
      // Only root may give a file away, and some file systems have neither owners nor modes.
    }
  }
}

/** Replaces a file in one step: a reader, or a crash, sees the old contents or the new. Symbolic links, mode and owner stay. */
export function writeAtomically(path: string, contents: string | Uint8Array): void {
  const old = requireReplaceable(path);
  const target = targetOf(path);
  const temporary = join(dirname(target), `.laminar.${randomBytes(6).toString('hex')}.tmp`);
  const file = openSync(temporary, 'wx', old?.mode);
  try {
    try {
      writeFileSync(file, contents);
      if (old) inherit(file, old);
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

function rewrite(path: string, textAfter: (before: string) => string): void {
  const bytes = requireReplaceable(path) ? readFileSync(path) : Buffer.alloc(0);
  const encoding = encodingOf(bytes);
  writeAtomically(path, encode(textAfter(decode(bytes, encoding)), encoding));
}

/** Writes source text atomically, in the encoding and with the line ends of the file that it replaces. */
export function writeSource(path: string, text: string): void {
  rewrite(path, (before) => (before ? withEndsOfEqualLines(before, text) : text));
}

/** Writes an edit of the file's text exactly, in the file's encoding, unless somebody else has edited it. */
export function editSource(path: string, before: string, after: string): void {
  rewrite(path, (now) => {
    if (now !== before) throw new Error('it has changed on disk meanwhile. Try again');
    return after;
  });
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
