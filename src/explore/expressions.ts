// Compiles expressions to closures.
import { SELF, type Expr, type Func, type Variable } from '../core/program.js';
import { memoize, typeName, type Datatype, type SetType } from '../core/types.js';
import { isNumeric } from '../core/words.js';
import { binder } from './binders.js';
import { combined, divide, sizeOf, slice } from './collections.js';
import { Layout, readGlobal, type Env, type Evaluator } from './environment.js';
import type { Instance } from './instance.js';
import { withinDepth } from './recursion.js';
import { constantBase, Sequence, Table, Unevaluable, Variant, type Value } from './values.js';
import { wordOperation } from './words.js';

export function variable(target: Variable, layout: Layout): Evaluator {
  if (target === SELF) return (env) => env.self;
  const global = layout.instance.slots.get(target);
  if (global !== undefined)
    return ({ run, globals }) => ((run.readsShared = true), readGlobal(run, globals, target, global));
  const slot = layout.slotOf(target);
  return ({ run, locals }) => (locals[slot] ??= run.pick(target.type));
}

const bodies = memoize((instance: Instance) =>
  memoize((func: Func) => compile(func.body ?? func.recursion!.body, new Layout(instance, func.inputs))),
);

function application(func: Func, args: readonly Evaluator[], instance: Instance): Evaluator {
  if (func.body || func.recursion) {
    // A recursive body is compiled when it first runs, as it contains this call.
    const body = func.body ? bodies(instance)(func) : withinDepth(func, (env) => bodies(instance)(func)(env));
    return (env) => {
      instance.meter?.check();
      return body({ run: env.run, globals: env.globals, self: env.self, locals: args.map((arg) => arg(env)) });
    };
  }
  const fixed = instance.fixedValue(func);
  if (fixed !== undefined) return () => fixed;
  const types = func.inputs.map(({ type }) => type);
  return (env) => {
    // A larger instance might give it a value that lets a waiting thread go on.
    env.run.limited ||= isNumeric(func.result);
    return env.run.fixed(
      func.name + (func.instance ?? ''),
      func.result,
      args.map((arg) => arg(env)),
      types,
    );
  };
}

/** Whether evaluating it can be what first gives something its value. */
function mayBeUnchosen(expr: Expr): boolean {
  return (
    expr.kind === 'variable' ||
    (expr.kind === 'apply' && !expr.func.body && !expr.func.recursion) ||
    (expr.kind === 'operation' && expr.operator === 'select')
  );
}

/** In an `assume`, the known side of a comparison proposes its value, or a neighbour, for the other. */
function comparison(
  expr: Expr,
  [left, right]: readonly Evaluator[],
  test: (a: bigint, b: bigint) => boolean,
): Evaluator {
  const [first, second] = expr.args;
  const leftLast =
    mayBeUnchosen(first) &&
    (!mayBeUnchosen(second) ||
      first.kind !== 'variable' ||
      first.variable.scope === 'local' ||
      first.variable.scope === 'output');
  const [known, open] = leftLast ? [right, left] : [left, right];
  const holds = (other: bigint, own: bigint): boolean => (leftLast ? test(own, other) : test(other, own));
  return (env) => {
    const { run } = env;
    if (!run.assuming) return test(left(env) as bigint, right(env) as bigint);
    const { proposals } = run;
    const other = known(env) as bigint;
    run.proposals = [...proposals, ...[other, other + 1n, other - 1n].filter((own) => holds(other, own)).slice(0, 1)];
    const own = open(env) as bigint;
    run.proposals = proposals;
    return holds(other, own);
  };
}

function operation(expr: Expr & { kind: 'operation' }, args: readonly Evaluator[]): Evaluator {
  const [a, b, c] = args;
  const [x, y] = args as readonly ((env: Env) => bigint)[];
  const [s, t] = args as readonly ((env: Env) => Table)[];
  const [p, q] = args as readonly ((env: Env) => Sequence)[];
  const { operator, type } = expr;
  const types = expr.args.map((arg) => arg.type);
  switch (operator) {
    case 'not':
      return (env) => !a(env);
    case 'and':
      return (env) => args.every((arg) => arg(env));
    case 'or':
      return (env) => args.some((arg) => arg(env));
    case 'implies':
      return (env) => !a(env) || b(env);
    case 'ite':
      return (env) => (a(env) ? b(env) : c(env));
    case 'iff':
    case 'eq':
      return isNumeric(types[0]) ? comparison(expr, args, (m, n) => m === n) : (env) => env.run.equal(a(env), b(env));
    case 'ne':
      return (env) => !env.run.equal(a(env), b(env));
    case 'lt':
      return comparison(expr, args, (m, n) => m < n);
    case 'le':
      return comparison(expr, args, (m, n) => m <= n);
    case 'gt':
      return comparison(expr, args, (m, n) => m > n);
    case 'ge':
      return comparison(expr, args, (m, n) => m >= n);
    case 'neg':
      return (env) => -x(env);
    case 'add':
      return (env) => x(env) + y(env);
    case 'sub':
      return (env) => x(env) - y(env);
    case 'mul':
      return (env) => bounded(x(env) * y(env));
    case 'div':
    case 'mod':
      return (env) => {
        const [m, n] = [x(env), y(env)];
        return n === 0n
          ? env.run.fixed(`%${operator}`, type, [m], types)
          : divide(m, n)[operator === 'div' ? 'quotient' : 'remainder'];
      };
    case 'setOf': {
      const empty = new Table(type as SetType, constantBase(false));
      return (env) => args.reduce((set, member) => set.with(member(env), true), empty);
    }
    case 'in':
      return (env) => {
        const set = t(env);
        const { run } = env;
        const { proposals } = run;
        if (run.assuming && isNumeric(types[0]))
          run.proposals = [
            ...proposals,
            ...run
              .window(set.indices() as bigint[])
              .filter((n) => set.base.constant !== undefined && set.at(n, run))
              .slice(0, run.instance.bounds.values),
          ];
        const member = a(env);
        run.proposals = proposals;
        return set.at(member, run);
      };
    case 'union':
      return (env) => combined('+', s(env), t(env), (m, n) => m || n, env.run);
    case 'difference':
      return (env) => combined('-', s(env), t(env), (m, n) => m && !n, env.run);
    case 'intersection':
      return (env) => combined('*', s(env), t(env), (m, n) => m && n, env.run);
    case 'subset':
      return (env) => env.run.everywhere(s(env), t(env), (m, n) => !m || n === true);
    case 'size':
      return (env) => sizeOf(s(env), env.run);
    case 'select':
      return (env) => s(env).at(b(env), env.run);
    case 'store':
      return (env) => s(env).with(b(env), c(env));
    case 'seqOf':
      return (env) => new Sequence(args.map((arg) => arg(env)));
    case 'concat':
      return (env) => new Sequence([...p(env).items, ...q(env).items]);
    case 'len':
      return (env) => BigInt(p(env).items.length);
    case 'take':
      return (env) => slice(p(env), 0n, y(env));
    case 'drop':
      return (env) => {
        const sequence = p(env);
        return slice(sequence, y(env), BigInt(sequence.items.length));
      };
    case 'nth':
      return (env) => {
        const [sequence, index] = [p(env), y(env)];
        return (
          sequence.items[Number(index)] ?? env.run.fixed(`%item ${typeName(type)}`, type, [sequence, index], types)
        );
      };
    default:
      throw new Error(`\`${operator}\` needs words`);
  }
}

const LARGEST = 1n << 4096n;

/** Repeated squaring would otherwise use up all memory within a few steps. */
function bounded(value: bigint): bigint {
  if (value > LARGEST || value < -LARGEST) throw new Unevaluable('an integer has grown beyond 4096 bits');
  return value;
}

export function compile(expr: Expr, layout: Layout): Evaluator {
  if (expr.kind === 'binder') return binder(expr, layout, compile);
  const args = expr.args.map((arg) => compile(arg, layout));
  const [first, second] = args;
  switch (expr.kind) {
    case 'literal':
      return () => expr.value;
    case 'variable':
      return variable(expr.variable, layout);
    case 'apply':
      return application(expr.func, args, layout.instance);
    case 'operation':
      return wordOperation(expr, args) ?? operation(expr, args);
    case 'construct':
      return (env) =>
        new Variant(
          expr.variant,
          args.map((arg) => arg(env)),
        );
    case 'is':
      return (env) => (first(env) as Variant).variant === expr.variant;
    case 'field': {
      const datatype = expr.args[0].type as Datatype;
      return (env): Value => {
        const value = first(env) as Variant;
        return (
          value.fields[value.variant.fields.findIndex(({ name }) => name === expr.field)] ??
          env.run.fixed(`%${datatype.name}.${expr.field}`, expr.type, [value], [datatype])
        );
      };
    }
    case 'let': {
      const slot = layout.slotOf(expr.variable);
      return (env) => {
        env.locals[slot] = first(env);
        const value = second(env);
        env.locals[slot] = undefined;
        return value;
      };
    }
    case 'old':
      throw new Error('`old` is no part of a program');
  }
}
