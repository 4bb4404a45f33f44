// The format of a cache file: a header with the version, entries of a key and one letter, and a checksum of both.
import { digest } from './digest.js';

export const HEADER = 'laminar cache 1\n';

const DIGEST_BYTES = 32;
export const ENTRY_BYTES = DIGEST_BYTES + 1;

/** A binary digest, and whether the outcome was `proved` or else `failed`. */
export type Entry = readonly [key: string, proved: boolean];

export function encodePack(entries: readonly Entry[]): Buffer {
  const body = Buffer.from(HEADER + entries.map(([key, proved]) => key + (proved ? 'P' : 'F')).join(''), 'latin1');
  return Buffer.concat([body, Buffer.from(digest(body, 'binary'), 'latin1')]);
}

/** Nothing, if the pack is damaged or of another version. */
export function decodePack(bytes: Buffer): Entry[] | undefined {
  const text = bytes.toString('latin1');
  const end = text.length - DIGEST_BYTES;
  if (!text.startsWith(HEADER) || end < HEADER.length || (end - HEADER.length) % ENTRY_BYTES !== 0) return undefined;
  if (digest(bytes.subarray(0, end), 'binary') !== text.slice(end)) return undefined;
  const entries: Entry[] = [];
  for (let at = HEADER.length; at < end; at += ENTRY_BYTES)
    entries.push([bytes.toString('latin1', at, at + DIGEST_BYTES), text[at + DIGEST_BYTES] === 'P']);
  return entries;
}
