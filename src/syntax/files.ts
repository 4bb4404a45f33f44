import { readFileSync, statSync } from 'node:fs';
import type { Code } from './diagnostic.js';

export const MAX_FILE_BYTES = 10_000_000;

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

function decode(bytes: Buffer): string {
  const utf16 =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : '';
  const text = new TextDecoder(utf16 || 'utf-8').decode(bytes);
  const sample = text.slice(0, 4096);
  // eslint-disable-next-line no-control-regex -- control characters are what tells a binary file
  const noise = sample.match(/[\x01-\x08\x0e-\x1f\ufffd]/g)?.length ?? 0;
  if (text.includes('\0') || noise > sample.length / 4)
    throw new UnreadableFile('syntax', 'is a binary file, not text');
  return text;
}

export function readText(path: string): string {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new UnreadableFile('name', 'is a folder, not a file');
    if (stats.size > MAX_FILE_BYTES) throw new UnreadableFile('limit', `is larger than ${MAX_FILE_BYTES / 1e6} MB`);
    return decode(readFileSync(path));
  } catch (error) {
    if (error instanceof UnreadableFile) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UnreadableFile('name', REASONS[code] ?? `cannot be read: ${message}`);
  }
}
