// Words what threads owe each other, and what must hold at the start.
import { ref } from '../../core/build.js';
import { globalsOf, isGlobal } from '../../core/footprint.js';
import type { Clause, Expr } from '../../core/program.js';
import type { Duty, StartClaim } from '../../rules/layers/checker/claims.js';
import { OTHER } from '../../rules/layers/checker/yield-points.js';
import { Layer } from '../../rules/layers/layer.js';
import type { Code, Party } from '../../source/diagnostic.js';
import { quotedFormula, ruleOutStart, shown, type ClaimWords, type Scene, type Shown } from './words.js';

export function wordDuty(duty: Duty, scene: Scene): ClaimWords {
  const {
    by: { name },
    clause,
  } = duty;
  const { number } = scene.layer;
  const parties = [{ span: duty.end, label: 'the fragment ends here' }];
  switch (duty.kind) {
    case 'invariant kept':
      return {
        code: 'invariant',
        claim: `${name} keeps ${quotedFormula(clause)}`,
        message: `${name} can break this invariant at layer ${number}`,
        parties,
        help: ruleOutStart(scene),
      };
    case 'rely kept': {
      const globals = globalsOf(clause.formula);
      const before = globals.flatMap((global): Shown[] =>
        duty.snapshot.has(global) ? [[`old(${global.name})`, duty.snapshot.get(global)!]] : [],
      );
      return {
        code: 'rely',
        claim: `${name} respects the rely ${quotedFormula(clause)}`,
        message: `${name} can break this rely of another thread at layer ${number}`,
        parties,
        shows: [
          { heading: 'The thread that relies sees', values: [['self', ref(OTHER)], ...before, ...shown(globals)] },
        ],
        help: 'if this step is meant, weaken the rely. If the fragment cannot start in this state, say why in an invariant, or in the formula of the yield or loop before it',
      };
    }
    case 'interference': {
      const { procedure, at, copies } = duty.point;
      const what = typeof at === 'string' ? `\`${at}\`` : at.kind === 'yield' ? 'yield formula' : 'loop invariant';
      const values = copies.map(([own, copy]): Shown => [isGlobal(own) ? `old(${own.name})` : own.name, ref(copy)]);
      return {
        code: 'interference',
        claim: `${name} keeps ${quotedFormula(clause)} for a thread in ${procedure.name}`,
        message: `another thread, running ${name}, can break this ${what} of ${procedure.name} at layer ${number}`,
        parties,
        shows: [{ heading: `The thread that waits in ${procedure.name} has`, values }],
        help:
          at === 'ensures' && procedure.inputs.some(({ linear }) => linear?.mode === 'linear_in')
            ? 'a `linear_in` permission is not held at the `ensures`; if the formula needs it, declare it `linear`'
            : 'weaken the formula; or, if the two threads cannot be in these states together, say why: with a lock owner, a permission or an invariant',
      };
    }
  }
}

export function wordStart(start: StartClaim, formula: Expr, { number }: Layer): ClaimWords {
  const initially = (code: Code, claim: string, message: string, parties?: Party[]): ClaimWords => ({
    code,
    claim,
    message,
    parties,
    help: 'give the variables initial values, or constrain them with `init`',
    shows: [{ heading: 'Initially', values: shown(globalsOf(formula)) }],
  });
  const rely = (clause: Clause, property: string, fault: string, help: string): ClaimWords => ({
    code: 'rely',
    claim: `the rely ${quotedFormula(clause)} is ${property}`,
    message: `this rely is not ${property}: ${fault} (layer ${number})`,
    help,
  });
  switch (start.kind) {
    case 'disjoint initially': {
      const pair = `\`${start.other.name}\` and \`${start.global.name}\``;
      return initially('linear', `${pair} are disjoint initially`, `${pair} can start with the same permission`, [
        { span: start.other.span!, label: 'the other holder' },
      ]);
    }
    case 'invariant initially':
      return initially(
        'invariant',
        `${quotedFormula(start.clause)} holds initially`,
        `this invariant may not hold in the initial state (layer ${number})`,
      );
    case 'main can start':
      return initially(
        'invariant',
        'the `requires` of main holds initially',
        `the \`requires\` of main may not hold in the initial state (layer ${number})`,
      );
    case 'gate of main': {
      const {
        main: { spec },
        client,
      } = start;
      if (!client)
        return initially(
          'gate',
          `the gate of ${spec.name} holds initially`,
          `the gate of ${spec.name}, which main refines, can fail in the initial state`,
        );
      return {
        code: 'gate',
        claim: `${client.spec.name} keeps the gate of ${spec.name}`,
        message: `a client that calls ${client.name} before main has acted can make the gate of ${spec.name} fail`,
        parties: [{ span: client.spec.span, label: "the client's action" }],
        help: 'clients run from the start, beside main. Put what main sets up into the initial state',
      };
    }
    case 'rely reflexive':
      return rely(
        start.clause,
        'reflexive',
        'it can be false when nothing changes',
        'other threads may do nothing, so allow for that, as `old(x) <= x` does. What holds of one state belongs in an `invariant`',
      );
    case 'rely transitive':
      return rely(
        start.clause,
        'transitive',
        'two steps can each keep it, and together break it',
        'any number of steps can pass at a yield. Weaken it; or, if it has a condition such as `old(owner) == self`, rely on that to last too',
      );
  }
}
