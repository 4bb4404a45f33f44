// For each recursive call, a condition under which it is a step down in a well-founded order. The solver proves that the
// conditions hold where the calls are reached, so a poor choice here can only lose a proof.
import {
  and,
  apply,
  atMost,
  below,
  falls,
  integer,
  isOperation,
  operation,
  or,
  ref,
  TRUE,
} from '../../../core/build.js';
import type { Expr, Func, Variable } from '../../../core/program.js';
import { isCallOf, type Application } from '../../../core/recursion.js';
import { BOOL, INT, type Datatype } from '../../../core/types.js';
import { someExpr } from '../../../core/walk.js';
import { excerpt } from '../../../source/source.js';
import { refuse } from './scope.js';

export interface Definition {
  readonly func: Func;
  readonly body: Expr;
  readonly measure?: Expr;
}

export interface RecursiveCall {
  readonly caller: Func;
  readonly call: Application;
  /** The values of the `let`s around it. */
  readonly lets: ReadonlyMap<Variable, Expr>;
  /** What is evaluated on the way to it. */
  readonly tests: readonly Expr[];
}

const MAX_CHOICES = 10_000;
const SHORT_CUTS = ['ite', 'and', 'or', 'implies'] as const;

function callsIn({ func: caller, body }: Definition, group: readonly Func[]): RecursiveCall[] {
  const visit = (expr: Expr, lets: RecursiveCall['lets'], tests: readonly Expr[]): RecursiveCall[] => {
    const inner = expr.kind === 'let' ? new Map([...lets, [expr.variable, expr.args[0]]]) : lets;
    const isTest = SHORT_CUTS.some((operator) => isOperation(expr, operator));
    const before = (index: number): Expr[] => expr.args.slice(0, isOperation(expr, 'ite') ? Math.min(index, 1) : index);
    return [
      ...expr.args.flatMap((arg, index) => visit(arg, inner, isTest ? [...tests, ...before(index)] : tests)),
      ...(isCallOf(group, expr) ? [{ caller, call: expr, lets, tests }] : []),
    ];
  };
  return visit(body, new Map(), []);
}

const lengthOf = (list: Expr): Expr => operation('len', INT, list);
const isSlice = (expr: Expr): boolean => isOperation(expr, 'drop') || isOperation(expr, 'take');

/**
 * How the expression comes from the parameter: it is the same, or a proper part if the conditions hold. Values are ordered
 * by their depth, and sequences of one depth by their length.
 */
function partOf(parameter: Variable, expr: Expr, lets: RecursiveCall['lets']): 'same' | Expr[] | undefined {
  const resolved = (part: Expr): Expr =>
    part.kind === 'variable' && lets.has(part.variable) ? resolved(lets.get(part.variable)!) : part;
  const own = resolved(expr);
  if (own.kind === 'variable') return own.variable === parameter ? 'same' : undefined;
  if (own.kind !== 'field' && !isSlice(own) && !isOperation(own, 'nth') && !isOperation(own, 'select'))
    return undefined;
  let [whole] = own.args;
  if (isSlice(own)) while (isSlice(resolved(whole))) [whole] = resolved(whole).args;
  const outer = partOf(parameter, whole, lets);
  if (!outer) return undefined;
  if (isSlice(own)) return outer === 'same' ? [below(lengthOf(own), lengthOf(whole))] : outer;
  const conditions = outer === 'same' ? [] : outer;
  if (isOperation(own, 'nth'))
    return [...conditions, atMost(integer(0n), own.args[1]), below(own.args[1], lengthOf(whole))];
  if (own.kind !== 'field') return conditions;
  const owners = (whole.type as Datatype).constructors.filter(({ fields }) => fields.some((f) => f.name === own.field));
  return [...conditions, or(owners.map((variant) => ({ kind: 'is', variant, type: BOOL, args: [whole] })))];
}

/** The calls that can come round again through these alone. */
function onCycles(calls: readonly RecursiveCall[]): RecursiveCall[] {
  return calls.filter(({ caller, call }) => {
    const reached = new Set([call.func]);
    for (const func of reached) for (const next of calls) if (next.caller === func) reached.add(next.call.func);
    return reached.has(caller);
  });
}

function isTested(parameter: Variable, { tests, lets }: RecursiveCall): boolean {
  const mentions = (root: Expr): boolean =>
    someExpr(
      root,
      (e) =>
        e.kind === 'variable' &&
        (e.variable === parameter || (lets.has(e.variable) && mentions(lets.get(e.variable)!))),
    );
  return tests.some(mentions);
}

/** Picks a parameter of each function that no call makes larger, and gives the calls that make it smaller. */
function nextLevel(calls: readonly RecursiveCall[]): Map<RecursiveCall, Expr> | undefined {
  const funcs = [...new Set(calls.map(({ caller }) => caller))];
  let best: { smaller: Map<RecursiveCall, Expr>; untested: number } | undefined;
  let choices = 0;
  const choose = (positions: readonly number[]): void => {
    const smaller = new Map<RecursiveCall, Expr>();
    let untested = 0;
    for (const one of calls) {
      const [from, to] = [one.caller, one.call.func].map((func) => positions.at(funcs.indexOf(func)));
      if (from === undefined || to === undefined) continue;
      const part = partOf(one.caller.inputs[from], one.call.args[to], one.lets);
      if (!part) return;
      if (part === 'same') continue;
      smaller.set(one, and(part));
      if (!isTested(one.caller.inputs[from], one)) untested++;
    }
    if (positions.length < funcs.length) {
      for (const at of funcs[positions.length].inputs.keys()) if (choices++ < MAX_CHOICES) choose([...positions, at]);
    } else if (smaller.size > 0 && untested < (best?.untested ?? Infinity)) best = { smaller, untested };
  };
  choose([]);
  return best?.smaller;
}

/** Lexicographic: the calls that keep one parameter must make another smaller. */
function byStructure(calls: readonly RecursiveCall[]): Map<RecursiveCall, Expr> {
  const descents = new Map(calls.map((call) => [call, TRUE]));
  for (let left = onCycles(calls); left.length > 0;) {
    const smaller = nextLevel(left);
    if (!smaller) {
      const isStuck = ({ caller, call, lets }: RecursiveCall): boolean =>
        !caller.inputs.some((input) => call.args.some((arg) => Array.isArray(partOf(input, arg, lets))));
      const { caller, call } = left.find(isStuck) ?? left[0];
      refuse(
        'type',
        call.span!,
        `\`${caller.recursion!.declared.name}\` is defined in terms of itself, and nothing shows that \`${excerpt(call.span!, 50)}\` ends`,
        'recurse on a part of one parameter, such as `l.tail` or `s[1..]`; or write `decreases e;` before the body',
      );
    }
    for (const [call, descent] of smaller) descents.set(call, descent);
    left = onCycles(left.filter((call) => !smaller.has(call)));
  }
  return descents;
}

function byMeasure(definitions: readonly Definition[], calls: readonly RecursiveCall[]): Map<RecursiveCall, Expr> {
  const measures = new Map(
    definitions.map(({ func, measure }): [Func, Func] => [
      func,
      { name: 'measure', inputs: func.inputs, result: INT, body: measure },
    ]),
  );
  const before = (func: Func): Expr => apply(measures.get(func)!, func.inputs.map(ref));
  return new Map(
    calls.map((one) => [one, falls(before(one.caller), apply(measures.get(one.call.func)!, one.call.args))]),
  );
}

/** For functions that call each other. Either all of them have a measure, or none has. */
export function descentsOf(definitions: readonly Definition[]): Map<RecursiveCall, Expr> {
  const group = definitions.map(({ func }) => func);
  const calls = definitions.flatMap((definition) => callsIn(definition, group));
  return definitions[0].measure ? byMeasure(definitions, calls) : byStructure(calls);
}
