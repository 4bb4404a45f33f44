// Words what a recursive call owes.
import type { TerminationReason } from '../rules/termination.js';
import { excerpt } from '../source/source.js';
import { showValues, type Wording } from './wording.js';

export function wordTermination({ func, call, values }: TerminationReason): Wording {
  const { declared, measure } = func.recursion!;
  const [name, text] = [`\`${declared.name}\``, `\`${excerpt(call, 50)}\``];
  const what = measure && `\`${excerpt(measure.span ?? call, 40)}\``;
  const [claim, fault, help] = what
    ? [
        `${what} is not negative, and falls at ${text}`,
        `${what} can be negative, or fail to fall, at ${text}`,
        'make the call only under a test that bounds the measure, or choose another measure',
      ]
    : [
        `${text} is a call on a smaller value`,
        `${text} can be reached where the argument is no proper part of the parameter`,
        'test the constructor, the length or the index before the call, or give a measure with `decreases e;`',
      ];
  return {
    code: 'termination',
    claim: `${name} ends: ${claim}`,
    explain: (model) => ({
      code: 'termination',
      span: call,
      message: `${name} may not end: ${fault}`,
      details: model && [{ heading: `It happens for ${showValues(values, model)}.` }],
      help,
    }),
  };
}
