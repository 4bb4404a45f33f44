// Words the vacuity checks, and what single steps owe.
import type { ConservationReason } from '../rules/conservation.js';
import type { GhostReason } from '../rules/layers/step-obligations.js';
import type { VacuityReason } from '../rules/vacuity.js';
import type { Party } from '../source/diagnostic.js';
import { explainWith } from './steps.js';
import { showValues, valuesOf, type Headline, type Wording } from './wording.js';

function vacuityWords(reason: VacuityReason): [claim: string, message: string, help: string] {
  if (!('procedure' in reason))
    return reason.of === 'axioms'
      ? [
          'the axioms are consistent',
          'the axioms contradict each other, or leave room for too few threads',
          'anything follows from a contradiction; weaken or remove an axiom',
        ]
      : [
          'an initial state exists',
          'no state meets the initial conditions, or they leave room for too few threads',
          'a program that never starts proves anything; weaken `init` or an initial value',
        ];
  const { name, spec, exported } = reason.procedure;
  switch (reason.of) {
    case 'requires':
      return [
        `${name} can be called`,
        `no arguments meet the \`requires\` of ${name}`,
        'a procedure that no client can call proves anything; weaken it',
      ];
    case 'permissions':
      return [
        `${name} can be given permissions`,
        `the linear globals leave no permission for the arguments of ${name}`,
        'leave some permissions out of the linear globals, or hand them out by an action',
      ];
    case 'gate':
      return [
        `the gate of ${spec.name} can hold`,
        `the gate of ${spec.name} never holds${exported ? ` when ${name} is called` : ''}`,
        'any procedure refines an action that always fails; weaken its asserts',
      ];
  }
}

export function wordVacuity(reason: VacuityReason): Wording {
  const [claim, message, help] = vacuityWords(reason);
  const [span, ...others] = reason.places;
  const parties = others.slice(0, 8).map((other): Party => ({ span: other, label: 'together with this' }));
  return {
    code: 'vacuous',
    claim,
    explain: () => ({ code: 'vacuous', span, message, parties, help }),
  };
}

export function wordGhost({ thread, shared }: GhostReason): Wording {
  const { name, span } = thread.step;
  const help = 'ghost code only records what happens, and may not rule out an execution. Use `assert`, and prove it';
  const headline: Headline = { code: 'blocking', span, message: `the ghost code ${name} can block`, help };
  return {
    code: 'blocking',
    claim: `${name} never blocks`,
    explain: explainWith(headline, [thread], shared, () => [['no choice gets past its `assume`']]),
  };
}

export function wordConservation({
  variable,
  other,
  thread,
  shared,
  holders,
  after,
  part,
}: ConservationReason): Wording {
  const { name, span } = thread.step;
  const pair = `\`${variable.name}\` and \`${other?.name}\``;
  const [claim, fault, help] = other
    ? [`keeps ${pair} disjoint`, `leave one permission in both ${pair}`, 'remove the permission from where it came']
    : [
        `forges no permission for ${variable.name}`,
        `give \`${variable.name}\` a permission that nobody held`,
        'a permission must come out of a linear global or a `linear_in` parameter',
      ];
  const headline: Headline = { code: 'linear', span, message: `${name} can ${fault}`, help };
  const explain = explainWith(headline, [thread], shared, (model) => [
    ['afterwards', showValues([...valuesOf(holders, after), ...part.witnesses], model)],
  ]);
  return { code: 'linear', claim: `${name} ${claim}`, explain };
}
