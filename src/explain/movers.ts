// Words the conditions behind a mover type.
import { SELF, type Mover } from '../core/program.js';
import type { Run } from '../logic/action.js';
import { replace } from '../logic/simplify.js';
import { occurring, type Term } from '../logic/term.js';
import type { Race } from '../rules/movers/conditions.js';
import type { MoverReason, PairCondition } from '../rules/movers/table.js';
import type { Thread } from '../rules/threads.js';
import type { Detail } from '../source/diagnostic.js';
import { Countermodel } from './countermodel.js';
import { explainWith, failingCheck } from './steps.js';
import { atLayer, showValues, termsOf, textsOf, valuesOf, type Headline, type Named, type Wording } from './wording.js';

export const MOVER_LETTER: Readonly<Record<Mover, string>> = { right: 'R', left: 'L', both: 'B', atomic: 'N' };

export const MOVER_NAME: Readonly<Record<Mover, string>> = {
  right: 'right mover',
  left: 'left mover',
  both: 'both mover',
  atomic: 'non-mover',
};

const HELP: Readonly<Record<PairCondition, string>> = {
  commutativity: 'if a lock or a permission keeps these apart, say so in the gates of both actions',
  'forward preservation':
    'one step breaks the gate of the other. If they never meet in this state, strengthen a gate to say why',
  'backward preservation':
    'a left mover must not hide a failure. If they never meet in this state, strengthen its gate to say why',
};

export function wordMover(reason: MoverReason, layer: number | undefined): Wording {
  const { step, side } = reason;
  const { name, span } = step;
  const fault = `${name} is not a ${side} mover${atLayer(layer)}`;
  if (reason.condition === 'non-blocking') {
    const help =
      'a left mover must always be able to finish. Turn the `assume` into an `assert`, or yield before the step';
    const headline: Headline = { code: 'blocking', message: `${fault}: it can block`, span, help };
    const rows = [['its gate holds, and no choice gets past its `assume`']];
    return {
      code: 'blocking',
      claim: `${name} never blocks`,
      explain: explainWith(headline, [reason.thread], reason.shared, () => rows),
    };
  }
  const { condition, partner, race } = reason;
  const other = partner === step ? 'itself, run by another thread' : partner.name;
  const headline: Headline = {
    code: 'mover',
    message: `${fault}: ${condition === 'commutativity' ? 'it does not commute' : `${condition} fails`} with ${other}`,
    span,
    parties: partner === step ? [] : [{ span: partner.span, label: 'the other action' }],
    help: HELP[condition],
  };
  return {
    code: 'mover',
    claim: `${name} moves ${side} of ${partner.name}: ${condition}`,
    explain: (model) => explainPair(condition, race, headline)(model),
  };
}

function explainPair(condition: PairCondition, race: Race, headline: Headline): Wording['explain'] {
  const { a, b, shared, aFirst, bSecond, bFirst, aSecond } = race;
  const twin = a.step.name === b.step.name;
  const name = (thread: Thread, model: Countermodel): string =>
    twin ? model.show(thread.own(SELF)) : thread.step.name;
  const explain = (rows: (model: Countermodel) => string[][], notes: Detail[] = []): Wording['explain'] =>
    explainWith(headline, [a, b], shared, rows, notes);

  if (condition !== 'commutativity') {
    const forward = condition === 'forward preservation';
    const [mover, victim, moved, failing] = forward ? [a, b, aFirst, bSecond] : [b, a, bFirst, aFirst];
    const state = valuesOf(mover.step.writes, moved.after);
    return explain((model) => {
      const [safe, unsafe] = ['its gate holds', failingCheck(failing, model)];
      return [
        [`${name(victim, model)} now`, forward ? safe : unsafe],
        [`${name(victim, model)} after ${name(mover, model)}`, forward ? unsafe : safe, showValues(state, model)],
      ];
    });
  }

  const globals = [...new Set([...a.step.writes, ...b.step.writes])];
  const outcome = (ofA: Run, ofB: Run, last: Run): Named[] => [
    ...valuesOf(a.step.outputs, ofA.after),
    ...valuesOf(b.step.outputs, ofB.after),
    ...valuesOf(globals, last.after),
  ];
  const choices = [...aSecond.choices, ...bFirst.choices];
  const earlier = [...aFirst.choices, ...bSecond.choices];
  const sameChoices = (term: Term): Term =>
    replace(term, new Map(choices.map((choice, index) => [choice, earlier[index]])));
  const given = outcome(aFirst, bSecond, bSecond);
  const swapped = outcome(aSecond, bFirst, aSecond).map(([name, term, source]): Named => [
    name,
    sameChoices(term),
    source && { ...source, state: (variable) => sameChoices(source.state(variable)) },
  ]);
  const [bRuns, aRuns] = [bFirst.possible, aSecond.possible].map(sameChoices);
  const chooses =
    occurring(choices, bFirst.possible, aSecond.possible, ...termsOf(outcome(aSecond, bFirst, aSecond))).length > 0;
  const note = { heading: 'No other choice in the second order gives the outcome of the first.' };
  const rows = (model: Countermodel): string[][] => {
    const clash = (index: number): boolean =>
      index < a.step.outputs.length + b.step.outputs.length &&
      given.some(([other], i) => i !== index && other === given[index][0]);
    const owner = (index: number): string =>
      clash(index) ? `${model.show((index < a.step.outputs.length ? a : b).own(SELF))}'s ` : '';
    const cells = (values: readonly Named[]): string[] =>
      textsOf(values, model).map((pair, index) => owner(index) + pair.join(' = '));
    const blocked = model.holds(bRuns) === false ? b : model.holds(aRuns) === false ? a : undefined;
    return [
      [`${name(a, model)} then ${name(b, model)}`, ...(given.length > 0 ? cells(given) : ['both run'])],
      [`${name(b, model)} then ${name(a, model)}`, ...(blocked ? [`${name(blocked, model)} blocks`] : cells(swapped))],
    ];
  };
  return explain(rows, chooses ? [note] : []);
}
