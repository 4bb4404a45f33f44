// The workflow commands of GitHub Actions.
import { linesOf, onOwnCode, pathInProject } from './annotation.js';
import { severityOf, type Finding } from './finding.js';
import type { FileReport, Report } from './report.js';
import { printable, type TextOptions } from './style.js';
import { formatText } from './text.js';

function command(
  path: string,
  properties: Readonly<Record<string, string | number>>,
  lines: readonly string[],
  level = 'error',
): string {
  const pairs = Object.entries({ file: pathInProject(path) ?? path, ...properties }).map(
    ([name, value]) => `${name}=${printable(String(value)).replace(/[%:,]/g, encodeURIComponent)}`,
  );
  return `::${level} ${pairs.join(',')}::${lines.map((line) => printable(line).replaceAll('%', '%25')).join('%0A')}\n`;
}

function annotation(finding: Finding): string {
  const { path, line, column, endLine, endColumn, code, warning, parties } = finding;
  // GitHub takes columns only within one line, and includes the last.
  const columns: Record<string, number> =
    line === endLine ? { col: column, endColumn: Math.max(column, endColumn - 1) } : {};
  const title = `laminar ${severityOf(finding)}[${code}]`;
  const others = parties.map((party) => `${party.path}:${party.line}:${party.column} ${party.label}`.trimEnd());
  return command(
    path,
    { line, endLine, ...columns, title },
    [...linesOf(finding), ...others],
    warning ? 'warning' : 'error',
  );
}

function annotations({ path, diagnostics, error }: FileReport): string[] {
  return [
    ...diagnostics.map((finding) => annotation(onOwnCode(finding, path))),
    ...(error === undefined ? [] : [command(path, { title: 'laminar internal error' }, [error])]),
  ];
}

/** An annotation for each diagnostic, and then the text for whoever reads the log. */
export function formatGithub(report: Report, options: TextOptions): string {
  return report.files.flatMap(annotations).join('') + formatText(report, options);
}
