// Machine integers in the explorer.
import type { Expr } from '../core/program.js';
import type { WordType } from '../core/types.js';
import { calculate, fits, wrapped } from '../core/words.js';
import type { Evaluator } from './environment.js';

/** The values to try for an arbitrary word: 0, 1, the extremes, and those of `others` that it can hold. */
export function someWords(type: WordType, others: readonly bigint[]): bigint[] {
  return [...new Set([0n, 1n, ...others, -1n, type.max, type.min])].filter((value) => fits(type, value));
}

/** Nothing, if the operator does to words what it does to other values. */
export function wordOperation(
  { operator, type }: Expr & { kind: 'operation' },
  [a, b]: readonly Evaluator[],
): Evaluator | undefined {
  if (operator === 'convert') return (env) => wrapped(type, a(env) as bigint);
  if (type.kind !== 'word') return undefined;
  switch (operator) {
    case 'neg':
      return (env) => wrapped(type, -(a(env) as bigint));
    case 'bitnot':
      return (env) => wrapped(type, ~(a(env) as bigint));
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
    case 'mod':
    case 'bitand':
    case 'bitor':
    case 'bitxor':
    case 'shl':
    case 'shr':
      return (env) => calculate(operator, type, a(env) as bigint, b(env) as bigint);
    default:
      return undefined;
  }
}
