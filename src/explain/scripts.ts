// Words the obligations of the rules for scripts.
import { globalsOf } from '../core/footprint.js';
import { briefly } from '../core/print/expression.js';
import { NOBODY, type Fact } from '../core/program.js';
import { occurring, postOrder } from '../logic/term.js';
import { translate } from '../logic/translate.js';
import type { GateReason, ScriptReason, SimulationReason } from '../rules/scripts/index.js';
import { excerpt, type Span } from '../source/source.js';
import { Countermodel } from './countermodel.js';
import { explainWith, failingCheck } from './steps.js';
import { forValues, showValues, termsOf, valuesOf, type Named, type Wording } from './wording.js';

type Of<Kind> = ScriptReason & { readonly kind: Kind };

const step = (claim: string, explain: Wording['explain']): Wording => ({ code: 'step', claim, explain });

function quotedFact({ text, formula }: Fact): string {
  return `\`${text ?? (formula.span ? excerpt(formula.span, 60) : briefly(formula, 60))}\``;
}

function simulation({ condition, role, thread, abstract, shared, low, high, compared }: SimulationReason): Wording {
  const { name, span, reads, inputs } = thread.step;
  const both = {
    ...thread,
    step: {
      ...thread.step,
      reads: [...new Set([...reads, ...abstract.reads, ...abstract.writes])],
      inputs: [...new Set([...inputs, ...abstract.inputs])],
    },
  };
  const worded = (claim: string, help: string, rows: (model: Countermodel) => string[][]): Wording =>
    step(claim, explainWith({ code: 'step', span, message: claim, help }, [both], shared, rows));
  if (condition === 'gate')
    return worded(
      `${name} fails only where ${role} does`,
      `if the program can reach this state, it is wrong. Otherwise add an invariant that rules it out, or the condition to the gate of ${role}`,
      (model) => [
        [name, failingCheck(low, model)],
        [role, 'does not fail'],
      ],
    );
  const [given, offered] = ([1, 2] as const).map((side) => compared.map((row): Named => [row[0].name, row[side]]));
  const chooses = (): boolean => occurring(high.choices, high.possible, ...termsOf(offered)).length > 0;
  return worded(
    `every outcome of ${name} is an outcome of ${role}`,
    'if the action cannot start in this state, say why with an invariant or an `assert`',
    (model) => [
      [name, given.length > 0 ? `gives ${showValues(given, model)}` : 'runs'],
      [
        role,
        chooses() ? 'cannot' : model.holds(high.possible) === false ? 'blocks' : `gives ${showValues(offered, model)}`,
      ],
    ],
  );
}

function preservation({ fact, thread, shared, after, part }: Of<'preservation'>): Wording {
  const { name, span, writes, reads } = thread.step;
  const claim = `${name} preserves ${quotedFact(fact)}`;
  return step(claim, (found) => {
    const help =
      'every single action must preserve an invariant. Reduce first, strengthen it, or give the action a gate';
    const results = valuesOf(writes, after);
    const wider = { ...thread, step: { ...thread.step, reads: [...new Set([...reads, ...globalsOf(fact.formula)])] } };
    return explainWith({ code: 'step', span, message: claim, help }, [wider], shared, (model) => [
      [name, `gives ${showValues(results, model)}`],
      [
        'and then',
        `${part.span ? `\`${excerpt(part.span, 60)}\`` : 'the invariant'} is false${forValues(part, model)}`,
      ],
    ])(found);
  });
}

function gate({
  assert: { formula, span },
  step: { name, inputs, reads },
  threads,
  shared,
  flow,
}: GateReason): Wording {
  if (!flow) {
    const claim = `\`${briefly(formula)}\` holds at ${name}`;
    const help = 'reduce further, or add an invariant that implies it';
    return step(
      claim,
      explainWith({ code: 'step', span, message: claim, help }, threads, shared, () => [['the assert fails']]),
    );
  }
  const other = threads.at(-1)!.step.name;
  const when = {
    entry: 'after a call or the entry',
    after: `after ${other}`,
    interference: `when another thread has run ${other}`,
  }[flow.when];
  const claim = `\`${briefly(formula)}\` of ${name} holds ${when}`;
  const help = 'add what is missing with `assert ... at`, or an invariant';
  const values = valuesOf([...inputs, ...reads], flow.state);
  return step(
    claim,
    explainWith({ code: 'step', span, message: claim, help }, threads, shared, (model) => [
      ['it fails for', showValues(values, model)],
    ]),
  );
}

function aboutState(claim: string, span: Span, values: readonly Named[]): Wording {
  return step(claim, (model) => ({
    code: 'step',
    span,
    message: claim,
    details: model && [{ heading: `It is false for ${showValues(values, model)}.` }],
  }));
}

function extension({ variable, starts, state }: Of<'extension'>): Wording {
  const others = starts.flatMap(({ formula }) => globalsOf(formula)).filter((global) => global !== variable);
  const constants = postOrder(starts.map(({ formula }) => translate(formula, state))).flatMap((term): Named[] =>
    term.head.op === 'apply' && term.head.func.constant && term.head.func !== NOBODY
      ? [[term.head.func.name, term]]
      : [],
  );
  return aboutState(`every initial state has an initial value for ${variable.name}`, starts[0].span, [
    ...valuesOf([...new Set(others)], state),
    ...constants,
  ]);
}

export function wordScriptReason(reason: Exclude<ScriptReason, { kind: 'mover' | 'conservation' }>): Wording {
  switch (reason.kind) {
    case 'simulation':
      return simulation(reason);
    case 'preservation':
      return preservation(reason);
    case 'script gate':
      return gate(reason);
    case 'extension':
      return extension(reason);
    case 'consequence': {
      const { fact, state, part } = reason;
      const when = reason.of === 'init' ? 'initially' : 'wherever the old invariants do';
      return aboutState(`${quotedFact(fact)} holds ${when}`, fact.span, [
        ...valuesOf(globalsOf(fact.formula), state),
        ...part.witnesses,
      ]);
    }
  }
}
