// An action as formulas that the checker program can evaluate: its gate, and its transition between two given states.
import { gateOf, run, stepOfAction } from '../../../logic/action.js';
import { eliminateExists } from '../../../logic/eliminate.js';
import { reify } from '../../../logic/reify.js';
import { and, equal } from '../../../logic/simplify.js';
import { occurring, type Term } from '../../../logic/term.js';
import { arbitrary } from '../../../logic/translate.js';
import { apply, generated, ref } from '../../../core/build.js';
import { isGlobal } from '../../../core/footprint.js';
import { SELF, type Action, type Expr, type Variable } from '../../../core/program.js';
import { BOOL, memoize } from '../../../core/types.js';

/** The expression for each of the action's variables. Globals are read in `before`, and in `after` where written. */
export interface Binding {
  before(variable: Variable): Expr;
  after(variable: Variable): Expr;
}

/** The action's variables for one call of it: by `self` with `inputs`, in the state that `global` gives. */
export function calledWith(
  action: Action,
  inputs: readonly Expr[],
  self: Expr = ref(SELF),
  global: (variable: Variable) => Expr = ref,
): Pick<Binding, 'before'> {
  return {
    before: (variable) =>
      isGlobal(variable) ? global(variable) : variable === SELF ? self : inputs[action.inputs.indexOf(variable)],
  };
}

export interface Specification {
  gate(binding: Pick<Binding, 'before'>): Expr;
  /** It does not have to wait. */
  enabled(binding: Pick<Binding, 'before'>): Expr;
  /** The action can make this change and return these results. It says nothing of the globals that it never writes. */
  step(binding: Binding): Expr;
  stepWithSomeResults(binding: Binding): Expr;
}

export const specificationOf = memoize((action: Action): Specification => {
  const { inputs, outputs, reads, writes } = stepOfAction(action);
  const [before, after] = [arbitrary(), arbitrary()];
  const outcome = run(stepOfAction(action), before);
  const parameters = [
    ...[SELF, ...new Set([...reads, ...writes]), ...inputs].map((variable) => ({
      variable,
      when: 'before' as const,
      term: before(variable),
    })),
    ...[...writes, ...outputs].map((variable) => ({ variable, when: 'after' as const, term: after(variable) })),
  ];

  const define = (suffix: string, formula: Term): ((binding: Partial<Binding>) => Expr) => {
    const free = occurring(
      parameters.map(({ term }) => term),
      formula,
    );
    const used = parameters.filter(({ term }) => free.includes(term));
    const formals = used.map(({ variable, when }) =>
      generated(
        when === 'after' && writes.includes(variable) ? `${variable.name}'` : variable.name,
        variable.type,
        'bound',
      ),
    );
    const body = reify(formula, new Map(used.map(({ term }, index) => [term, ref(formals[index])])));
    const func = { name: `${action.name}_${suffix}`, inputs: formals, result: BOOL, body };
    return (binding) =>
      body.kind === 'literal'
        ? body
        : apply(
            func,
            used.map(({ variable, when }) => binding[when]!(variable)),
          );
  };
  const reaching = (variables: readonly Variable[]): Term =>
    eliminateExists(
      outcome.choices,
      and([outcome.possible, ...variables.map((variable) => equal(outcome.after(variable), after(variable)))]),
    );

  const step = define('step', reaching([...writes, ...outputs]));
  return {
    gate: define('gate', gateOf(outcome)),
    enabled: (binding) => define('enabled', reaching([]))(binding),
    step,
    stepWithSomeResults: outputs.length > 0 ? define('effect', reaching(writes)) : step,
  };
});
