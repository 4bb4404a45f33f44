// Suggestions for a label that an edit of the program has renumbered.
import { diffArrays } from 'diff';
import type { Stmt } from '../core/program.js';
import { outerStatements } from '../core/walk.js';
import type { Name } from '../front/lam/syntax/ast.js';
import type { Label, Tactic } from '../front/lam/syntax/script-ast.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { excerpt, lineOf } from '../source/source.js';
import { statementsIn } from './lookup.js';
import type { Proof } from './proof.js';

const NUMBERED = /^(.+?)_(\d+)((?:'|_true|_false)*)$/;
// A try that reaches the solver is slow, and one that a lookup refuses costs nothing.
const MAX_SOLVED_TRIES = 3;
const MAX_LISTED = 12;

/** How a tactic fares: it goes through, a lookup refuses it, or a rule does. */
export type Fate = 'taken' | 'unfit' | 'refused';

function mapLabels(tactic: Tactic, change: (name: Name) => Name): Tactic {
  const one = ({ within, name }: Label): Label => ({ within: within && change(within), name: change(name) });
  if ('label' in tactic) return { ...tactic, label: one(tactic.label) };
  if ('labels' in tactic) return { ...tactic, labels: tactic.labels.map(one) };
  if (!('updates' in tactic)) return tactic;
  return { ...tactic, updates: tactic.updates.map((update) => ({ ...update, labels: update.labels.map(one) })) };
}

function numberedIn(tactic: Tactic): Name[] {
  const names: Name[] = [];
  mapLabels(tactic, (name) => (names.push(name), name));
  return names.filter(({ text }) => NUMBERED.test(text));
}

/** A loop is known by its head, so that an edit of its body does not make it another loop. */
function textOf({ span, kind }: Stmt): string {
  const text = span.file.text.slice(span.start, span.end).replace(/\s+/g, ' ');
  return kind === 'while' ? text.replace(/ ?\{.*/, '') : text;
}

const shown = (stmt: Stmt): string => (stmt.kind === 'while' ? textOf(stmt) : excerpt(stmt.span, 48));

/** The labels that differ from this one only in their number, nearest first, each with its statement. */
function siblingsOf(proof: Proof, text: string): [string, Stmt][] {
  const [, stem, number, suffix] = NUMBERED.exec(text)!;
  const numberOf = (label: string): number => Number(NUMBERED.exec(label)![2]);
  const siblings = new Map<string, Stmt>();
  for (const stmt of statementsIn(proof))
    for (const label of stmt.labels ?? []) {
      const parts = NUMBERED.exec(label);
      if (parts?.[1] === stem && parts[3] === suffix && !siblings.has(label)) siblings.set(label, stmt);
    }
  const distance = (label: string): number => Math.abs(numberOf(label) - Number(number));
  return [...siblings].sort(([a], [b]) => distance(a) - distance(b) || numberOf(b) - numberOf(a));
}

/** The refusal, with the nearest number under which the tactic goes through, or else with the numbers that there are. */
export async function withRenumbering(
  proof: Proof,
  tactic: Tactic,
  refusal: Diagnostic,
  fateOf: (changed: Tactic) => Promise<Fate>,
): Promise<Diagnostic> {
  const numbered = numberedIn(tactic);
  const blamed = numbered.find(({ span }) => span.file === refusal.span.file && span.start === refusal.span.start);
  const fitting: string[] = [];
  for (const name of blamed ? [blamed] : numbered) {
    const siblings = siblingsOf(proof, name.text);
    const own = siblings.find(([label]) => label === name.text)?.[1];
    for (const [text, stmt] of siblings) {
      if (stmt === own || fitting.length >= MAX_SOLVED_TRIES) continue;
      const fate = await fateOf(mapLabels(tactic, (other) => (other.text === name.text ? { ...other, text } : other)));
      if (fate === 'refused') fitting.push(text);
      if (fate !== 'taken') continue;
      const guess = `did you mean \`${text}\` (line ${lineOf(stmt.span)}, \`${shown(stmt)}\`)? The step goes through there, and editing a program renumbers its labels`;
      return { ...refusal, help: blamed || !refusal.help ? guess : `${refusal.help}. Or ${guess}` };
    }
  }
  const siblings = blamed ? siblingsOf(proof, blamed.text).slice(0, MAX_LISTED) : [];
  if (siblings.length === 0 || refusal.code !== 'name') return refusal;
  const rows = siblings
    .toSorted(([, a], [, b]) => a.span.start - b.span.start)
    .map(([label, stmt]) => [label, `line ${lineOf(stmt.span)}`, shown(stmt)]);
  return {
    ...refusal,
    details: [{ heading: 'The labels like it are:', rows }],
    help:
      fitting.length > 0
        ? `did you mean \`${fitting[0]}\`? Editing a program renumbers its labels`
        : 'editing a program renumbers its labels, but the step fits none of these',
  };
}

/** For each numbered label of the tactic whose statement has another label in the edited program: both labels. */
export function movedLabels(tactic: Tactic, original: Proof, edited: Proof): { from: string; to: string }[] {
  const moves = numberedIn(tactic).flatMap(({ text }) => {
    const [, stem, number, suffix] = NUMBERED.exec(text)!;
    const [old, now] = [original, edited].map(({ state }) =>
      outerStatements([...state.contents.code].find(([{ name }]) => name === stem)?.[1].body ?? []).filter(
        ({ labels }) => labels?.length,
      ),
    );
    const place = old.findIndex(({ labels }) => labels!.includes(`${stem}_${number}`));
    let [left, right] = [0, 0];
    for (const { added, removed, value } of place < 0 ? [] : diffArrays(old.map(textOf), now.map(textOf))) {
      if (!added && place < left + value.length)
        return removed ? [] : [{ from: text, to: now[right + place - left].labels![0] + suffix }];
      if (!added) left += value.length;
      if (!removed) right += value.length;
    }
    return [];
  });
  return moves.filter(({ from, to }) => from !== to);
}
