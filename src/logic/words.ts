// Terms over machine integers. Each constructor returns a term equivalent to the one asked for.
import { BOOL, type Type, type WordType } from '../core/types.js';
import { calculate, wrapped } from '../core/words.js';
import { FALSE, integerValue, intern, TRUE, type Term, type WordHead } from './term.js';

/** The literal of a numeric type that has the low bits of the value. */
export function numeral(type: Type, value: bigint): Term {
  return intern({ op: 'literal', value: wrapped(type, value) }, type);
}

export function converted(type: Type, operand: Term): Term {
  if (operand.type === type) return operand;
  const value = integerValue(operand);
  if (value !== undefined) return numeral(type, value);
  // `int(e)` is exact, so going by way of it changes nothing.
  const { head, args } = operand;
  if (head.op === 'word' && head.operator === 'convert' && operand.type.kind === 'int') return converted(type, args[0]);
  return intern({ op: 'word', operator: 'convert' }, type, [operand]);
}

export function wordAtMost(left: Term, right: Term): Term {
  const [a, b, { min, max }] = [integerValue(left), integerValue(right), left.type as WordType];
  if (a !== undefined && b !== undefined) return a <= b ? TRUE : FALSE;
  return left === right || a === min || b === max ? TRUE : intern({ op: 'word', operator: 'le' }, BOOL, [left, right]);
}

/** Two operands have one type. */
export function word(operator: WordHead['operator'], type: Type, args: readonly Term[]): Term {
  if (operator === 'convert') return converted(type, args[0]);
  if (operator === 'le') return wordAtMost(args[0], args[1]);
  const [a, b] = args.map(integerValue);
  if (a !== undefined && b !== undefined) return numeral(type, calculate(operator, type as WordType, a, b));
  return intern({ op: 'word', operator }, type, args);
}
