// The operators that evaluate both their operands.
import type { BinaryOperator } from './syntax.js';
import { equal, FiniteSet, Seq, type Value } from './values.js';

function onIntegers(operator: BinaryOperator, a: bigint, b: bigint): Value {
  if (operator === '/' || operator === '%') {
    if (b === 0n) return 0n;
    const size = b < 0n ? -b : b;
    const remainder = ((a % size) + size) % size;
    return operator === '%' ? remainder : (a - remainder) / b;
  }
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (operator === '<') return a < b;
  if (operator === '<=') return a <= b;
  return operator === '>' ? a > b : a >= b;
}

function onSets(operator: BinaryOperator, a: FiniteSet, b: FiniteSet): Value {
  if (operator === '+') return new FiniteSet([...a.members, ...b.members]);
  if (operator === '<=') return a.members.every((member) => b.has(member));
  if (operator === '-' || operator === '*')
    return new FiniteSet(a.members.filter((member) => b.has(member) === (operator === '*')));
  throw new Error(`sets have no ${operator}`);
}

export function operate(operator: BinaryOperator, a: Value, b: Value): Value {
  if (operator === '==' || operator === '<==>') return equal(a, b);
  if (operator === '!=') return !equal(a, b);
  if (operator === 'in') return (b as FiniteSet).has(a);
  if (a instanceof Seq) return new Seq([...a.items, ...(b as Seq).items]);
  return a instanceof FiniteSet ? onSets(operator, a, b as FiniteSet) : onIntegers(operator, a as bigint, b as bigint);
}

export function slice({ items }: Seq, from = 0n, to = BigInt(items.length)) {
  return new Seq(items.filter((_, index) => from <= index && index < to));
}
