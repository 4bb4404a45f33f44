import { legible } from './encoding.js';

/** A range of UTF-16 offsets in a source file. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** Both count from 1; a column counts characters, and a tab is one. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** How many of the ascending numbers are at most `bound`. */
function countUpTo(sorted: readonly number[], bound: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class SourceFile {
  private starts?: number[];
  /** The ends of the characters that take two offsets. With them, a column costs no walk along its line. */
  private pairs?: number[];

  constructor(
    readonly path: string,
    readonly text: string,
    /** `a.`, for the copy that belongs to the instance `a`. */
    readonly qualifier = '',
  ) {}

  span(start: number, end: number = start): Span {
    return { file: this, start, end };
  }

  /** The number of the line that has the offset, from 0. */
  rowAt(offset: number): number {
    return Math.max(countUpTo(this.lineStarts(), offset) - 1, 0);
  }

  /** The offset at which a line, counted from 0, starts. Past the last, it is the end of the text. */
  startOf(row: number): number {
    return this.lineStarts()[row] ?? this.text.length;
  }

  position(offset: number): Position {
    const row = this.rowAt(offset);
    const start = this.startOf(row);
    this.pairs ??= Array.from(this.text.matchAll(/[\ud800-\udbff][\udc00-\udfff]/g), ({ index }) => index + 2);
    const pairs = countUpTo(this.pairs, offset) - countUpTo(this.pairs, start);
    return { line: row + 1, column: Math.min(offset, this.text.length) - start - pairs + 1 };
  }

  /** The text of a line, without its line end. */
  line(line: number): string {
    return legible(this.text.slice(this.startOf(line - 1), this.startOf(line)).replace(/[\r\n]+$/, ''));
  }

  private lineStarts(): number[] {
    this.starts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
    return this.starts;
  }
}

export function joinSpans(first: Span, last: Span): Span {
  return { file: first.file, start: first.start, end: last.end };
}

export function encloses(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

export function lineOf(span: Span): number {
  return span.file.rowAt(span.start) + 1;
}

/** The source of a span on one line, shortened to fit in a message. */
export function excerpt(span: Span, width = 70): string {
  const text = legible(span.file.text.slice(span.start, Math.min(span.end, span.start + 20 * width)))
    .replace(/\/\/.*|\/\*[^]*?\*\//g, ' ')
    .replace(/\s+/g, ' ')
    .trim();
  return text.length > width ? `${text.slice(0, width - 3)}...` : text;
}

/** Identifies a place, for use as a map key. */
export function spanKey(span: Span): string {
  return `${span.file.qualifier}${span.file.path}:${span.start}:${span.end}`;
}
