// The two judgements behind abstraction: one action simulates another, and an action preserves the invariants.
import { forSome, gateOf, isSafe, run, viewOf, type Run, type Step } from '../../logic/action.js';
import { showValues, type Model, type Named, type Obligation } from '../../logic/obligation.js';
import { Path } from '../../logic/path.js';
import { and, equal } from '../../logic/simplify.js';
import { split } from '../../logic/split.js';
import { integer, occurring, type Term } from '../../logic/term.js';
import { arbitrary, type Valuation } from '../../logic/translate.js';
import { globalsOf } from '../../core/footprint.js';
import type { Fact, Variable } from '../../core/program.js';
import { excerpt } from '../../source/source.js';
import { explainWith, failingCheck, type Headline } from '../../explain/steps.js';
import { coexist, threadAt, valuesOf } from '../threads.js';
import { EXIT, invariantOf } from './sites.js';

const termsOf = (values: readonly Named[]): Term[] => values.map(([, term]) => term);
const nameOf = ({ head }: Term): string => (head.op === 'variable' ? head.name : '');

/** Guesses for the abstract action's choices: the concrete choice of the same name, or else that variable's value. */
function witnesses(concrete: Step, low: Run, high: Run, state: Valuation): (Term | undefined)[] {
  const unused = [...low.choices];
  const variables = [...concrete.reads, ...concrete.writes, ...concrete.inputs, ...concrete.outputs];
  return high.choices.map((choice) => {
    const index = unused.findIndex((own) => nameOf(own) === nameOf(choice) && own.type === choice.type);
    const variable = variables.find(({ name }) => name === nameOf(choice).replace(/^any_/, ''));
    return index >= 0 ? unused.splice(index, 1)[0] : variable && state(variable);
  });
}

/**
 * Wherever the invariants and the gate of `abstract` hold, `concrete` does not fail, and each of its outcomes is one of
 * `abstract`. The variables in `ignored` are not compared. `role` names the abstract action in messages.
 */
export function simulation(
  concrete: Step,
  abstract: Step,
  invariants: readonly Fact[],
  role: string,
  ignored: readonly Variable[] = [],
): Obligation[] {
  const [thread, shared] = [threadAt(concrete), arbitrary()];
  const before = viewOf(thread.own, shared);
  const [low, high] = [run(concrete, before), run(abstract, before)];
  const setting = and([invariantOf(invariants)(shared), coexist([thread], shared), gateOf(high)]);
  const compared = [...new Set([concrete, abstract].flatMap((step) => [...step.outputs, ...step.writes]))].filter(
    (v) => !ignored.includes(v),
  );
  const results = (step: Step, { after }: Run): Named[] =>
    compared.map((v) => [v.name, v === EXIT && !step.outputs.includes(EXIT) ? integer(0n) : after(v)]);
  const [given, offered] = [results(concrete, low), results(abstract, high)];
  const matches = and([high.possible, ...given.map(([, term], index) => equal(offered[index][1], term))]);

  const { name, span } = concrete;
  const both = {
    ...thread,
    step: {
      ...concrete,
      reads: [...new Set([...concrete.reads, ...abstract.reads, ...abstract.writes])],
      inputs: [...new Set([...concrete.inputs, ...abstract.inputs])],
    },
  };
  const obligation = (
    claim: string,
    help: string,
    hypothesis: Term,
    goal: Term,
    watched: Term[],
    rows: (model: Model) => string[][],
  ): Obligation => {
    const headline: Headline = { code: 'step', span, message: claim, help };
    return {
      code: 'step',
      claim,
      span,
      owner: name,
      hypothesis,
      goal,
      explain: () => explainWith(headline, [both], shared, watched, rows),
    };
  };
  const chooses = occurring(high.choices, matches).length > 0;
  return [
    obligation(
      `${name} fails only where ${role} does`,
      `if the program can reach this state, it is wrong. Otherwise add an invariant that rules it out, or the condition to the gate of ${role}`,
      setting,
      isSafe(low),
      low.checks.map((check) => check.holds),
      (model) => [
        [name, failingCheck(low, model)],
        [role, 'does not fail'],
      ],
    ),
    obligation(
      `every outcome of ${name} is an outcome of ${role}`,
      'if the action cannot start in this state, say why with an invariant or an `assert`',
      and([setting, low.possible]),
      forSome(high.choices, matches, witnesses(concrete, low, high, before), witnesses(concrete, low, high, low.after)),
      [...termsOf(given), ...termsOf(offered), high.possible],
      (model) => [
        [name, given.length > 0 ? `gives ${showValues(given, model)}` : 'runs'],
        [
          role,
          chooses ? 'cannot' : model.holds(high.possible) === false ? 'blocks' : `gives ${showValues(offered, model)}`,
        ],
      ],
    ),
  ];
}

/** From a state that meets `assumed`, the step fails or keeps each of `kept`. */
export function preservation(step: Step, assumed: readonly Fact[], kept: readonly Fact[] = assumed): Obligation[] {
  const affected = kept.filter(({ formula }) => globalsOf(formula).some((global) => step.writes.includes(global)));
  if (affected.length === 0) return [];
  const [thread, shared] = [threadAt(step), arbitrary()];
  const outcome = run(step, viewOf(thread.own, shared));
  const known = Path.START.assume(
    and([invariantOf(assumed)(shared), coexist([thread], shared), gateOf(outcome), outcome.possible]),
  );
  const { name, span } = step;
  return affected.flatMap((fact) =>
    split(fact.formula, outcome.after, known).map(({ hypothesis, goal, span: part, witnesses: picked }): Obligation => {
      const claim = `${name} preserves \`${fact.text ?? excerpt(fact.formula.span ?? fact.span, 60)}\``;
      const help =
        'every single action must preserve an invariant. Reduce first, strengthen it, or give the action a gate';
      const after = valuesOf(step.writes, outcome.after);
      const rows = (model: Model): string[][] => [
        [name, `gives ${showValues(after, model)}`],
        [
          'and then',
          `${part ? `\`${excerpt(part, 60)}\`` : 'the invariant'} is false${picked.length > 0 ? ` for ${showValues(picked, model)}` : ''}`,
        ],
      ];
      const wider = { ...thread, step: { ...step, reads: [...new Set([...step.reads, ...globalsOf(fact.formula)])] } };
      const explain = (): ReturnType<Obligation['explain']> =>
        explainWith(
          { code: 'step', span, message: claim, help },
          [wider],
          shared,
          termsOf([...after, ...picked]),
          rows,
        );
      return { code: 'step', claim, span, owner: name, hypothesis, goal, explain };
    }),
  );
}
