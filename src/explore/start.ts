// The initial states: the axioms and `init` hold, and all else is left open until something looks at it.
import { conjunctsOf, isOperation } from '../core/build.js';
import { globalsOf, isGlobal } from '../core/footprint.js';
import { briefly } from '../core/print/expression.js';
import type { Expr, Variable } from '../core/program.js';
import { forEachExpr } from '../core/walk.js';
import { fits, isNumeric } from '../core/words.js';
import { mentions } from './binders.js';
import { Layout, type Cell, type Env } from './environment.js';
import { compile } from './expressions.js';
import type { Instance } from './instance.js';
import { EXCLUDED, type Run, type StandingRule } from './run.js';
import { NOBODY_ID, Unevaluable } from './values.js';

type Universal = Expr & { kind: 'binder' };

/** `forall i: int :: ...` in which each unknown is looked up at `i` itself, or without it. Then no index constrains another. */
function isPointwise(expr: Expr): expr is Universal {
  if (
    expr.kind !== 'binder' ||
    expr.binder !== 'forall' ||
    expr.variables.filter(({ type }) => isNumeric(type)).length !== 1
  )
    return false;
  const index = expr.variables.filter(({ type }) => isNumeric(type));
  let [pointwise, used] = [true, false];
  forEachExpr(expr.args[0], (inner) => {
    const keys =
      inner.kind === 'apply'
        ? inner.args
        : isOperation(inner, 'select')
          ? inner.args.slice(1)
          : isOperation(inner, 'in')
            ? inner.args.slice(0, 1)
            : [];
    for (const key of keys.filter((candidate) => mentions(candidate, index)))
      [pointwise, used] = [pointwise && key.kind === 'variable', true];
  });
  return pointwise && used;
}

export class Start {
  private readonly definitions: { readonly slot: number; readonly value: (env: Env) => Cell }[] = [];
  private readonly conditions: ((env: Env) => unknown)[] = [];
  private readonly universals: ((globals: Cell[]) => StandingRule)[] = [];

  constructor(private readonly instance: Instance) {
    const { axioms, init } = instance.source;
    const seen = new Set<Variable>();
    for (const fact of [
      ...init.filter(({ initialises }) => initialises),
      ...axioms,
      ...init.filter(({ initialises }) => !initialises),
    ].flatMap(({ formula }) => conjunctsOf(formula))) {
      const [left, right] = fact.args;
      const defines =
        isOperation(fact, 'eq') &&
        left.kind === 'variable' &&
        isGlobal(left.variable) &&
        !seen.has(left.variable) &&
        !globalsOf(right).includes(left.variable);
      if (defines)
        this.definitions.push({
          slot: instance.slots.get(left.variable)!,
          value: compile(right, new Layout(instance)),
        });
      else if (isPointwise(fact)) this.universals.push(this.standingRule(fact));
      else this.conditions.push(this.condition(fact));
      globalsOf(fact).forEach((global) => seen.add(global));
    }
  }

  private condition(fact: Expr): (env: Env) => unknown {
    const holds = compile(fact, new Layout(this.instance));
    return (env) => {
      try {
        return holds(env);
      } catch (error) {
        throw error instanceof Unevaluable
          ? new Unevaluable(`it cannot make sure that \`${briefly(fact, 50)}\` holds at the start`)
          : error;
      }
    };
  }

  private standingRule(fact: Universal): (globals: Cell[]) => StandingRule {
    const index = fact.variables.find(({ type }) => isNumeric(type))!;
    const others = fact.variables.filter((variable) => variable !== index);
    const holds = compile(
      others.length > 0 ? { ...fact, variables: others } : fact.args[0],
      new Layout(this.instance, [index]),
    );
    return (globals) => (run, at) =>
      !fits(index.type, at) || holds({ run, globals: [...globals], locals: [at], self: NOBODY_ID }) === true;
  }

  /** The values of all globals, those of other layers too. Throws if the run's choices break an assumption. */
  globals(run: Run): Cell[] {
    const globals: Cell[] = this.instance.source.globals.map(() => null);
    const env = (): Env => ({ run, globals, locals: [], self: NOBODY_ID });
    run.rules = this.universals.map((rule) => rule(globals));
    for (const { slot, value } of this.definitions) globals[slot] = value(env());
    run.assuming = true;
    // The rules are also tried at a few indices, where what they speak of may be defined and not arbitrary.
    const defined = this.definitions.length > 0 ? run.window([]).slice(0, 1) : [];
    if (
      !this.conditions.every((holds) => holds(env())) ||
      !run.rules.every((rule) => defined.every((index) => rule(run, index)))
    )
      throw EXCLUDED;
    run.assuming = false;
    return [...globals];
  }
}
