// The two judgements behind abstraction: one action simulates another, and an action preserves the invariants.
import { globalsOf } from '../../core/footprint.js';
import type { Fact, Variable } from '../../core/program.js';
import { forSome, gateOf, isSafe, run, viewOf, type Run, type Step } from '../../logic/action.js';
import { Path } from '../../logic/path.js';
import { and, equal } from '../../logic/simplify.js';
import { split } from '../../logic/split.js';
import { integer, type Term } from '../../logic/term.js';
import { arbitrary, type Valuation } from '../../logic/translate.js';
import { coexist, threadAt } from '../threads.js';
import type { ScriptObligation, SimulationReason } from './reasons.js';
import { EXIT, invariantOf } from './sites.js';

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
 * `abstract`. The variables in `ignored` are not compared. `role` names the abstract action.
 */
export function simulation(
  concrete: Step,
  abstract: Step,
  invariants: readonly Fact[],
  role: string,
  ignored: readonly Variable[] = [],
): ScriptObligation[] {
  const [thread, shared] = [threadAt(concrete), arbitrary()];
  const before = viewOf(thread.own, shared);
  const [low, high] = [run(concrete, before), run(abstract, before)];
  const setting = and([invariantOf(invariants)(shared), coexist([thread], shared), gateOf(high)]);
  const variables = [...new Set([concrete, abstract].flatMap((step) => [...step.outputs, ...step.writes]))].filter(
    (v) => !ignored.includes(v),
  );
  const result = (variable: Variable, step: Step, { after }: Run): Term =>
    variable === EXIT && !step.outputs.includes(EXIT) ? integer(0n) : after(variable);
  const compared = variables.map(
    (variable) => [variable, result(variable, concrete, low), result(variable, abstract, high)] as const,
  );
  const matches = and([high.possible, ...compared.map(([, given, offered]) => equal(offered, given))]);
  const guesses = [before, low.after].map((state) => witnesses(concrete, low, high, state));
  const obligation = (condition: SimulationReason['condition'], hypothesis: Term, goal: Term): ScriptObligation => ({
    reason: { kind: 'simulation', condition, role, thread, abstract, shared, low, high, compared },
    span: concrete.span,
    owner: concrete.name,
    hypothesis,
    goal,
  });
  return [
    obligation('gate', setting, isSafe(low)),
    obligation('outcomes', and([setting, low.possible]), forSome(high.choices, matches, ...guesses)),
  ];
}

/** From a state that meets `assumed`, the step fails or keeps each of `kept`. */
export function preservation(
  step: Step,
  assumed: readonly Fact[],
  kept: readonly Fact[] = assumed,
): ScriptObligation[] {
  const affected = kept.filter(({ formula }) => globalsOf(formula).some((global) => step.writes.includes(global)));
  if (affected.length === 0) return [];
  const [thread, shared] = [threadAt(step), arbitrary()];
  const outcome = run(step, viewOf(thread.own, shared));
  const known = Path.START.assume(
    and([invariantOf(assumed)(shared), coexist([thread], shared), gateOf(outcome), outcome.possible]),
  );
  return affected.flatMap((fact) =>
    split(fact.formula, outcome.after, known).map((part) => ({
      reason: { kind: 'preservation', fact, thread, shared, after: outcome.after, part },
      span: step.span,
      owner: step.name,
      hypothesis: part.hypothesis,
      goal: part.goal,
    })),
  );
}
