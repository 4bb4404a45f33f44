// Quantifiers and comprehensions.
import { product } from './choices.js';
import { evaluateWith } from './expressions.js';
import { mentions, namesOf } from './mentions.js';
import { upTo } from './program.js';
import type { Step } from './step.js';
import type { Binding, Expr, TypeExpr } from './syntax.js';
import { SetValue, Mapping, Skip, type Value } from './values.js';

type Binder = Expr & { kind: 'binder' };

const SOME_INTEGERS = upTo(17).map((index) => BigInt(index - 4));

/** All values of the type, or some if it is `int`. */
export function candidates(step: Step, type: TypeExpr): readonly Value[] {
  const all = step.program.domain(type);
  if (all) return all;
  if (step.program.resolve(type).name.text === 'int') return SOME_INTEGERS;
  throw new Skip('a quantifier over an infinite type');
}

function conjuncts(expr: Expr): Expr[] {
  return expr.kind === 'binary' && expr.operator === '&&' ? [expr.left, expr.right].flatMap(conjuncts) : [expr];
}

/** The integers that the leading conjuncts leave for the variable, if they are finitely many. */
function range(step: Step, { binder, bindings, body }: Binder, name: string): readonly Value[] | undefined {
  const premise = binder !== 'forall' ? body : body.kind === 'binary' && body.operator === '==>' && body.left;
  if (!premise || binder === 'map') return undefined;
  const isVariable = (expr: Expr) => expr.kind === 'name' && expr.name.text === name;
  const isOutside = (expr: Expr) => !namesOf(bindings).some((bound) => mentions(step.program, expr).has(bound));
  let [low, high]: (bigint | undefined)[] = [];
  for (const fact of conjuncts(premise)) {
    if (fact.kind !== 'binary') break;
    const { operator, left, right } = fact;
    const other = isVariable(left) ? right : isVariable(right) ? left : undefined;
    if (!other || !isOutside(other) || !['in', '<', '<=', '>', '>='].includes(operator)) break;
    const value = evaluateWith(step, [], [], other);
    if (value instanceof SetValue)
      return operator === 'in' && other === right && !value.inverted ? value.members : undefined;
    if (operator.startsWith('<') === (other === left)) low = value as bigint;
    else high = value as bigint;
    if (low !== undefined && high !== undefined) return upTo(Number(high - low) + 1).map((at) => low! + BigInt(at));
  }
  return undefined;
}

/** The body is evaluated at every value, so that each access in it meets its guard. */
export function bind(step: Step, expr: Binder): Value {
  const { binder, bindings, body } = expr;
  const { program } = step;
  const names = namesOf(bindings);
  const at = (values: readonly Value[]) => evaluateWith(step, names, values, body);
  // One value stands for infinitely many, if the body does not look at it.
  const isIdle = ({ name, type }: Binding) => !program.domain(type) && !mentions(program, body).has(name.text);
  const exact = bindings.map(({ name, type }) =>
    isIdle({ name, type }) ? [program.unspecified(type)] : (program.domain(type) ?? range(step, expr, name.text)),
  );
  const complete = exact.every(Boolean);
  const tuples = product(exact.map((values, index) => values ?? candidates(step, bindings[index].type)));
  const results = tuples.map(at);
  if (binder === 'forall' && results.includes(false)) return false;
  if (binder === 'exists' && results.includes(true)) return true;
  if (!complete) throw new Skip(`\`${binder}\` over all integers`);
  if (binder === 'set' && isIdle(bindings[0])) return new SetValue([], results[0] as boolean);
  if (binder === 'set') return new SetValue(tuples.filter((_, index) => results[index]).flat());
  if (binder !== 'map') return binder === 'forall';
  if (!program.domain(bindings[0].type)) return new Mapping([], results[0]);
  return new Mapping(tuples.map(([key], index) => [key, results[index]]));
}
