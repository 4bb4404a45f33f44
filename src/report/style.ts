import picocolors from 'picocolors';

export interface TextOptions {
  /** Whether to use ANSI colours. Default: no. */
  readonly color?: boolean;
}

export type Style = ReturnType<typeof picocolors.createColors>;

export function styleOf({ color = false }: TextOptions): Style {
  return picocolors.createColors(color);
}

// Controls, marks that reorder or break a line, and halves of surrogate pairs.
const UNSAFE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu;

/** User text must not be able to drive the terminal. Each character stays one column wide. */
export function printable(text: string): string {
  return text.replace(/\t/g, ' ').replace(UNSAFE, '\ufffd');
}

/** As `printable`, for text whose line breaks are meant. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** The bracket of `##[` or `##vso[`, which CI runners obey anywhere in a line. */
export const COMMAND_BRACKET = /(?<=##(?:vso)?)\[/gi;

/** A CI runner also obeys a line that starts with `::`, even after blanks. A backslash disarms both. */
export function inert(text: string): string {
  return text.replace(/^([^\S\n]*)::/gm, '$1\\::').replace(COMMAND_BRACKET, '\\[');
}

/** Indented JSON and a line end. What could drive a terminal or a CI runner is escaped, and so reads back unchanged. */
export function toJson(value: unknown): string {
  const escape = (character: string): string =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value, undefined, 2).replace(UNSAFE, escape).replace(COMMAND_BRACKET, escape)}\n`;
}

/** Pads the cells so that columns line up. The last cell of a row does not widen its column. */
export function aligned(rows: readonly (readonly string[])[], gap = '   '): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.slice(0, -1).forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, cell.length)));
  return rows.map((row) =>
    row
      .map((cell, index) => cell.padEnd(widths[index] ?? 0))
      .join(gap)
      .trimEnd(),
  );
}
