// Machine integers in the explorer.
import type { Expr } from '../core/program.js';
import { calculate, wrapped } from '../core/words.js';
import type { Evaluator } from './environment.js';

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
