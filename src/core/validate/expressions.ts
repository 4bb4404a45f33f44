// That an expression is well typed, and uses only what is in scope.
import { ambientOf, isAmbient } from '../footprint.js';
import type { Expr, Func, Operator, Variable } from '../program.js';
import { BOOL, fieldOf, INT, mapType, memoize, seqType, setType, type Type } from '../types.js';
import { fits, isNumeric } from '../words.js';

type Signature = (result: Type, operands: readonly Type[]) => boolean;

const are = (operands: readonly Type[], ...wanted: Type[]): boolean =>
  operands.length === wanted.length && operands.every((type, index) => type === wanted[index]);
const fixed =
  (gives: Type, ...takes: Type[]): Signature =>
  (result, operands) =>
    result === gives && are(operands, ...takes);
const junction: Signature = (result, operands) => [result, ...operands].every((type) => type === BOOL);
const equation: Signature = (result, operands) => result === BOOL && are(operands, operands[0], operands[0]);
const listing =
  (kind: 'set' | 'seq'): Signature =>
  (result, operands) =>
    result.kind === kind && operands.every((type) => type === result.element);
const closed =
  (kind: 'set' | 'seq'): Signature =>
  (result, operands) =>
    result.kind === kind && are(operands, result, result);
const measure =
  (kind: 'set' | 'seq'): Signature =>
  (result, operands) =>
    result === INT && operands.length === 1 && operands[0].kind === kind;
const slice: Signature = (result, operands) => result.kind === 'seq' && are(operands, result, INT);
const connective = fixed(BOOL, BOOL, BOOL);
const arithmetic: Signature = (result, operands) => isNumeric(result) && are(operands, result, result);
const comparison: Signature = (result, operands) => equation(result, operands) && isNumeric(operands[0]);
const bitwise: Signature = (result, operands) => result.kind === 'word' && are(operands, result, result);
const shift: Signature = (result, operands) =>
  result.kind === 'word' && are(operands, result, operands[1]) && isNumeric(operands[1]);

// prettier-ignore
const SIGNATURES: Readonly<Record<Operator, Signature>> = {
  not: fixed(BOOL, BOOL), and: junction, or: junction, implies: connective, iff: connective, eq: equation, ne: equation,
  ite: (result, operands) => are(operands, BOOL, result, result),
  neg: (result, operands) => isNumeric(result) && are(operands, result),
  add: arithmetic, sub: arithmetic, mul: arithmetic, div: arithmetic, mod: arithmetic,
  lt: comparison, le: comparison, gt: comparison, ge: comparison,
  bitand: bitwise, bitor: bitwise, bitxor: bitwise, shl: shift, shr: shift,
  bitnot: (result, operands) => result.kind === 'word' && are(operands, result),
  convert: (result, operands) => operands.length === 1 && [result, ...operands].every(isNumeric),
  setOf: listing('set'), union: closed('set'), difference: closed('set'), intersection: closed('set'), size: measure('set'),
  in: (result, operands) => result === BOOL && are(operands, operands[0], setType(operands[0])),
  subset: (result, operands) => equation(result, operands) && operands[0].kind === 'set',
  select: (result, operands) => are(operands, mapType(operands[1], result), operands[1]),
  store: (result, operands) => result.kind === 'map' && are(operands, result, result.key, result.value),
  seqOf: listing('seq'), concat: closed('seq'), drop: slice, take: slice, len: measure('seq'),
  nth: (result, operands) => are(operands, seqType(result), INT),
};

const typesOf = (items: readonly { readonly type: Type }[]): Type[] => items.map(({ type }) => type);

export function matches(
  values: readonly { readonly type: Type }[],
  formals: readonly { readonly type: Type }[],
): boolean {
  return are(typesOf(values), ...typesOf(formals));
}

function isWellTyped(expr: Expr): boolean {
  const { type } = expr;
  const operands = typesOf(expr.args);
  const [first] = operands;
  switch (expr.kind) {
    case 'literal':
      return typeof expr.value === 'bigint' ? isNumeric(type) && fits(type, expr.value) : type === BOOL;
    case 'variable':
      return type === expr.variable.type;
    case 'apply':
      return type === expr.func.result && matches(expr.args, expr.func.inputs);
    case 'operation':
      return SIGNATURES[expr.operator](type, operands);
    case 'construct':
      return type === expr.variant.datatype && matches(expr.args, expr.variant.fields);
    case 'is':
      return type === BOOL && are(operands, expr.variant.datatype);
    case 'field':
      return first.kind === 'datatype' && type === fieldOf(first, expr.field)?.type;
    case 'old':
      return are(operands, type);
    case 'let':
      return are(operands, expr.variable.type, type);
    case 'binder': {
      const keys = typesOf(expr.variables);
      if (expr.binder === 'map') return type.kind === 'map' && are(keys, type.key) && are(operands, type.value);
      return (
        are(operands, BOOL) && (expr.binder === 'set' ? type.kind === 'set' && are(keys, type.element) : type === BOOL)
      );
    }
  }
}

/** What an expression may use where it stands. */
export interface Scope {
  has(variable: Variable): boolean;
  readonly old?: boolean;
}

export function extended(scope: Scope, variables: readonly Variable[]): Scope {
  const own = new Set(variables);
  return { old: scope.old, has: (variable) => own.has(variable) || scope.has(variable) };
}

const entered = new WeakSet<Func>();

const faultOfFunction = memoize((func: Func): string | undefined => {
  const { body, inputs, result, name, recursion } = func;
  if (recursion && !entered.has(func)) {
    entered.add(func);
    if (body || recursion.body.type !== result) return `the definition of ${name} is ill formed`;
    return faultOf(recursion.body, extended({ has: () => false }, inputs));
  }
  if (body && body.type !== result) return `the body of ${name} has the wrong type`;
  return body && faultOf(body, extended({ has: isAmbient }, inputs));
});

/** Nothing, if the expression is in order. */
export function faultOf(expr: Expr, scope: Scope): string | undefined {
  if (!isWellTyped(expr)) return `\`${expr.kind === 'operation' ? expr.operator : expr.kind}\` is ill typed`;
  if (expr.kind === 'old' && !scope.old) return '`old` is out of place';
  const used = expr.kind === 'variable' ? [expr.variable] : expr.kind === 'apply' ? ambientOf(expr.func) : [];
  const stranger = used.find((variable) => !scope.has(variable));
  if (stranger) return `\`${stranger.name}\` is not in scope`;
  if (expr.kind === 'let')
    return faultOf(expr.args[0], scope) ?? faultOf(expr.args[1], extended(scope, [expr.variable]));
  const inner = expr.kind === 'binder' ? extended(scope, expr.variables) : scope;
  let fault = expr.kind === 'apply' ? faultOfFunction(expr.func) : undefined;
  for (const part of expr.kind === 'binder' ? [...expr.args, ...expr.triggers.flat()] : expr.args)
    fault ??= faultOf(part, inner);
  return fault;
}
