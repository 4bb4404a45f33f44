// Which obligations a change of the text has mended, and which it has broken.
import { diffArrays } from 'diff';
import { groupedBy } from '../core/lists.js';
import type { Inspection, ObligationStatus } from './inspection.js';

export interface Checked {
  readonly text: string;
  readonly inspection: Inspection;
}

export interface Changes {
  readonly mended: readonly ObligationStatus[];
  /** Those that were proved or did not exist, and are open now. */
  readonly broken: readonly ObligationStatus[];
  /** Those that were open, and went away with their annotation. */
  readonly gone: readonly ObligationStatus[];
}

/** The new number of each line. One that was rewritten corresponds to the line in its place. */
function lineMap(before: string, after: string): Map<number, number> {
  const lines = new Map<number, number>();
  let [from, to, removed] = [1, 1, 0];
  for (const part of diffArrays(before.split(/\r\n?|\n/), after.split(/\r\n?|\n/))) {
    const { length } = part.value;
    const [first, paired] = part.added
      ? [from - removed, Math.min(removed, length)]
      : [from, part.removed ? 0 : length];
    for (let index = 0; index < paired; index++) lines.set(first + index, to + index);
    if (!part.added) from += length;
    if (!part.removed) to += length;
    removed = part.removed ? length : 0;
  }
  return lines;
}

const isOpen = ({ status }: ObligationStatus): boolean => status !== 'proved';

/** One obligation stands for all that make the same claim at the same line. */
export function changesBetween(before: Checked, after: Checked): Changes {
  const lines = lineMap(before.text, after.text);
  const index = ({ inspection }: Checked, moved: boolean): Map<string, ObligationStatus[]> =>
    groupedBy(inspection.obligations, ({ layer, owner, claim, place: { path, line } }) => {
      const now = moved && path === inspection.files[0] ? (lines.get(line) ?? -line) : line;
      // A formula that has grown is still the same annotation.
      return [layer, owner, claim.replace(/`[^`]*`/g, ''), path, now].join('\n');
    });
  const [old, present] = [index(before, true), index(after, false)];
  const closed = [...old].filter(([key, own]) => own.some(isOpen) && !present.get(key)?.some(isOpen));
  // A fault of the yields has no obligation once it is mended, and neither has a claim that has become trivial.
  const stands = ({ place }: ObligationStatus): boolean => {
    const [was, is] = [before, after].map(({ text }) => text.split(/\r\n?|\n/));
    return place.path !== before.inspection.files[0] || was[place.line - 1] === is[(lines.get(place.line) ?? 0) - 1];
  };
  const moved = (one: ObligationStatus): ObligationStatus =>
    one.place.path === before.inspection.files[0]
      ? { ...one, place: { ...one.place, line: lines.get(one.place.line) ?? one.place.line } }
      : one;
  return {
    mended: closed.flatMap(([key, [first]]) => present.get(key)?.[0] ?? (stands(first) ? moved(first) : [])),
    broken: [...present].flatMap(([key, own]) => (old.get(key)?.some(isOpen) ? [] : (own.find(isOpen) ?? []))),
    gone: closed.flatMap(([key, [first]]) => (present.has(key) || stands(first) ? [] : first)),
  };
}
