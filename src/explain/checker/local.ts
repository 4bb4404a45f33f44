// Words what a thread owes itself: gates, annotations and measures.
import { ref } from '../../core/build.js';
import { globalsOf } from '../../core/footprint.js';
import { checkBehind } from '../../lower/checks.js';
import { guardBehind, withoutGuard } from '../../lower/guards/guard.js';
import type { Claim, LocalClaim } from '../../rules/layers/checker/claims.js';
import { excerpt } from '../../source/source.js';
import { atLayer } from '../wording.js';
import { quotedFormula, type ClaimWords, type Scene, type Shown } from './words.js';

type Of<Kind> = Claim & { readonly kind: Kind };

const TAKE_IT = 'take the lock first. If the thread has it, say so in the last yield, loop invariant or `requires`';
const GATE_LATER = 'other threads run before it does, so its gate must follow from the invariants';

function gate({ assert, action, late, span }: Of<'gate'>, { layer, procedure, phrases }: Scene): ClaimWords {
  const where = `in ${procedure.name}${atLayer(layer.number)}`;
  const guard = guardBehind(assert);
  // The source has no assert to point at.
  if (guard) {
    const direct = span === assert.span;
    return {
      code: 'gate',
      claim: `the guard of ${guard.global.name} holds`,
      message: `this ${direct ? 'step' : 'call'} can access ${withoutGuard(guard)} ${where}`,
      parties: [
        ...(direct ? [] : [{ span: assert.span, label: 'the access' }]),
        { span: guard.span, label: 'the guard' },
      ],
      help: direct ? TAKE_IT : `${TAKE_IT}. If a callee takes it itself, hide the lock above that callee's layer`,
    };
  }
  const added = checkBehind(assert);
  if (added)
    return {
      code: 'gate',
      claim: `no thread ${added.fault}`,
      message: `the proof allows a thread that ${added.fault} ${where}`,
      parties: span === assert.span ? [] : [{ span: assert.span, label: 'the access' }],
      help: added.help,
    };
  const help = late
    ? GATE_LATER + (late === 'child' ? '; or start a procedure that has it as its `requires`' : '')
    : `if the program can reach this state, it is wrong. If it cannot, say why in ${phrases.factsOfLastYield} the last yield`;
  if (!action) return { code: 'gate', claim: 'the assertion holds', message: `this assertion can fail ${where}`, help };
  const subject = `the gate of ${action === 'nested' ? 'an action' : action.name}`;
  return {
    code: 'gate',
    claim: `${subject} holds`,
    message: `${subject} can fail ${where}`,
    parties: [{ span: assert.span, label: 'the gate' }],
    help,
  };
}

function annotation({ role, clause, exit }: Of<'annotation'>, { layer, procedure, phrases }: Scene): ClaimWords {
  const [what, fault = 'may not hold'] = {
    hint: [phrases.hint],
    yield: ['yield formula'],
    ensures: ['`ensures`'],
    'loop entry': ['loop invariant', 'may not hold on entry'],
    iteration: ['loop invariant', 'is not kept by an iteration'],
  }[role];
  const lasting = !phrases.hasInvariants
    ? ''
    : layer.program.relies.length > 0
      ? 'and the invariants and relies '
      : 'and the invariants ';
  return {
    code: role === 'hint' ? 'gate' : 'invariant',
    claim: `the ${what} ${quotedFormula(clause)} holds`,
    message: `this ${what} of ${procedure.name} ${fault}${atLayer(layer.number)}`,
    parties: exit && [{ span: exit, label: 'it returns here' }],
    help:
      globalsOf(clause.formula).length > 0
        ? `after a yield, only its formulas ${lasting}are known of the globals. Add what is missing there, or weaken this`
        : 'weaken it, or state what it needs in a `requires` or a loop invariant',
  };
}

function precondition(claim: Of<'requires' | 'child can start'>, { layer, procedure }: Scene): ClaimWords {
  const {
    call: { callee },
    clause,
  } = claim;
  const when =
    claim.kind === 'requires'
      ? 'at this call'
      : claim.role === 'start'
        ? 'when the child starts'
        : 'after an iteration of the loop that starts it';
  const required = { span: clause.span, label: 'required here' };
  const common = {
    code: 'invariant' as const,
    claim: `\`${excerpt(clause.span, 50).replace(/;$/, '')}\` of ${callee.name} holds ${when}`,
    message: `the \`requires\` of ${callee.name} may not hold ${when}, in ${procedure.name}${atLayer(layer.number)}`,
  };
  if (claim.kind === 'child can start') {
    const help = "a child starts only at its parent's next yield, so keep its `requires` true until then";
    return { ...common, parties: [required, { span: claim.at, label: 'checked here' }], help };
  }
  const values = callee.inputs.map((input, index): Shown => [input.name, ref(claim.inputs[index])]);
  return {
    ...common,
    parties: [required],
    help: 'establish it before the call, or weaken it',
    shows: [{ heading: `${callee.name} gets`, values }],
  };
}

export function wordLocal(claim: Claim & LocalClaim, scene: Scene): ClaimWords {
  switch (claim.kind) {
    case 'gate':
      return gate(claim, scene);
    case 'annotation':
      return annotation(claim, scene);
    case 'requires':
    case 'child can start':
      return precondition(claim, scene);
    case 'measure':
      return {
        code: 'termination',
        claim: `the measure of the ${claim.role} is non-negative and falls`,
        message: `this measure may be negative, or may not fall, when the ${claim.role} of ${scene.procedure.name} repeats`,
        parties: [{ span: claim.repeat, label: 'it repeats here' }],
        shows: [
          {
            heading: 'The measure is',
            values: [
              ['before', claim.before],
              ['after', claim.after],
            ],
          },
        ],
        help: 'pick another measure, or bound it with an invariant or a `requires`',
      };
    case 'helped can run': {
      const { name, spec } = claim.helped;
      return {
        code: 'blocking',
        claim: `${spec.name} can run where it is linearized`,
        message: `this can linearize a call of ${name} in a state where ${spec.name} has to wait`,
        parties: [{ span: spec.span, label: 'the specification' }],
        help: 'ghost code may not rule out an execution; say in a yield formula or an invariant why the action can run',
      };
    }
  }
}
