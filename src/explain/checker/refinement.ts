// Words the claims by which a procedure acts as its specification.
import { isDraining } from '../../lower/tso/drains.js';
import type { RefinementClaim } from '../../rules/layers/checker/claims.js';
import { ruleOutStart, shown, type ClaimWords, type Scene } from './words.js';

export function wordRefinement(claim: RefinementClaim, scene: Scene): ClaimWords {
  const {
    procedure,
    phrases,
    layer: { number },
  } = scene;
  const { name, spec, outputs } = procedure;
  const own = (claimed: string, fault: string, help: string): ClaimWords => ({
    code: 'refinement',
    claim: `${name} ${claimed}`,
    message: `${name} ${fault} (layer ${number})`,
    parties: spec.implicit ? [] : [{ span: spec.span, label: 'the specification' }],
    help,
  });
  switch (claim.kind) {
    case 'no stray write': {
      const { global } = claim;
      const fault = spec.implicit
        ? `has no \`refines\`, so it must do nothing, but it changes \`${global.name}\``
        : `changes \`${global.name}\`, and ${spec.name} does not`;
      const words = own(`leaves ${global.name} unchanged`, fault, phrases.hide(global, procedure));
      if (!isDraining(procedure)) return words;
      const message = `a buffered store to \`${global.name}\` can drain outside any call, and layer ${number + 1} would see that`;
      return {
        ...words,
        message,
        parties: [{ span: global.span!, label: 'the variable' }],
        help: `${words.help}. Otherwise write it in \`atomic { }\``,
      };
    }
    case 'invisible': {
      const { role, callee, global } = claim;
      return {
        code: 'refinement',
        claim: `the ${role} ${callee.name} leaves ${global.name} unchanged`,
        message: `the ${role} ${callee.name} changes \`${global.name}\`, an effect that would vanish when ${procedure.mover ? `the caller of ${name}` : name} becomes its action (layer ${number})`,
        help:
          role === 'arm'
            ? 'mark the one arm that performs the action with `commit`'
            : `wait for it with \`call\`, or hide the variable at layer ${number}`,
      };
    }
    case 'commits once':
      return own(
        `acts as ${spec.name} at most once`,
        `can change the state of ${spec.name} a second time`,
        procedure.calls
          ? `a \`linearize\` counts too; to rule that out, carry \`${name}[self].pending\` across the yields`
          : 'only one fragment may change what the specification sees',
      );
    case 'commit is a step':
      return {
        ...own(
          `changes the state only as ${spec.name} does`,
          `does not behave as ${spec.name} in the fragment that ends here`,
          ruleOutStart(scene),
        ),
        contrast: { action: spec, from: claim.from },
      };
    case 'has committed': {
      const [results, justify] = outputs.length > 0 ? [' with these results', ', and justify the results'] : ['', ''];
      const help = `one fragment must do all that ${spec.name} does${justify}. Yield formulas carry what is known from one fragment to the next`;
      return {
        ...own(
          `has acted as ${spec.name} when it returns`,
          `can return without having acted as ${spec.name}${results}`,
          help,
        ),
        shows: [{ heading: 'It returns', values: shown(outputs) }],
      };
    }
    case 'no repeat after commit':
      return own(
        'does not repeat this loop once it has committed in it',
        `can act as ${spec.name} in this loop and then repeat it`,
        phrases.afterCommit,
      );
    case 'results before repeat':
      return own(
        'has its results when it repeats this loop after committing',
        `repeats this loop after acting as ${spec.name}, without its results`,
        'a loop that goes on after the commit must have the final results in the outputs; or leave the loop at once',
      );
    case 'call is pending':
      return {
        code: 'refinement',
        claim: 'the thread that is linearized has a pending call',
        message: `this can linearize a thread that has no pending call (layer ${number})`,
        shows: [{ heading: 'It linearizes', values: [['thread', claim.thread]] }],
        help: `a call takes effect once. State \`${claim.helped.name}[t].pending\` for this thread in an invariant or a yield formula`,
      };
  }
}
