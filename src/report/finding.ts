// A diagnostic as plain data.
import type { Code, Detail, Diagnostic } from '../source/diagnostic.js';
import type { Span } from '../source/source.js';

/** Lines and columns count from 1; the end is exclusive. */
export interface Place {
  readonly path: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
  /** The first few source lines of the place. */
  readonly source: readonly string[];
}

export interface Finding extends Place {
  readonly code: Code;
  readonly message: string;
  /** The other places that take part. */
  readonly parties: readonly (Place & { readonly label: string })[];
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

export function placeOf({ file, start, end }: Span): Place {
  const [from, to] = [file.position(start), file.position(end)];
  const length = file.text === '' ? 0 : Math.min(to.line - from.line + 1, MAX_SOURCE_LINES);
  const source = Array.from({ length }, (_, index) => file.line(from.line + index));
  return { path: file.path, line: from.line, column: from.column, endLine: to.line, endColumn: to.column, source };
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
    message,
    ...placeOf(span),
    parties: parties.map(({ span: at, label }) => ({ label, ...placeOf(at) })),
    details,
    help,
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
