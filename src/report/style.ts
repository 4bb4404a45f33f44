import picocolors from 'picocolors';

export interface TextOptions {
  /** Whether to use ANSI colours. Default: no. */
  readonly color?: boolean;
}

export type Style = ReturnType<typeof picocolors.createColors>;

export function styleOf({ color = false }: TextOptions): Style {
  return picocolors.createColors(color);
}

/** User text must not be able to drive the terminal. Each character stays one column wide. */
export function printable(text: string): string {
  return text.replace(/\t/g, ' ').replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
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
