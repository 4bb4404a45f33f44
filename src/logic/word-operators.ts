// The meaning of an operator whose first operand, or whose result, is a machine integer.
import type { Operator } from '../core/program.js';
import type { Type, WordType } from '../core/types.js';
import { and, atMost, ite, not } from './simplify.js';
import type { Term } from './term.js';
import { converted, numeral, word, wordAtMost } from './words.js';

/** A count of any numeric type, as a word of the shifted type that shifts as far. */
function countAs(type: WordType, count: Term): Term {
  if (count.type === type) return count;
  const [le, width] = [count.type.kind === 'word' ? wordAtMost : atMost, BigInt(type.bits)];
  const inRange = and([le(numeral(count.type, 0n), count), le(count, numeral(count.type, width))]);
  return ite(inRange, converted(type, count), numeral(type, width));
}

/** Nothing, if the operator does to words what it does to any other value. */
export function operateOnWords(operator: Operator, type: Type, args: readonly Term[]): Term | undefined {
  const [first, second] = args;
  if (operator === 'convert') return converted(type, first);
  if (first?.type.kind !== 'word') return undefined;
  switch (operator) {
    case 'neg':
      return word('sub', type, [numeral(type, 0n), first]);
    case 'bitnot':
      return word('bitxor', type, [first, numeral(type, -1n)]);
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
    case 'mod':
    case 'bitand':
    case 'bitor':
    case 'bitxor':
      return word(operator, type, args);
    case 'shl':
    case 'shr':
      return word(operator, type, [first, countAs(first.type, second)]);
    case 'le':
      return wordAtMost(first, second);
    case 'ge':
      return wordAtMost(second, first);
    case 'lt':
      return not(wordAtMost(second, first));
    case 'gt':
      return not(wordAtMost(first, second));
    default:
      return undefined;
  }
}
