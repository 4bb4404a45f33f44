// Places as editors count them: from 0, and in UTF-16 units.
import type { Place } from '../report/finding.js';
import type { SourceFile, Span } from '../source/source.js';

export interface Point {
  readonly line: number;
  readonly character: number;
}

export interface Extent {
  readonly start: Point;
  readonly end: Point;
}

export interface Site {
  readonly path: string;
  readonly range: Extent;
}

export interface Edit {
  readonly range: Extent;
  readonly newText: string;
}

function pointAt(file: SourceFile, offset: number): Point {
  const line = file.rowAt(offset);
  return { line, character: offset - file.startOf(line) };
}

export function extentOf({ file, start, end }: Span): Extent {
  return { start: pointAt(file, start), end: pointAt(file, end) };
}

export function siteOf(span: Span): Site {
  return { path: span.file.path, range: extentOf(span) };
}

/** A report counts columns in code points. */
export function spanOfPlace(file: SourceFile, { line, column, endLine, endColumn }: Place): Span {
  const offsetOf = (row: number, characters: number): number => {
    let offset = file.startOf(row - 1);
    for (let passed = 1; passed < characters && offset < file.text.length; passed++)
      offset += file.text.codePointAt(offset)! > 0xffff ? 2 : 1;
    return offset;
  };
  return file.span(offsetOf(line, column), offsetOf(endLine, endColumn));
}

/** A cursor at either end counts as inside. */
export function touches(span: Span, file: SourceFile, offset: number): boolean {
  return span.file === file && span.start <= offset && offset <= span.end;
}
