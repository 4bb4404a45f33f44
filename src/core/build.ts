// Constructors for generated expressions.
import type { Span } from '../source/source.js';
import {
  ALL_LAYERS,
  NOBODY,
  type Expr,
  type Func,
  type Location,
  type Operator,
  type Stmt,
  type Variable,
} from './program.js';
import { BOOL, INT, mapType, type MapType, type Type } from './types.js';

export const TRUE: Expr = { kind: 'literal', value: true, type: BOOL, args: [] };
export const FALSE: Expr = { kind: 'literal', value: false, type: BOOL, args: [] };

export function integer(value: bigint): Expr {
  return { kind: 'literal', value, type: INT, args: [] };
}

export function ref(variable: Variable): Expr {
  return { kind: 'variable', variable, type: variable.type, args: [] };
}

export function apply(func: Func, args: readonly Expr[] = []): Expr {
  return { kind: 'apply', func, type: func.result, args };
}

export const nobody = apply(NOBODY);

export function operation(operator: Operator, type: Type, ...args: Expr[]): Expr {
  return { kind: 'operation', operator, type, args };
}

export function isTrue(expr: Expr | undefined): boolean {
  return expr?.kind === 'literal' && expr.value === true;
}

export function isFalse(expr: Expr): boolean {
  return expr.kind === 'literal' && expr.value === false;
}

export function isOperation(expr: Expr, operator: Operator): boolean {
  return expr.kind === 'operation' && expr.operator === operator;
}

const OPPOSITE: Partial<Record<Operator, Operator>> = { eq: 'ne', ne: 'eq', lt: 'ge', ge: 'lt', gt: 'le', le: 'gt' };

export function not(expr: Expr): Expr {
  if (expr.kind === 'literal') return expr.value ? FALSE : TRUE;
  const opposite = expr.kind === 'operation' && OPPOSITE[expr.operator];
  if (opposite) return operation(opposite, BOOL, ...expr.args);
  return isOperation(expr, 'not') ? expr.args[0] : operation('not', BOOL, expr);
}

export function and(parts: readonly Expr[]): Expr {
  const args = parts.filter((part) => !isTrue(part));
  return args.length <= 1 ? (args[0] ?? TRUE) : { kind: 'operation', operator: 'and', type: BOOL, args };
}

export function or(parts: readonly Expr[]): Expr {
  const args = parts.filter((part) => !isFalse(part));
  return args.length <= 1 ? (args[0] ?? FALSE) : { kind: 'operation', operator: 'or', type: BOOL, args };
}

export function implies(premise: Expr, conclusion: Expr): Expr {
  return isTrue(premise) || isTrue(conclusion) ? conclusion : operation('implies', BOOL, premise, conclusion);
}

export function equal(left: Expr, right: Expr): Expr {
  return operation('eq', BOOL, left, right);
}

export function differ(left: Expr, right: Expr): Expr {
  return operation('ne', BOOL, left, right);
}

export function conditional(condition: Expr, then: Expr, otherwise: Expr): Expr {
  return operation('ite', then.type, condition, then, otherwise);
}

export function quantified(binder: 'forall' | 'exists', variables: readonly Variable[], body: Expr): Expr {
  return variables.length === 0 ? body : { kind: 'binder', binder, variables, triggers: [], type: BOOL, args: [body] };
}

export function below(left: Expr, right: Expr): Expr {
  return operation('lt', BOOL, left, right);
}

export function atMost(left: Expr, right: Expr): Expr {
  return operation('le', BOOL, left, right);
}

export function successor(number: Expr): Expr {
  return operation('add', INT, number, integer(1n));
}

/** `table[k1][k2]...` */
export function entry(table: Expr, ...keys: readonly Expr[]): Expr {
  return keys.reduce((map, key) => operation('select', (map.type as MapType).value, map, key), table);
}

export function field(record: Expr, name: string, type: Type): Expr {
  return { kind: 'field', field: name, type, args: [record] };
}

/** `map k1 :: map k2 :: ... value` */
export function tabulated(keys: readonly Variable[], value: Expr): Expr {
  return keys.reduceRight(
    (body, key): Expr => ({
      kind: 'binder',
      binder: 'map',
      variables: [key],
      triggers: [],
      type: mapType(key.type, body.type),
      args: [body],
    }),
    value,
  );
}

export function bound(name: string, type: Type): Variable {
  return { name, type, scope: 'bound', layers: ALL_LAYERS };
}

export function assignment(target: Location, value: Expr, span: Span): Stmt {
  return { kind: 'assign', targets: [target], values: [value], span };
}

export function provided(condition: Expr, then: readonly Stmt[], span: Span): Stmt[] {
  return isTrue(condition) ? [...then] : [{ kind: 'if', condition, then, else: [], span }];
}

export function conjunctsOf(expr: Expr): Expr[] {
  return isOperation(expr, 'and') ? expr.args.flatMap(conjunctsOf) : [expr];
}

export function generated(name: string, type: Type, scope: Variable['scope'] = 'local'): Variable {
  return { name, type, scope, layers: ALL_LAYERS, generated: true };
}

/** The variable that a location is part of. */
export function rootOf(location: Location): Variable {
  return location.kind === 'variable' ? location.variable : rootOf(location.args[0]);
}

/** What a measure must do from one round to the next. */
export function falls(before: Expr, after: Expr): Expr {
  return and([atMost(integer(0n), before), below(after, before)]);
}
