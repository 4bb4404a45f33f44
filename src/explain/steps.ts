// Shows threads at their steps, with the values of a countermodel.
import { briefly } from '../core/print/expression.js';
import { SELF } from '../core/program.js';
import type { Run } from '../logic/action.js';
import type { Valuation } from '../logic/translate.js';
import { globalsUsedBy, type Thread } from '../rules/threads.js';
import type { Detail } from '../source/diagnostic.js';
import { Countermodel } from './countermodel.js';
import { heapOf, isField, rowsOf } from './heap.js';
import { showValues, valuesOf, type Headline, type Named, type Wording } from './wording.js';

/** "thread A running WRITE(1)". */
function describeThread({ step, own }: Thread, model: Countermodel): string {
  const who = `thread ${model.show(own(SELF))} running`;
  if (step.action) return `${who} ${step.name}(${step.inputs.map((input) => model.show(own(input))).join(', ')})`;
  const locals = step.inputs.map((input) => `${input.name} = ${model.show(own(input))}`).join(', ');
  return `${who} ${step.name}${locals && ` with ${locals}`}`;
}

export function explainWith(
  headline: Headline,
  threads: readonly Thread[],
  shared: Valuation,
  rows: (model: Countermodel) => string[][],
  notes: readonly Detail[] = [],
): Wording['explain'] {
  return (model) => {
    if (!model) return headline;
    // Threads are named in the order in which they are first shown.
    for (const { own } of threads) model.show(own(SELF));
    const globals = valuesOf(globalsUsedBy(threads.map(({ step }) => step)), shared);
    const locals = threads.flatMap(({ step, own }) =>
      valuesOf(step.inputs, own).map(([name, value]): Named => [`${model.show(own(SELF))}'s ${name}`, value]),
    );
    const heap = heapOf([...globals, ...locals], model);
    const start = globals.filter(([, value, source]) =>
      heap ? !isField(value, model) && !model.nodeTypes.has(value.type) : !source!.variable.generated,
    );
    const from = [...(heap ? ['that heap'] : []), ...(start.length > 0 ? [showValues(start, model)] : [])].join(
      ' and ',
    );
    const who = threads.map((thread) => describeThread(thread, model)).join(' and ');
    const run = { heading: from ? `From ${from}, with ${who}:` : `With ${who}:`, rows: rows(model) };
    return { ...headline, details: [...(heap ? [{ heading: 'The heap:', rows: rowsOf(heap) }] : []), run, ...notes] };
  };
}

export function failingCheck({ checks }: Run, model: Countermodel): string {
  const failed = checks.find((check) => model.holds(check.holds) === false);
  return failed ? `\`assert ${briefly(failed.formula)}\` fails` : 'its gate fails';
}
