// Compiles the code that runs as one step.
import { ref, rootOf } from '../core/build.js';
import type { Action, Location, Stmt, Target, Variable } from '../core/program.js';
import { memoize } from '../core/types.js';
import { Layout, type Cell, type Env } from './environment.js';
import { compile } from './expressions.js';
import type { Instance } from './instance.js';
import { placer, withPart } from './places.js';
import { Stop } from './run.js';
import type { Value } from './values.js';

/** Returns the block that a jump leaves, if one is under way. */
export type Executor = (env: Env) => Target | undefined;

const RETURN: Target = {};

export function setter(variable: Variable, layout: Layout): (env: Env, value: Cell) => void {
  const global = layout.instance.slots.get(variable);
  if (global !== undefined) return (env, value) => (env.globals[global] = value);
  const slot = layout.slotOf(variable);
  return (env, value) => (env.locals[slot] = value);
}

/** Evaluates the location's indices, and returns the function that stores there. */
function locator(location: Location, layout: Layout): (env: Env) => (value: Value) => void {
  if (location.kind === 'variable') {
    const set = setter(location.variable, layout);
    return (env) => (value) => set(env, value);
  }
  const root = rootOf(location);
  const [read, set, locate] = [compile(ref(root), layout), setter(root, layout), placer(location, layout)];
  return (env) => {
    const { parts } = locate(env);
    return (value) => set(env, withPart(read(env), parts, value, env.run));
  };
}

/** Runs an action. An output that it has left arbitrary comes back unchosen. */
export const performer = memoize((instance: Instance) =>
  memoize((action: Action): ((env: Omit<Env, 'locals'>, args: readonly Cell[]) => Cell[]) => {
    const layout = new Layout(instance, action.inputs);
    const outputs = action.outputs.map((output) => layout.slotOf(output));
    const body = sequence(action.body, layout);
    return ({ run, globals, self }, args) => {
      const locals = [...args];
      body({ run, globals, locals, self });
      return outputs.map((slot) => locals[slot]);
    };
  }),
);

function sequence(body: readonly Stmt[], layout: Layout): Executor {
  const steps = body.map((stmt) => executor(stmt, layout));
  return (env) => {
    for (const step of steps) {
      env.run.instance.meter?.check();
      const jump = step(env);
      if (jump) return jump;
    }
    return undefined;
  };
}

export function executor(stmt: Stmt, layout: Layout): Executor {
  const plain =
    (effect: (env: Env) => unknown): Executor =>
    (env) =>
      void effect(env);
  switch (stmt.kind) {
    case 'assign': {
      const [targets, values] = [
        stmt.targets.map((target) => locator(target, layout)),
        stmt.values.map((value) => compile(value, layout)),
      ];
      return plain((env) => {
        const [stores, results] = [targets.map((target) => target(env)), values.map((value) => value(env))];
        stores.forEach((store, index) => store(results[index]));
      });
    }
    case 'cas': {
      const [current, expected, value] = [stmt.location, stmt.expected, stmt.value].map((expr) =>
        compile(expr, layout),
      );
      const [target, setResult] = [locator(stmt.location, layout), setter(stmt.result, layout)];
      return plain((env) => {
        const swaps = env.run.equal(current(env), expected(env));
        if (swaps) target(env)(value(env));
        setResult(env, swaps);
      });
    }
    case 'havoc': {
      const setters = stmt.variables.map((variable) => setter(variable, layout));
      return plain((env) => setters.forEach((set) => set(env, undefined)));
    }
    case 'assert':
    case 'assume': {
      const [formula, assumes] = [compile(stmt.formula, layout), stmt.kind === 'assume'];
      const stop = stmt.kind === 'assume' ? new Stop('blocked', stmt.span) : new Stop('failed', stmt.span, stmt);
      return plain((env) => {
        env.run.assuming = assumes;
        const holds = formula(env);
        env.run.assuming = false;
        if (!holds) throw stop;
      });
    }
    case 'if': {
      const [condition, then, otherwise] = [
        stmt.condition && compile(stmt.condition, layout),
        sequence(stmt.then, layout),
        sequence(stmt.else, layout),
      ];
      return (env) => ((condition ? condition(env) : env.run.among([false, true])) ? then(env) : otherwise(env));
    }
    case 'atomic': {
      const [body, slots] = [sequence(stmt.body, layout), stmt.locals.map((local) => layout.slotOf(local))];
      return plain((env) => {
        body(env);
        for (const slot of slots) env.locals[slot] = undefined;
      });
    }
    case 'block': {
      const body = sequence(stmt.body, layout);
      return (env) => {
        const jump = body(env);
        return jump === stmt.target ? undefined : jump;
      };
    }
    case 'break':
      return () => stmt.target;
    case 'return':
      return () => RETURN;
    case 'call': {
      const perform = performer(layout.instance)(stmt.call.callee as Action);
      const [args, results] = [
        stmt.call.args.map((arg) => compile(arg, layout)),
        stmt.call.results.map((result) => result && setter(result, layout)),
      ];
      return plain((env) =>
        perform(
          env,
          args.map((arg) => arg(env)),
        ).forEach((value, index) => results[index]?.(env, value)),
      );
    }
    default:
      throw new Error(`\`${stmt.kind}\` cannot be part of one step`);
  }
}
