// The operators that evaluate both their operands.
import type { BinaryOperator } from './syntax.js';
import { equal, SetValue, Seq, type Value } from './values.js';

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

function onSets(operator: BinaryOperator, a: SetValue, b: SetValue): Value {
  if (operator === '<=') return equal(onSets('-', a, b), new SetValue([]));
  const keeps = (inA: boolean, inB: boolean) => (operator === '+' ? inA || inB : inA && inB === (operator === '*'));
  const inverted = keeps(a.inverted, b.inverted);
  const listed = [...a.members, ...b.members].filter((member) => keeps(a.has(member), b.has(member)) !== inverted);
  return new SetValue(listed, inverted);
}

export function operate(operator: BinaryOperator, a: Value, b: Value): Value {
  if (operator === '==' || operator === '<==>') return equal(a, b);
  if (operator === '!=') return !equal(a, b);
  if (operator === 'in') return (b as SetValue).has(a);
  if (a instanceof Seq) return new Seq([...a.items, ...(b as Seq).items]);
  return a instanceof SetValue ? onSets(operator, a, b as SetValue) : onIntegers(operator, a as bigint, b as bigint);
}

export function slice({ items }: Seq, from = 0n, to = BigInt(items.length)) {
  return new Seq(items.filter((_, index) => from <= index && index < to));
}
