// Findings as an editor shows them: each one inside the buffer.
import { findingOf, type Finding, type Place } from '../report/finding.js';
import { fileOf } from '../report/library.js';
import { aligned } from '../report/style.js';
import { canonicalPath } from '../source/files.js';
import { SourceFile, type Span } from '../source/source.js';
import { analyse, type Analysis, type Subject } from './analysis.js';
import { extentOf, siteOf, spanOfPlace, type Extent, type Site } from './positions.js';
import { yieldFix, type Fix } from './yield-fix.js';

export interface Problem {
  readonly range: Extent;
  readonly severity: 'error' | 'warning' | 'note';
  readonly code?: string;
  readonly message: string;
  readonly related: readonly (Site & { readonly label: string })[];
  readonly fix?: Fix;
}

export const MAX_PROBLEMS = 200;

/** The line of the buffer through which it reads another file. */
function gatewayTo({ file, links }: Analysis, path: string): Span {
  const reached = new Set([canonicalPath(path)]);
  for (const target of reached) {
    for (const { span } of links.filter((link) => canonicalPath(link.path) === target)) {
      if (span.file === file) return span;
      reached.add(canonicalPath(span.file.path));
    }
  }
  return file.span(0);
}

export function problemOf(analysis: Analysis, finding: Finding): Problem {
  const { code, message, details, help, parties, undecided, yieldAt, line } = finding;
  const path = fileOf(finding);
  const spanOf = (place: Place): Span =>
    spanOfPlace(analysis.files.find((file) => file.path === fileOf(place)) ?? new SourceFile(fileOf(place), ''), place);
  const span = spanOf(finding);
  const own = path === analysis.file.path;
  return {
    range: extentOf(own ? span : gatewayTo(analysis, path)),
    severity: undecided ? 'warning' : 'error',
    code,
    message: [
      own ? message : `in ${path.split(/[\\/]/).at(-1)}:${line}: ${message}`,
      ...details.flatMap(({ heading, rows = [] }) => [heading, ...aligned(rows).map((row) => `  ${row}`)]),
      ...(help ? [`help: ${help}`] : []),
    ].join('\n'),
    related: [
      ...(own ? [] : [{ ...siteOf(span), label: message }]),
      ...parties.map((party) => ({ ...siteOf(spanOf(party)), label: party.label })),
    ],
    fix: yieldAt && yieldFix(analysis, span, yieldAt),
  };
}

/** What the checks that need no solver find. */
export function problems(subject: Subject): Problem[] {
  const analysis = analyse(subject);
  return analysis.diagnostics.slice(0, MAX_PROBLEMS).map((found) => problemOf(analysis, findingOf(found)));
}
