// Quantifiers and comprehensions. Over infinitely many values they are exact where a guard bounds the variable.
import { conjunctsOf, isOperation, not, ref } from '../core/build.js';
import { readsOf } from '../core/footprint.js';
import { briefly } from '../core/print/expression.js';
import type { Expr, Variable } from '../core/program.js';
import { memoize, type MapType, type SetType } from '../core/types.js';
import { forEachExpr, someExpr } from '../core/walk.js';
import { isNumeric } from '../core/words.js';
import { membersOf } from './collections.js';
import type { Env, Evaluator, Layout } from './environment.js';
import type { Run } from './run.js';
import { constantBase, integersIn, keyOf, someWords, Table, Unevaluable, type Value } from './values.js';

type Binder = Expr & { kind: 'binder' };
type Compile = (expr: Expr, layout: Layout) => Evaluator;

const MAX_RANGE = 10_000n;

export function mentions(expr: Expr, variables: readonly Variable[]): boolean {
  return someExpr(expr, (inner) => inner.kind === 'variable' && variables.includes(inner.variable));
}

/** What must hold of the variables for the body to decide the quantifier, or to put them in the set. */
function guardsOf({ binder: kind, args: [body] }: Binder): Expr[] {
  if (kind !== 'forall') return kind === 'map' ? [] : conjunctsOf(body);
  const premises = (expr: Expr): Expr[] =>
    isOperation(expr, 'implies')
      ? [...conjunctsOf(expr.args[0]), ...premises(expr.args[1])]
      : (isOperation(expr, 'or') ? expr.args : [expr]).flatMap((part) => conjunctsOf(not(part)));
  return premises(body);
}

/** The values of one variable that can matter, if they are finitely many. `later` are the variables without a value yet. */
function rangeOf(
  variable: Variable,
  later: readonly Variable[],
  guards: readonly Expr[],
  layout: Layout,
  compile: Compile,
): (env: Env) => readonly Value[] | undefined {
  const all = layout.instance.domain(variable.type);
  if (all) return () => all;
  const isIt = (expr: Expr): boolean => expr.kind === 'variable' && expr.variable === variable;
  const [lows, highs, sets]: Evaluator[][] = [[], [], []];
  for (const guard of guards) {
    if (guard.kind !== 'operation' || guard.args.length !== 2) continue;
    const side = guard.args.findIndex(isIt);
    const other = guard.args[1 - side];
    if (side < 0 || mentions(other, later)) continue;
    const { operator } = guard;
    if (operator === 'in' && side === 0) sets.push(compile(other, layout));
    if (!isNumeric(variable.type)) continue;
    if (operator === 'eq' || (side === 0 ? ['gt', 'ge'] : ['lt', 'le']).includes(operator))
      lows.push(compile(other, layout));
    if (operator === 'eq' || (side === 0 ? ['lt', 'le'] : ['gt', 'ge']).includes(operator))
      highs.push(compile(other, layout));
  }
  const { type } = variable;
  if (type.kind === 'word') {
    lows.push(() => type.min);
    highs.push(() => type.max);
  }
  return (env) => {
    const members = sets.map((set) => membersOf(set(env) as Table, env.run)).find(Boolean);
    if (members || lows.length === 0 || highs.length === 0) return members;
    const [low, high] = [lows[0](env) as bigint, highs[0](env) as bigint];
    return high - low > MAX_RANGE
      ? undefined
      : Array.from({ length: Math.max(Number(high - low) + 1, 0) }, (_, index) => low + BigInt(index));
  };
}

function quantifier(expr: Binder, layout: Layout, compile: Compile): Evaluator {
  const { variables, binder: kind } = expr;
  const body = compile(expr.args[0], layout);
  const decisive = kind === 'exists';
  const levels = variables.map((variable, index) => ({
    variable,
    slot: layout.slotOf(variable),
    range: rangeOf(variable, variables.slice(index), guardsOf(expr), layout, compile),
  }));
  const literals: bigint[] = [];
  forEachExpr(
    expr,
    (inner) => inner.kind === 'literal' && typeof inner.value === 'bigint' && literals.push(inner.value),
  );
  return (env) => {
    let exact = true;
    const decides = (depth: number): boolean => {
      if (depth === levels.length) return body(env) === decisive;
      layout.instance.meter?.check();
      const { variable, slot, range } = levels[depth];
      let values = range(env);
      if (!values) {
        // One decisive value is an answer, even among infinitely many.
        exact = false;
        values = isNumeric(variable.type)
          ? env.run.window([
              ...literals,
              ...[...env.locals, ...env.globals].flatMap((cell) => integersIn(cell ?? undefined)),
            ])
          : [];
        if (variable.type.kind === 'word') values = someWords(variable.type, values as bigint[]);
      }
      const found = values.some((value) => ((env.locals[slot] = value), decides(depth + 1)));
      env.locals[slot] = undefined;
      return found;
    };
    if (decides(0)) return decisive;
    if (exact) return !decisive;
    throw new Unevaluable(
      `\`${briefly(expr, 50)}\` ranges over ${variables.some(({ type }) => type.kind === 'word') ? 'too' : 'infinitely'} many values`,
    );
  };
}

/** The variables whose values a comprehension depends on: those that it reads, and those bound around it. */
function capturedBy(expr: Binder): Variable[] {
  const [used, bound] = [new Set(readsOf(expr)), new Set<Variable>()];
  forEachExpr(expr, (inner) => {
    if (inner.kind === 'variable') used.add(inner.variable);
    for (const variable of inner.kind === 'binder' ? inner.variables : inner.kind === 'let' ? [inner.variable] : [])
      bound.add(variable);
  });
  return [...used].filter((variable) => !bound.has(variable));
}

let comprehensions = 0;
const numberOf = memoize<Expr, number>(() => comprehensions++);

function comprehension(expr: Binder, layout: Layout, compile: Compile): Evaluator {
  const [variable] = expr.variables;
  const type = expr.type as MapType | SetType;
  const [slot, body] = [layout.slotOf(variable), compile(expr.args[0], layout)];
  if (!mentions(expr.args[0], [variable])) return (env) => new Table(type, constantBase(body(env)));
  const range = rangeOf(variable, [variable], guardsOf(expr), layout, compile);
  const captured = capturedBy(expr).map((one) => compile(ref(one), layout));
  return (env) => {
    const key = `${numberOf(expr)}<${captured.map((read) => keyOf(read(env)))}>`;
    const [globals, locals] = [[...env.globals], [...env.locals]];
    const at = (index: Value, run: unknown): Value => {
      layout.instance.meter?.check();
      return body({ run: run as Run, globals, locals: Object.assign([...locals], { [slot]: index }), self: env.self });
    };
    const indices = type.kind === 'set' ? range(env) : undefined;
    return indices
      ? indices.reduce((set: Table, index) => set.with(index, at(index, env.run)), new Table(type, constantBase(false)))
      : new Table(type, { key, at });
  };
}

export function binder(expr: Binder, layout: Layout, compile: Compile): Evaluator {
  return (expr.binder === 'set' || expr.binder === 'map' ? comprehension : quantifier)(expr, layout, compile);
}
