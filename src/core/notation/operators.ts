import type { Operator } from '../program.js';
import type { Type } from '../types.js';
import type { BinaryOperator } from './precedence.js';

/** What each symbol means, by the type of its operands. `any` fits every type, and `int` fits words too. */
const MEANINGS: Readonly<Record<Exclude<BinaryOperator, 'in'>, Partial<Record<Type['kind'] | 'any', Operator>>>> = {
  '<==>': { bool: 'iff' },
  '==>': { bool: 'implies' },
  '||': { bool: 'or' },
  '&&': { bool: 'and' },
  '==': { any: 'eq' },
  '!=': { any: 'ne' },
  '<': { int: 'lt' },
  '<=': { int: 'le', set: 'subset' },
  '>': { int: 'gt' },
  '>=': { int: 'ge' },
  '+': { int: 'add', set: 'union', seq: 'concat' },
  '-': { int: 'sub', set: 'difference' },
  '*': { int: 'mul', set: 'intersection' },
  '/': { int: 'div' },
  '%': { int: 'mod' },
  '&': { word: 'bitand' },
  '|': { word: 'bitor' },
  '^': { word: 'bitxor' },
  '<<': { word: 'shl' },
  '>>': { word: 'shr' },
};

export function meaningOf(symbol: keyof typeof MEANINGS, operands: Type): Operator | undefined {
  const meanings = MEANINGS[symbol];
  return meanings[operands.kind] ?? (operands.kind === 'word' ? meanings.int : undefined) ?? meanings.any;
}

export function operandKinds(symbol: keyof typeof MEANINGS): string[] {
  return Object.keys(MEANINGS[symbol]);
}

export function isArithmetic(symbol: BinaryOperator): boolean {
  return ['+', '-', '*', '/', '%', '&', '|', '^', '<<', '>>'].includes(symbol);
}

/** The symbol of each infix operator. */
export const SYMBOL_OF: ReadonlyMap<Operator, BinaryOperator> = new Map([
  ['in', 'in'],
  ...Object.entries(MEANINGS).flatMap(([symbol, meanings]) =>
    Object.values(meanings).map((operator): [Operator, BinaryOperator] => [operator, symbol as BinaryOperator]),
  ),
]);
