// The words of the browser's answers.
import { structuredPatch } from 'diff';
import type { Knowledge } from '../editor/knowledge.js';
import type { Changes } from '../session/changes.js';
import type { Inspection, ObligationStatus } from '../session/inspection.js';
import type { Judgement } from '../session/trial.js';
import type { Rewrite, Trial } from '../session/workbench.js';
import { legible } from '../source/encoding.js';
import { lineOf, type SourceFile, type Span } from '../source/source.js';
import { listed } from '../source/words.js';
import { detailRows, findingRows, highlighted, row, type Row, type Tone } from './text.js';

const ANSWERS: Readonly<Record<Judgement['status'], { whole: string; part: string; tone: Tone }>> = {
  failed: { whole: 'does not hold', part: 'no', tone: 'bad' },
  unknown: { whole: 'unknown', part: 'unknown', tone: 'warn' },
  proved: { whole: 'holds', part: 'yes', tone: 'good' },
};

export function sourceRows(file: SourceFile, first: number, last: number): Row[] {
  return Array.from({ length: last - first + 1 }, (_, index) => [
    ...row(`${String(first + index).padStart(String(last).length)} | `, 'dim'),
    ...highlighted(file.line(first + index).replaceAll('\t', '  ')),
  ]);
}

export function knowledgeRows(span: Span, all: readonly Knowledge[]): Row[] {
  return [
    ...sourceRows(span.file, lineOf(span), lineOf(span)),
    ...all.flatMap((one) => {
      const { procedure, layer, sections } = one;
      const calls = all.filter((other) => other.procedure === procedure && other.layer === layer);
      const call = calls.length > 1 ? `, in call ${calls.indexOf(one) + 1} of ${calls.length}` : '';
      return [row(`Known in ${procedure} at layer ${layer}${call}`, 'strong'), ...detailRows(sections)];
    }),
  ];
}

/** `inspection` tells whether the annotations that the answer assumes are proved themselves. */
export function trialRows(trial: Trial, inspection: Inspection | undefined): Row[] {
  const { formula, line, role, places, established, kept } = trial;
  const parts = kept ? [established, kept] : [established];
  const status = (['failed', 'unknown'] as const).find((worst) => parts.some((part) => part.status === worst));
  const { whole, tone } = ANSWERS[status ?? 'proved'];
  const where = listed(places.map(({ procedure, layer }) => `${procedure} at layer ${layer}`));
  const what = {
    yield: 'at the yield of',
    loop: 'as an invariant of the loop at',
    'new yield': 'at a new yield before',
  };
  const open = inspection?.diagnostics.some(({ code }) => code === 'invariant' || code === 'interference');
  return [
    row(`${whole}: \`${formula}\` ${what[role]} line ${line}, in ${where}`, tone),
    ...(role === 'new yield' ? [row(`  line ${line} has no yield at this layer, so \`add\` writes one`, 'warn')] : []),
    row(`  established: ${ANSWERS[established.status].part}`),
    row(`  kept by other threads: ${kept ? ANSWERS[kept.status].part : 'none runs in this loop'}`),
    ...(!status && open ? [row('  This assumes the other annotations, and some are not proved yet.', 'dim')] : []),
    ...findingRows(parts.flatMap(({ finding }) => finding ?? [])),
  ];
}

/** The lines that were written, with their numbers. */
export function rewriteRows({ before, after }: Rewrite): Row[] {
  const [old, changed] = [before, after].map((text) => legible(text).replace(/\r\n?/g, '\n'));
  return structuredPatch('', '', old, changed, '', '', { context: 0 }).hunks.flatMap(({ newStart, lines }) =>
    lines
      .filter((line) => line.startsWith('+'))
      .map((line, index) => [...row(`wrote line ${newStart + index}: `, 'dim'), ...highlighted(line.slice(1).trim())]),
  );
}

export function changeRows({ mended, broken, gone }: Changes, root: string): Row[] {
  const listing = (word: string, tone: Tone, obligations: readonly ObligationStatus[]): Row[] =>
    obligations.map(({ owner, layer, claim, place: { path, line } }) => {
      const where = [
        ...(claim.startsWith(`${owner} `) ? [] : [owner]),
        ...(layer === undefined ? [] : [`layer ${layer}`]),
        path === root ? `line ${line}` : `${path}:${line}`,
      ];
      return [...row(word.padEnd(8), tone), ...row(`${claim} (${where.join(', ')})`)];
    });
  const all = [
    ...listing('mended', 'good', mended),
    ...listing('broke', 'bad', broken),
    ...listing('gone', 'dim', gone),
  ];
  return all.length > 0 ? all : [row('No obligation was mended, and none broke.')];
}
