import crypto from 'node:crypto';

/** SHA-256. In `binary`, each character is one byte. */
export function digest(data: string | Buffer, encoding: 'base64' | 'binary' | 'hex'): string {
  // The one-shot form is twice as fast on short texts, and is missing before Node 20.12.
  return crypto.hash
    ? crypto.hash('sha256', data, encoding)
    : crypto.createHash('sha256').update(data).digest(encoding);
}
