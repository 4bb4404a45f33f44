// A diagnostic as plain data.
import type { Code, Detail, Diagnostic } from '../source/diagnostic.js';
import { legible } from '../source/encoding.js';
import type { SourceFile, Span } from '../source/source.js';
import { nameOfFile, withLibraryNames } from './library.js';

/** Lines and columns count from 1; the end is exclusive. */
export interface Place {
  readonly path: string;
  /** The file is in the standard library, and `path` is as in an import, such as `std/lock.lam`. */
  readonly library?: boolean;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
  /** The first few source lines of the place. Of a very long line, only a part. */
  readonly source: readonly string[];
  /** The column at which the first of them starts, if that is not 1. */
  readonly sourceColumn?: number;
}

export interface Finding extends Place {
  readonly code: Code;
  readonly message: string;
  /** The other places that take part. */
  readonly parties: readonly (Place & { readonly label: string })[];
  /** If none of these places is in the user's own files: the import there that leads to the first. */
  readonly importedAt?: Place;
  readonly details: readonly Detail[];
  readonly help?: string;
  /** The solver gave up: the claim is neither proved nor refuted. */
  readonly undecided: boolean;
  /** It does not count against the verdict. */
  readonly warning?: boolean;
  /** A yield before the step, at these layers, removes the fault. */
  readonly yieldAt?: Diagnostic['yieldAt'];
}

const MAX_SOURCE_LINES = 6;
// Were a long line kept whole, a report would grow as its length times the findings on it. Both exceed what the text shows.
const KEPT_BEFORE = 240;
const KEPT_AFTER = 360;

/** What is kept of a line, around an offset. No character is cut in half. */
function partOf(file: SourceFile, row: number, around = file.startOf(row)): { start: number; text: string } {
  const whole = (offset: number): number => offset - Number(file.text.codePointAt(offset - 1)! > 0xffff);
  let [start, end] = [file.startOf(row), file.startOf(row + 1)];
  if (end - start > KEPT_BEFORE + KEPT_AFTER)
    [start, end] = [whole(Math.max(start, around - KEPT_BEFORE)), whole(Math.min(end, around + KEPT_AFTER))];
  return { start, text: legible(file.text.slice(start, end).replace(/[\r\n]+$/, '')) };
}

export function placeOf({ file, start, end }: Span): Place {
  const [from, to] = [file.position(start), file.position(end)];
  const length = file.text === '' ? 0 : Math.min(to.line - from.line + 1, MAX_SOURCE_LINES);
  const parts = Array.from({ length }, (_, index) => partOf(file, from.line - 1 + index, index ? undefined : start));
  const sourceColumn = file.position(parts[0]?.start ?? 0).column;
  return {
    ...nameOfFile(file.path),
    line: from.line,
    column: from.column,
    endLine: to.line,
    endColumn: to.column,
    source: parts.map(({ text }) => text),
    ...(sourceColumn > 1 && { sourceColumn }),
  };
}

export function findingOf({
  code,
  message,
  span,
  parties = [],
  details = [],
  help,
  undecided = false,
  warning,
  yieldAt,
}: Diagnostic): Finding {
  return {
    code,
    message: withLibraryNames(message),
    ...placeOf(span),
    parties: parties.map(({ span: at, label }) => ({ label, ...placeOf(at) })),
    details,
    help: help && withLibraryNames(help),
    undecided,
    ...(warning && { warning }),
    ...(yieldAt && { yieldAt }),
  };
}

/** The word before a diagnostic's code. */
export function severityOf({
  undecided,
  warning,
}: Pick<Diagnostic, 'undecided' | 'warning'>): 'error' | 'unknown' | 'warning' {
  return warning ? 'warning' : undecided ? 'unknown' : 'error';
}
