// Machine integers, and what their operators give. A word is held as the integer that it stands for.
import type { Type, WordType } from './types.js';

export const WORDS: readonly WordType[] = [false, true].flatMap((signed) =>
  [8, 16, 32, 64].map((bits): WordType => {
    const min = signed ? -(1n << BigInt(bits - 1)) : 0n;
    return {
      kind: 'word',
      name: `${signed ? 'i' : 'u'}${bits}`,
      bits,
      signed,
      min,
      max: min + (1n << BigInt(bits)) - 1n,
    };
  }),
);

/** The operators that take two words and give one. */
export type WordOperator = 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'bitand' | 'bitor' | 'bitxor' | 'shl' | 'shr';

export function isNumeric(type: Type): boolean {
  return type.kind === 'int' || type.kind === 'word';
}

/** The value of a numeric type that has the low bits of this one. */
export function wrapped(type: Type, value: bigint): bigint {
  if (type.kind !== 'word') return value;
  return type.signed ? BigInt.asIntN(type.bits, value) : BigInt.asUintN(type.bits, value);
}

export function fits(type: Type, value: bigint): boolean {
  return wrapped(type, value) === value;
}

/** Division is that of RISC-V. A shift by a count that is negative, or the width or more, shifts every bit out. */
export function calculate(operator: WordOperator, type: WordType, a: bigint, b: bigint): bigint {
  const count = b < 0n || b > type.bits ? BigInt(type.bits) : b;
  switch (operator) {
    case 'add':
      return wrapped(type, a + b);
    case 'sub':
      return wrapped(type, a - b);
    case 'mul':
      return wrapped(type, a * b);
    case 'div':
      return wrapped(type, b === 0n ? -1n : a / b);
    case 'mod':
      return b === 0n ? a : a % b;
    case 'bitand':
      return a & b;
    case 'bitor':
      return a | b;
    case 'bitxor':
      return a ^ b;
    case 'shl':
      return wrapped(type, a << count);
    case 'shr':
      return a >> count;
  }
}
