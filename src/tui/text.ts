// Styled text. Meaning never rests on the style alone, so every screen reads the same without colour.
import { RESERVED } from '../core/notation/tokens.js';
import { TACTIC_WORDS } from '../front/lam/syntax/script-ast.js';
import type { Exploration } from '../report/exploration.js';
import type { Finding } from '../report/finding.js';
import { aligned, printable } from '../report/style.js';
import { formatExploration, formatFinding } from '../report/text.js';
import type { Detail } from '../source/diagnostic.js';

export type Tone = 'keyword' | 'label' | 'number' | 'dim' | 'strong' | 'good' | 'bad' | 'warn' | 'selected';

export interface Piece {
  readonly text: string;
  readonly tone?: Tone;
}

export type Row = readonly Piece[];

export function row(text: string, tone?: Tone): Row {
  return [{ text: printable(text), tone }];
}

export function rows(text: string, tone?: Tone): Row[] {
  return text.split(/\r\n?|\n/).map((line) => row(line, tone));
}

export function plain(pieces: Row): string {
  return pieces.map(({ text }) => text).join('');
}

const DECLARATION_WORDS =
  'type datatype const axiom function init action proc export returns refines requires ensures decreases atomic ghost linearize left right both memory fence transaction';
const KEYWORDS = new Set([
  ...RESERVED,
  ...TACTIC_WORDS,
  ...DECLARATION_WORDS.split(' '),
  'at',
  'to',
  'protects',
  'loop',
  'cas',
]);

export function highlighted(source: string): Row {
  const tokens =
    printable(source).match(
      /\/\/.*|^\s*[\p{L}_][\p{L}\p{N}_]*'*:(?= )|[\p{L}_][\p{L}\p{N}_]*'*|\d+|[^\p{L}\p{N}_/]+|[^]/gu,
    ) ?? [];
  const toneOf = (token: string): Tone | undefined =>
    token.startsWith('//')
      ? 'dim'
      : /[\p{L}\p{N}_']:$/u.test(token)
        ? 'label'
        : KEYWORDS.has(token)
          ? 'keyword'
          : /^\d/.test(token)
            ? 'number'
            : undefined;
  return tokens.map((text) => ({ text, tone: toneOf(text) }));
}

export function diffRows(change: readonly string[]): Row[] {
  return change.map((line) => row(line, line.startsWith('+') ? 'good' : line.startsWith('-') ? 'bad' : 'dim'));
}

export function detailRows(details: readonly Detail[]): Row[] {
  return details.flatMap(({ heading, rows: table = [] }) => [
    row(heading, table.length > 0 && heading.endsWith(':') ? undefined : 'strong'),
    ...aligned(table).map((line) => row(`  ${line}`)),
  ]);
}

export function findingRows(findings: readonly Finding[]): Row[] {
  const toneOf = (line: string, index: number): Tone | undefined =>
    index === 0 ? 'bad' : /^ {2}help:/.test(line) ? 'good' : /^ {2}\S+:\d+:\d+/.test(line) ? 'dim' : undefined;
  return findings.flatMap((finding) =>
    formatFinding(finding)
      .split('\n')
      .map((line, index) => row(line, toneOf(line, index))),
  );
}

export function explorationRows(exploration: Exploration): Row[] {
  const summary = formatExploration({ ...exploration, diagnostics: [] });
  return [...rows(summary, exploration.verdict === 'none' ? 'good' : 'warn'), ...findingRows(exploration.diagnostics)];
}

function sliced(pieces: Row, start: number, end: number): Row {
  let offset = 0;
  return pieces.flatMap(({ text, tone }) => {
    const part = text.slice(Math.max(start - offset, 0), Math.max(end - offset, 0));
    offset += text.length;
    return part ? [{ text: part, tone }] : [];
  });
}

/** Breaks a row at spaces. What follows is indented beyond the row's own start, after `margin` columns. */
export function wrapped(pieces: Row, width: number, margin = 0): Row[] {
  const text = plain(pieces);
  if (text.length <= width || width < 8) return [pieces];
  const indent = Math.min(margin + text.slice(margin).search(/\S|$/) + 2, width >> 1);
  const result: Row[] = [];
  for (let start = 0; start < text.length;) {
    const lead = start === 0 ? 0 : indent;
    const limit = start + width - lead;
    const space = text.lastIndexOf(' ', limit);
    const end = limit >= text.length ? text.length : space > start + (start === 0 ? indent : 0) ? space : limit;
    result.push([{ text: ' '.repeat(lead) }, ...sliced(pieces, start, end)]);
    for (start = end; text[start] === ' ';) start++;
  }
  return result;
}

export function clipped(pieces: Row, width: number): Row {
  return plain(pieces).length <= width ? pieces : [...sliced(pieces, 0, width - 1), { text: '…', tone: 'dim' }];
}
