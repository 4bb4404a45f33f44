// Words the failure of a mover condition, with the values of a countermodel.
import type { Run } from '../logic/action.js';
import { showValues, type Explanation, type Model, type Named } from '../logic/obligation.js';
import { replace } from '../logic/simplify.js';
import { occurring, type Term } from '../logic/term.js';
import type { Valuation } from '../logic/translate.js';
import type { Detail, Diagnostic } from '../source/diagnostic.js';
import { briefly } from '../core/print/expression.js';
import type { Race } from '../rules/movers/conditions.js';
import { describeThread, globalsOf, valuesOf, watchedOf, type Thread } from '../rules/threads.js';

export type PairCondition = 'commutativity' | 'forward preservation' | 'backward preservation';

/** The part of a diagnostic that does not depend on values. */
export type Headline = Pick<Diagnostic, 'code' | 'message' | 'span' | 'parties' | 'help'>;

const terms = (values: readonly Named[]): Term[] => values.map(([, term]) => term);

export function explainWith(
  headline: Headline,
  threads: readonly Thread[],
  shared: Valuation,
  watched: readonly Term[],
  rows: (model: Model) => string[][],
  notes: readonly Detail[] = [],
): Explanation {
  const start = valuesOf(globalsOf(threads.map(({ step }) => step)), shared);
  return {
    watched: [...threads.flatMap(watchedOf), ...terms(start), ...watched],
    describe: (model) => {
      if (!model) return { ...headline, details: notes };
      const who = threads.map((thread) => describeThread(thread, model)).join(' and ');
      const heading = start.length > 0 ? `From ${showValues(start, model)}, with ${who}:` : `With ${who}:`;
      return { ...headline, details: [{ heading, rows: rows(model) }, ...notes] };
    },
  };
}

export function failingCheck({ checks }: Run, model: Model): string {
  const failed = checks.find((check) => model.holds(check.holds) === false);
  return failed ? `\`assert ${briefly(failed.formula)}\` fails` : 'its gate fails';
}

export function explainPair(condition: PairCondition, race: Race, headline: Headline): Explanation {
  const { a, b, shared, aFirst, bSecond, bFirst, aSecond } = race;
  const twin = a.step.name === b.step.name;
  const name = (thread: Thread, model: Model): string => (twin ? model.show(watchedOf(thread)[0]) : thread.step.name);
  const explain = (watched: readonly Term[], rows: (model: Model) => string[][], notes?: Detail[]): Explanation =>
    explainWith(headline, [a, b], shared, watched, rows, notes);

  if (condition !== 'commutativity') {
    const forward = condition === 'forward preservation';
    const [mover, victim, moved, failing] = forward ? [a, b, aFirst, bSecond] : [b, a, bFirst, aFirst];
    const state = valuesOf(mover.step.writes, moved.after);
    return explain([...terms(state), ...failing.checks.map((check) => check.holds)], (model) => {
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
  const swapped = outcome(aSecond, bFirst, aSecond).map(([variable, term]): Named => [variable, sameChoices(term)]);
  const [bRuns, aRuns] = [bFirst.possible, aSecond.possible].map(sameChoices);
  const chooses =
    occurring(choices, bFirst.possible, aSecond.possible, ...terms(outcome(aSecond, bFirst, aSecond))).length > 0;
  const note = { heading: 'No other choice in the second order gives the outcome of the first.' };
  const rows = (model: Model): string[][] => {
    const clash = (index: number): boolean =>
      index < a.step.outputs.length + b.step.outputs.length &&
      given.some(([other], i) => i !== index && other === given[index][0]);
    const owner = (index: number): string =>
      clash(index) ? `${model.show(watchedOf(index < a.step.outputs.length ? a : b)[0])}'s ` : '';
    const cells = (values: readonly Named[]): string[] =>
      values.map((value, index) => owner(index) + showValues([value], model));
    const blocked = model.holds(bRuns) === false ? b : model.holds(aRuns) === false ? a : undefined;
    return [
      [`${name(a, model)} then ${name(b, model)}`, ...(given.length > 0 ? cells(given) : ['both run'])],
      [`${name(b, model)} then ${name(a, model)}`, ...(blocked ? [`${name(blocked, model)} blocks`] : cells(swapped))],
    ];
  };
  return explain([...terms(given), ...terms(swapped), bRuns, aRuns], rows, chooses ? [note] : []);
}
