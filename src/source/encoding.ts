// Bytes to text and back, with no loss, so that a file can be rewritten as it was saved.
import { isUtf8 } from 'node:buffer';

export interface Encoding {
  readonly name: 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32';
  readonly mark: boolean;
}

/** A byte that is not UTF-8, as from a Latin-1 comment, becomes this plus its value: a surrogate that no text has alone. */
const ESCAPE = 0xdc00;
const ESCAPED = /[\udc80-\udcff]/gu;

export function encodingOf(bytes: Buffer): Encoding {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') return { name: 'utf-32', mark: true };
  if (start.startsWith('fffe')) return { name: 'utf-16le', mark: true };
  if (start.startsWith('feff')) return { name: 'utf-16be', mark: true };
  // Without a mark, UTF-16 shows in the zero byte of each ASCII character.
  if (/^((?!00)..00){2}/.test(start)) return { name: 'utf-16le', mark: false };
  if (/^(00(?!00)..){2}/.test(start)) return { name: 'utf-16be', mark: false };
  return { name: 'utf-8', mark: start.startsWith('efbbbf') };
}

function decodeUtf8(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes
    .toString('latin1')
    .replace(/[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g, (run) => {
      const part = Buffer.from(run, 'latin1');
      return isUtf8(part) ? part.toString() : String.fromCharCode(...Array.from(part, (byte) => ESCAPE + byte));
    });
}

/** Without the byte-order mark. */
export function decode(bytes: Buffer, { name, mark }: Encoding): string {
  const even = (): Buffer => Buffer.from(bytes.subarray(0, bytes.length & ~1));
  const text =
    name === 'utf-8' ? decodeUtf8(bytes) : (name === 'utf-16be' ? even().swap16() : even()).toString('utf16le');
  return mark ? text.slice(1) : text;
}

export function encode(text: string, { name, mark }: Encoding): Buffer {
  const whole = mark ? `\ufeff${text}` : text;
  if (name === 'utf-16le') return Buffer.from(whole, 'utf16le');
  if (name === 'utf-16be') return Buffer.from(whole, 'utf16le').swap16();
  const parts = whole.split(/([\udc80-\udcff])/u);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE) : Buffer.from(part))),
  );
}

/** For showing: a byte that is not UTF-8 is taken to be Latin-1. */
export function legible(text: string): string {
  return text.replace(ESCAPED, (escaped) => String.fromCharCode(escaped.charCodeAt(0) - ESCAPE));
}

/** The line end that the text uses most. */
export function lineEndOf(text: string): string {
  const ends = text.match(/\r\n?|\n/g) ?? [];
  const uses = (end: string): number => ends.filter((other) => other === end).length;
  return ['\n', '\r\n', '\r'].reduce((best, end) => (uses(end) > uses(best) ? end : best));
}
