import { closeSync, openSync, readFileSync, readSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Code } from './diagnostic.js';
import { decode, encodingOf } from './encoding.js';
import { MAX_FILE_BYTES } from './limits.js';

/** Why a file has no text. The message continues a sentence that starts with its path. */
export class UnreadableFile extends Error {
  constructor(
    readonly code: Code,
    message: string,
  ) {
    super(message);
  }
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EACCES: 'cannot be read: permission denied',
  ELOOP: 'is a loop of symbolic links',
  ENAMETOOLONG: 'is too long a name for a file',
};

const tooLarge = (): UnreadableFile => new UnreadableFile('limit', `is larger than ${MAX_FILE_BYTES / 1e6} MB`);

export function withinSize(text: string): string {
  if (text.length > MAX_FILE_BYTES) throw tooLarge();
  return text;
}

function textOf(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding.name === 'utf-32') throw new UnreadableFile('syntax', 'is in UTF-32; save it as UTF-8');
  const text = decode(bytes, encoding);
  const sample = text.slice(0, 4096);
  // eslint-disable-next-line no-control-regex -- control characters are what tells a binary file
  const noise = sample.match(/[\x01-\x08\x0e-\x1f]/g)?.length ?? 0;
  if (text.includes('\0') || noise > sample.length / 16 + 4)
    throw new UnreadableFile('syntax', 'is a binary file, not text');
  return text;
}

/** A pipe or a device has no size to ask for, and may have no end. */
function readStream(path: string): Buffer {
  const [file, bytes] = [openSync(path, 'r'), Buffer.allocUnsafe(MAX_FILE_BYTES + 1)];
  try {
    for (let size = 0, more; size < bytes.length; size += more)
      if ((more = readSync(file, bytes, size, bytes.length - size, null)) === 0) return bytes.subarray(0, size);
    throw tooLarge();
  } finally {
    closeSync(file);
  }
}

/** Reading a device or a pipe may never end, so with `regular` they are refused. */
export function readText(path: string, regular = false): string {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new UnreadableFile('name', 'is a folder, not a file');
    if (regular && !stats.isFile()) throw new UnreadableFile('name', 'is not a regular file');
    if (stats.size > MAX_FILE_BYTES) throw tooLarge();
    return textOf(stats.isFile() ? readFileSync(path) : readStream(path));
  } catch (error) {
    if (error instanceof UnreadableFile) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UnreadableFile('name', REASONS[code] ?? `cannot be read: ${message}`);
  }
}

export function canonicalPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}
