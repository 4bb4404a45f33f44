// The facts that a program suggests: what it tests, asserts, reads and writes, and simple relations of its variables.
import { apply, conjunctsOf, differ, equal, integer, isOperation, nobody, not, operation, ref } from '../core/build.js';
import { flatten } from '../core/flatten.js';
import { globalsOf, isGlobal, readsOf, usesOld } from '../core/footprint.js';
import { NOBODY, SELF, type Expr, type Func, type Procedure, type Program, type Stmt } from '../core/program.js';
import { pairUp, substitute } from '../core/substitute.js';
import { BOOL, INT, THREAD } from '../core/types.js';
import {
  allStatements,
  annotationsOf,
  callsOf,
  forEachExpr,
  mapChildren,
  operandsOf,
  outerStatements,
} from '../core/walk.js';

export const atMost = (a: Expr, b: Expr): Expr => operation('le', BOOL, a, b);
const atLeast = (a: Expr, b: Expr): Expr => operation('ge', BOOL, a, b);
export const isShared = (expr: Expr): boolean => globalsOf(expr).length > 0;

/** A Boolean is said to hold, not to equal `true`. */
export function holdsValue(location: Expr, value: Expr): Expr {
  if (value.kind !== 'literal' || value.type !== BOOL) return equal(location, value);
  return value.value ? location : not(location);
}

export const old = (expr: Expr): Expr => ({ kind: 'old', type: expr.type, args: [expr] });

/** The expression, with its globals as they were at the start. */
function before(expr: Expr): Expr {
  return expr.kind === 'variable' && isGlobal(expr.variable) ? old(expr) : mapChildren(expr, before);
}

export interface Clues {
  /** What is claimed or made true somewhere. */
  readonly facts: Expr[];
  /** What is branched on, in both senses. */
  readonly conditions: Expr[];
  readonly numbers: Set<bigint>;
  /** The entries and fields of globals that are read. */
  readonly entries: Expr[];
}

/** The code that a statement runs, with calls replaced by the actions that they are or refine. */
function codeOf(stmt: Stmt): readonly Stmt[] {
  if (callsOf(stmt).length === 0)
    return stmt.kind === 'atomic' || stmt.kind === 'ghost' ? allStatements(flatten([stmt]).body) : [stmt];
  return callsOf(stmt).flatMap((call) => {
    const callee = call.callee.kind === 'action' ? call.callee : call.callee.spec;
    return allStatements(flatten([{ kind: 'call', call: { ...call, callee }, span: call.span }]).body);
  });
}

function contractsOf(stmt: Stmt): Expr[] {
  return callsOf(stmt).flatMap(({ callee, args, results }) => {
    if (callee.kind === 'action') return [];
    const actuals = pairUp(
      [...callee.inputs, ...callee.outputs],
      [...args, ...results.map((result, index) => ref(result ?? callee.outputs[index]))],
    );
    return [...callee.requires, ...callee.ensures].map(({ formula }) => substitute(formula, actuals));
  });
}

export function cluesIn(procedure: Procedure): Clues {
  const { spec, inputs, outputs, span, body = [] } = procedure;
  const own: Stmt = { kind: 'call', call: { callee: spec, args: inputs.map(ref), results: outputs, span }, span };
  const statements = [...outerStatements(body), own];
  const claimed = [...annotationsOf(procedure).map(({ formula }) => formula), ...statements.flatMap(contractsOf)];
  const facts = claimed.filter(({ type }) => type === BOOL).flatMap(conjunctsOf);
  const conditions: Expr[] = [];
  const numbers = new Set([0n]);
  const entries: Expr[] = [];
  const test = (formula: Expr): number => conditions.push(...[formula, not(formula)].flatMap(conjunctsOf));
  for (const stmt of statements.flatMap(codeOf)) {
    for (const operand of operandsOf(stmt))
      forEachExpr(operand, (inner) => {
        if (inner.kind === 'literal' && typeof inner.value === 'bigint') numbers.add(inner.value);
        if ((isOperation(inner, 'select') || inner.kind === 'field') && isShared(inner)) entries.push(inner);
      });
    if (stmt.kind === 'assert') facts.push(...conjunctsOf(stmt.formula));
    else if (stmt.kind === 'assume') test(stmt.formula);
    else if ((stmt.kind === 'if' || stmt.kind === 'while') && stmt.condition) test(stmt.condition);
    else if (stmt.kind === 'cas')
      facts.push(holdsValue(stmt.location, stmt.expected), holdsValue(stmt.location, stmt.value));
    else if (stmt.kind === 'assign') {
      stmt.targets.forEach((target, index) => {
        const value = stmt.values[index];
        if (value.type === BOOL && value.kind !== 'literal') test(value);
        if (target.kind === 'variable' && readsOf(value).has(target.variable)) return;
        facts.push(
          holdsValue(target, value),
          ...(value.type === INT ? [atMost(target, value), atLeast(target, value)] : []),
        );
      });
    }
  }
  // Inside a fragment, a loop works towards the effect of the specification.
  const effects = codeOf(own).flatMap((stmt) =>
    stmt.kind === 'assign' ? stmt.targets.map((target, index) => equal(target, before(stmt.values[index]))) : [],
  );
  return { facts: [...facts, ...effects.filter(({ args }) => usesOld(args[1]))], conditions, numbers, entries };
}

const MAX_APPLICATIONS = 48;

function applications(func: Func, values: readonly Expr[]): Expr[] {
  const lists = func.inputs.reduce<Expr[][]>(
    (partial, { type }) =>
      partial
        .flatMap((args) =>
          values.filter((value) => value.type === type && !args.includes(value)).map((value) => [...args, value]),
        )
        .slice(0, MAX_APPLICATIONS),
    [[]],
  );
  return lists.map((args) => apply(func, args));
}

/** Who holds what: the conditions under which other facts tend to hold. */
export function statesOf(values: readonly Expr[], withSelf: boolean): Expr[] {
  const entries = values.flatMap((map) =>
    values.flatMap((key) =>
      map.type.kind === 'map' && map.type.key === key.type ? [operation('select', map.type.value, map, key)] : [],
    ),
  );
  const self = ref(SELF);
  return [...values, ...entries].flatMap((value) => {
    if (value.type === BOOL) return [value, not(value)];
    if (value.type !== THREAD || readsOf(value).size === Number(readsOf(value).has(SELF))) return [];
    return [equal(value, nobody), differ(value, nobody), ...(withSelf ? [equal(value, self)] : [])];
  });
}

/** The user's predicates, memberships and bounds, over the given values. */
export function relationsOf(values: readonly Expr[], numbers: Iterable<bigint>, { functions }: Program): Expr[] {
  const constants = functions.filter((func) => func.constant && func !== NOBODY).map((func) => apply(func));
  const predicates = functions.filter((func) => func.result === BOOL && !func.constant);
  const literals = [...numbers].slice(0, 5).map(integer);
  const pairs = values.flatMap((a) =>
    [...values, ...constants].flatMap((b): Expr[] => {
      if (a === b) return [];
      if (b.type.kind === 'set' && b.type.element === a.type)
        return [operation('in', BOOL, a, b), not(operation('in', BOOL, a, b))];
      if (a.type !== b.type) return [];
      const fixed = constants.includes(b);
      if (a.type === INT) return [atMost(a, b), operation('lt', BOOL, a, b), ...(fixed ? [atLeast(a, b)] : [])];
      if (a.type.kind === 'set') return [operation('subset', BOOL, a, b)];
      const once = fixed || (!isShared(a) && values.indexOf(a) < values.indexOf(b));
      return a.type.kind === 'opaque' && a.type !== THREAD && once ? [equal(a, b), differ(a, b)] : [];
    }),
  );
  return [
    ...predicates.flatMap((func) => applications(func, [...values, ...constants])),
    ...pairs,
    ...values
      .filter(({ type }) => type === INT)
      .flatMap((value) => literals.flatMap((literal) => [atLeast(value, literal), atMost(value, literal)])),
  ];
}

/** What a loop that runs while `condition` holds may be counting down. */
export function measuresFor(condition: Expr): Expr[] {
  const minus = (a: Expr, b: Expr): Expr => (b.kind === 'literal' && b.value === 0n ? a : operation('sub', INT, a, b));
  return conjunctsOf(condition).flatMap((part) => {
    const [a, b] = part.args;
    if (a?.type !== INT || b?.type !== INT) return [];
    const [up, down] = [
      isOperation(part, 'lt') || isOperation(part, 'le'),
      isOperation(part, 'gt') || isOperation(part, 'ge'),
    ];
    return [...(down ? [] : [minus(b, a)]), ...(up ? [] : [minus(a, b)])];
  });
}
