import type { CrossCheck } from '../solver/cross-check.js';
import { count } from '../source/words.js';
import { describeBounds, type Exploration } from './exploration.js';
import { severityOf, type Finding, type Place } from './finding.js';
import { under } from './model.js';
import type { FileReport, Report, StepReport, Verdict } from './report.js';
import { aligned, inert, printable, styleOf, type Style, type TextOptions } from './style.js';

const MAX_LINE = 160;
const MAX_FINDINGS = 30;

const joined = (lines: readonly string[]): string => inert(lines.join('\n'));

/** The part of a long line around a column, and where that column then is. */
function window(line: string, column: number): [text: string, column: number] {
  const characters = Array.from(printable(line));
  const start = column > MAX_LINE - 40 ? column - 40 : 0;
  const text = characters.slice(start, start + MAX_LINE).join('');
  return [
    (start > 0 ? '...' : '') + text + (characters.length > start + MAX_LINE ? '...' : ''),
    start > 0 ? column - start + 3 : column,
  ];
}

function snippet(place: Place, label: string, gutter: number, paint: (text: string) => string, style: Style): string[] {
  const { path, line, column, endLine, endColumn, source, sourceColumn = 1 } = place;
  const inSource = column - sourceColumn + 1;
  if (source.length === 0) return [];
  const bar = (number: number | string): string => style.dim(`  ${String(number).padStart(gutter)} |`);
  const lines = [`  ${style.cyan(printable(`${path}:${line}:${column}`))}${label && `  ${printable(label)}`}`];
  source.forEach((text, index) => lines.push(`${bar(line + index)} ${window(text, index === 0 ? inSource : 1)[0]}`));
  if (endLine >= line + source.length) lines.push(`${bar('')} ...`);
  const [text, at] = window(source[0], inSource);
  const width = Math.max(1, Math.min(endColumn - column, text.length - at + 1));
  const wholeLine = width >= text.trim().length;
  if (endLine === line && !wholeLine) lines.push(`${bar('')} ${' '.repeat(at - 1)}${paint('^'.repeat(width))}`);
  return lines;
}

export function formatFinding(finding: Finding, options: TextOptions = {}): string {
  const style = styleOf(options);
  const { code, message, parties, details, help } = finding;
  const severity = severityOf(finding);
  const paint = severity === 'error' ? style.red : style.yellow;
  const gutter = Math.max(...[finding, ...parties].map((place) => String(place.line + place.source.length - 1).length));
  return joined([
    `${style.bold(paint(`${severity}[${code}]`))}: ${style.bold(printable(message))}`,
    ...snippet(finding, '', gutter, paint, style),
    ...parties.flatMap((party) => snippet(party, party.label, gutter, style.cyan, style)),
    ...details.flatMap(({ heading, rows = [] }) => [
      `  ${printable(heading)}`,
      ...aligned(rows).map((row) => `    ${printable(row)}`),
    ]),
    ...(help ? [`  ${style.bold(style.green('help'))}: ${printable(help)}`] : []),
  ]);
}

export function formatStep(
  { line, tactic, obligations, expansion, change, stuck }: StepReport,
  options: TextOptions = {},
): string {
  const style = styleOf(options);
  const section = (heading: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [`  ${heading}`, ...lines.map((text) => `    ${text}`.trimEnd())] : [];
  const paint = (text: string): string =>
    (text.startsWith('+') ? style.green : text.startsWith('-') ? style.red : style.dim)(printable(text));
  return joined([
    ...`line ${line}: ${tactic}`.split(/\r\n?|\n/).map((text) => style.bold(printable(text))),
    ...section('took these steps:', expansion.map(printable)),
    ...section('proved that:', obligations.map(printable)),
    ...section('changed the program:', change.map(paint)),
    ...section('stopped short:', stuck.map(printable)),
  ]);
}

function paintVerdict(verdict: Verdict, text: string, style: Style): string {
  return style.bold(
    verdict === 'verified'
      ? style.green(text)
      : verdict === 'partial'
        ? style.cyan(text)
        : verdict === 'unknown'
          ? style.yellow(text)
          : style.red(text),
  );
}

/** What `laminar explore` prints. */
export function formatExploration(exploration: Exploration, options: TextOptions = {}): string {
  const style = styleOf(options);
  const { path, verdict, reason, diagnostics, notes } = exploration;
  const paint = { none: style.green, incomplete: style.yellow, violation: style.red, invalid: style.red }[verdict];
  const bounds = describeBounds(exploration);
  return joined([
    ...diagnostics.map((finding) => `${formatFinding(finding, options)}\n`),
    `${printable(path)}: ${style.bold(paint(verdict))}${verdict === 'none' ? ', no violation within these bounds' : ''}${under(exploration.model)}${bounds && style.dim(` (${bounds})`)}`,
    ...(reason ? [`  because ${printable(reason)}`] : []),
    ...notes.map((text) => `  note: ${printable(text)}`),
  ]);
}

function formatSearch(exploration: Exploration, options: TextOptions): string {
  const { verdict, diagnostics, reason } = exploration;
  const bounds = describeBounds({ ...exploration, stats: { states: 0, transitions: 0 } });
  if (verdict === 'violation')
    return `The program itself is wrong. A search (${bounds}) found this:\n${formatFinding(diagnostics[0], options)}\n`;
  if (verdict === 'none')
    return `A search (${bounds}) found no violation within these bounds: the proof may only need strengthening.\n`;
  return `A brief search (${bounds}) found no violation, but is incomplete: ${printable(reason ?? '')}. \`laminar explore\` goes further.\n`;
}

function describeCrossCheck({ solver, asked, confirmed, disputed }: CrossCheck): string {
  const open = asked - confirmed - disputed;
  return [
    `${solver} confirmed ${confirmed} of ${count(asked, 'proved query', 'proved queries')}`,
    ...(disputed > 0 ? [`disputed ${disputed}`] : []),
    ...(open > 0 ? [`could not decide ${open}`] : []),
  ].join(', ');
}

export function formatFile(file: FileReport, options: TextOptions = {}): string {
  const style = styleOf(options);
  const { path, verdict, linearizable, assumptions, notes, diagnostics, stats, share, crossCheck, error } = file;
  const [errors, undecided, warnings] = ['error', 'unknown', 'warning'].map(
    (severity) => diagnostics.filter((finding) => severityOf(finding) === severity).length,
  );
  const passed = verdict === 'verified' || verdict === 'partial';
  const tally = [
    ...(errors > 0 ? [count(errors, 'error')] : []),
    ...(undecided > 0 ? [`${undecided} undecided`] : []),
    ...(warnings > 0 ? [count(warnings, 'warning')] : []),
    ...(share ? [`${share.units} of ${count(share.allUnits, 'unit')}`] : []),
    ...(passed ? [count(stats.obligations, 'obligation'), count(stats.solverQueries, 'query', 'queries')] : []),
    ...(stats.cached > 0 ? [`${stats.cached} cached`] : []),
  ];
  const word = verdict === 'error' ? 'internal error' : linearizable ? 'verified, linearizable' : verdict;
  return joined([
    ...(file.steps ?? []).map((step) => `${formatStep(step, options)}\n`),
    ...diagnostics.slice(0, MAX_FINDINGS).map((finding) => `${formatFinding(finding, options)}\n`),
    ...(diagnostics.length > MAX_FINDINGS
      ? [`... and ${diagnostics.length - MAX_FINDINGS} more; --json lists them all\n`]
      : []),
    ...(file.exploration ? [formatSearch(file.exploration, options)] : []),
    `${printable(path)}: ${paintVerdict(verdict, word, style)}${under(file.model)}${tally.length > 0 ? style.dim(` (${tally.join(', ')})`) : ''}`,
    ...(error === undefined
      ? []
      : [`  ${printable(error)}`, '  This is a fault in Laminar, not in the program. Please report it with the file.']),
    ...(crossCheck ? [`  cross-check: ${describeCrossCheck(crossCheck)}`] : []),
    ...(passed ? assumptions.map((text) => `  trusts: ${printable(text)}`) : []),
    ...notes.map((text) => `  note: ${printable(text)}`),
  ]);
}

/** What follows the files: nothing, after a single whole one. */
export function formatSummary({ files, shard }: Report, options: TextOptions = {}): string {
  if (files.length <= 1 && !shard) return '';
  const tally = (['verified', 'partial', 'failed', 'invalid', 'unknown', 'error'] as const).flatMap((verdict) => {
    const { length } = files.filter((file) => file.verdict === verdict);
    return length > 0 ? [paintVerdict(verdict, `${length} ${verdict}`, styleOf(options))] : [];
  });
  const scope = shard ? ` (shard ${shard.index}/${shard.count}; a proof needs all ${shard.count} to pass)` : '';
  return `${count(files.length, 'file')}: ${tally.join(', ')}${scope}\n`;
}

/** What `laminar check` prints. */
export function formatText(report: Report, options: TextOptions = {}): string {
  return report.files.map((file) => `${formatFile(file, options)}\n`).join('') + formatSummary(report, options);
}
