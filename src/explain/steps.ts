// Shows threads at their steps, with the values of a countermodel.
import { briefly } from '../core/print/expression.js';
import { SELF } from '../core/program.js';
import type { Run } from '../logic/action.js';
import type { Term } from '../logic/term.js';
import type { Valuation } from '../logic/translate.js';
import { globalsUsedBy, type Thread } from '../rules/threads.js';
import type { Detail } from '../source/diagnostic.js';
import { showValues, termsOf, valuesOf, type Explanation, type Headline, type Model } from './wording.js';

export function watchedOf({ step, own }: Thread): Term[] {
  return [own(SELF), ...step.inputs.map(own)];
}

/** "thread A running WRITE(1)". */
function describeThread({ step, own }: Thread, model: Model): string {
  const who = `thread ${model.show(own(SELF))} running`;
  if (step.action) return `${who} ${step.name}(${step.inputs.map((input) => model.show(own(input))).join(', ')})`;
  const locals = step.inputs.map((input) => `${input.name} = ${model.show(own(input))}`).join(', ');
  return `${who} ${step.name}${locals && ` with ${locals}`}`;
}

export function explainWith(
  headline: Headline,
  threads: readonly Thread[],
  shared: Valuation,
  watched: readonly Term[],
  rows: (model: Model) => string[][],
  notes: readonly Detail[] = [],
): Explanation {
  const start = valuesOf(globalsUsedBy(threads.map(({ step }) => step)), shared);
  return {
    watched: [...threads.flatMap(watchedOf), ...termsOf(start), ...watched],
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
