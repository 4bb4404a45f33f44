// The parts of a proof as rows, for the screen and for plain output alike.
import { under } from '../report/model.js';
import type { Inspection } from '../session/inspection.js';
import type { ProofView } from '../session/proof-session.js';
import { diffRows, highlighted, row, type Row, type Tone } from './text.js';

export const MARGIN = 3;

const MOVER_TONE: Readonly<Record<string, Tone>> = { B: 'good', R: 'good', L: 'good', N: 'warn' };

export function programRows({ program }: ProofView): Row[] {
  return program.map(({ text, mover = ' ', changed }) => [
    { text: changed ? '+' : ' ', tone: 'good' },
    { text: `${mover} `, tone: MOVER_TONE[mover] ?? 'dim' },
    ...highlighted(text),
  ]);
}

export function verdictText({ linearizable, model }: Pick<Inspection, 'linearizable' | 'model'>): string {
  return `${linearizable ? 'verified, linearizable' : 'verified'}${under(model)}`;
}

export function goalRows(view: ProofView): Row[] {
  if (view.stale)
    return [row('out of date: the program on disk is not loaded', 'warn'), ...goalRows({ ...view, stale: false })];
  if (view.verified) return [row(verdictText(view), 'good'), ...view.assumptions.map((text) => row(`trusts: ${text}`))];
  return view.remaining.length > 0 ? view.remaining.map((item) => row(`- ${item}`)) : [row('nothing but `qed`')];
}

export function invariantRows({ invariants }: ProofView): Row[] {
  return invariants.length > 0
    ? invariants.map((text) => [{ text: '- ' }, ...highlighted(text)])
    : [row('none', 'dim')];
}

/** One row a step. An arrow marks the place, so the steps below it are not applied. */
export function scriptRows({ script, position }: ProofView): Row[] {
  const steps = script.map((step, index): Row => {
    const text = step.replace(/\s+/g, ' ');
    return [{ text: `${index + 1} `, tone: 'dim' }, ...(index < position ? highlighted(text) : row(text, 'dim'))];
  });
  if (position < script.length) steps.splice(position, 0, row('> you are here', 'warn'));
  return steps.length > 0 ? steps : [row('no steps yet', 'dim')];
}

export function changeRows({ change, notes, position, script }: ProofView): Row[] {
  const heading = script[position - 1]?.startsWith('auto') ? 'It took these steps:' : 'It stopped short:';
  const extra = notes.length > 0 ? [row(heading, 'strong'), ...notes.map((text) => highlighted(`  ${text}`))] : [];
  return [...extra, ...(change.length > 0 ? diffRows(change) : [row('The program is unchanged.', 'dim')])];
}
