// Expressions, from left to right.
import { bind } from './binders.js';
import { assign, localNamed, placeOf, read } from './locations.js';
import { operate, slice } from './operators.js';
import { construct } from './program.js';
import type { Step } from './step.js';
import type { Expr, TypeExpr } from './syntax.js';
import { Data, equal, SetValue, Mapping, NOBODY, Seq, Skip, type Value } from './values.js';

export function evaluate(step: Step, expr: Expr): Value {
  const of = (inner: Expr) => evaluate(step, inner);
  switch (expr.kind) {
    case 'int':
    case 'bool':
      return expr.value;
    case 'self':
      return step.thread.name;
    case 'nobody':
      return NOBODY;
    case 'name':
    case 'index':
    case 'field': {
      const place = placeOf(step, expr);
      if (place) return read(step, place);
      if (expr.kind === 'name') return constant(step, expr.name.text);
      if (expr.kind === 'index') return itemOf(step, expr.target, of(expr.target), of(expr.index));
      const { name, fields } = of(expr.target) as Data;
      return fields.get(expr.name.text) ?? step.program.unspecified(step.program.fieldType(name, expr.name.text));
    }
    case 'apply':
      return apply(step, expr.name.text, expr.args);
    case 'unary':
      return expr.operator === '!' ? !of(expr.operand) : -(of(expr.operand) as bigint);
    case 'binary':
      if (expr.operator === '&&') return of(expr.left) && of(expr.right);
      if (expr.operator === '||') return of(expr.left) || of(expr.right);
      if (expr.operator === '==>') return !of(expr.left) || of(expr.right);
      return operate(expr.operator, of(expr.left), of(expr.right));
    case 'is':
      return (of(expr.target) as Data).name === expr.name.text;
    case 'update':
      return (of(expr.target) as Mapping).with(of(expr.index), of(expr.value));
    case 'slice': {
      const bound = (given?: Expr) => given && (of(given) as bigint);
      return slice(of(expr.target) as Seq, bound(expr.from), bound(expr.to));
    }
    case 'setOf':
      return new SetValue(expr.items.map(of));
    case 'seqOf':
      return new Seq(expr.items.map(of));
    case 'if':
      return of(of(expr.condition) ? expr.then : expr.else);
    case 'let':
      return evaluateWith(step, [expr.name.text], [of(expr.value)], expr.body);
    case 'binder':
      return step.valueOf(() => bind(step, expr));
  }
}

export function evaluateWith(step: Step, names: readonly string[], values: readonly Value[], body: Expr) {
  const outer = step.locals.length;
  step.locals = [...step.locals, ...names.map((name, index) => ({ name, value: values[index] }))];
  const result = evaluate(step, body);
  step.locals = step.locals.slice(0, outer);
  return result;
}

function constant(step: Step, name: string): Value {
  const variant = step.program.constructors.get(name);
  if (variant) return construct(variant, []);
  const value = step.program.constants.get(name)?.value;
  const result = value ? step.within([], () => evaluate(step, value)) : step.state.constants[name];
  if (result === undefined) throw new Error(`${name} has no value`);
  return result;
}

/** The type of an expression, where a declaration says it. */
function declaredType(step: Step, expr: Expr): TypeExpr | undefined {
  const { program } = step;
  if (expr.kind === 'slice') return declaredType(step, expr.target);
  if (expr.kind === 'binary') return declaredType(step, expr.left) ?? declaredType(step, expr.right);
  if (expr.kind === 'index') return declaredType(step, expr.target)?.args.at(-1);
  if (expr.kind !== 'name') return undefined;
  const { text } = expr.name;
  const type = (localNamed(step, text) ?? program.globals.get(text) ?? program.constants.get(text))?.type;
  return type && program.resolve(type);
}

function itemOf(step: Step, source: Expr, whole: Value, index: Value): Value {
  if (whole instanceof Mapping) return whole.at(index);
  const { items } = whole as Seq;
  const item = items[Number(index)];
  if (item !== undefined) return item;
  if (typeof items[0] === 'bigint') return 0n;
  const type = declaredType(step, source);
  if (!type) throw new Skip('an unspecified item of unknown type');
  return step.program.unspecified(type.args[0]);
}

function apply(step: Step, name: string, operands: readonly Expr[]): Value {
  const { program } = step;
  const [func, variant] = [program.functions.get(name), program.constructors.get(name)];
  if (name === 'cas' && !func) return compareAndSwap(step, operands);
  const args = operands.map((operand) => evaluate(step, operand));
  if (variant) return construct(variant, args);
  if (func) {
    const { inputs, body } = func;
    if (!body) return step.state.constants[name];
    const locals = inputs.map((input, index) => ({ name: input.name.text, type: input.type, value: args[index] }));
    return step.valueOf(() => step.within(locals, () => evaluate(step, body)));
  }
  if (name === 'len') return BigInt((args[0] as Seq).items.length);
  if (name === 'size') return (args[0] as SetValue).inverted ? -1n : BigInt((args[0] as SetValue).members.length);
  throw new Error(`${name} is no function`);
}

function compareAndSwap(step: Step, [target, expected, replacement]: readonly Expr[]) {
  return step.valueOf(() =>
    step.locked(() => {
      const place = placeOf(step, target)!;
      const [old, fresh] = [evaluate(step, expected), evaluate(step, replacement)];
      const same = equal(read(step, place), old);
      if (same) assign(step, [place], [fresh]);
      return same;
    }),
  );
}
