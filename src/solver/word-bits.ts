// Words as bit-vectors. This is exact, but solvers are slow to relate long ones to integers, and to order sums of them.
import type { WordType } from '../core/types.js';
import type { Term, WordHead } from '../logic/term.js';

export function bitsLiteral({ bits }: WordType, value: bigint): string {
  return `(_ bv${BigInt.asUintN(bits, value)} ${bits})`;
}

function conversion({ type: to, args: [{ type: from }] }: Term, text: string): string {
  if (from.kind !== 'word') return `((_ int2bv ${(to as WordType).bits}) ${text})`;
  if (to.kind !== 'word')
    return from.signed
      ? `(- (bv2nat (bvxor ${text} ${bitsLiteral(from, from.min)})) ${-from.min})`
      : `(bv2nat ${text})`;
  if (to.bits <= from.bits) return `((_ extract ${to.bits - 1} 0) ${text})`;
  return `((_ ${from.signed ? 'sign' : 'zero'}_extend ${to.bits - from.bits}) ${text})`;
}

// prettier-ignore
const FUNCTIONS = {
  add: ['bvadd'], sub: ['bvsub'], mul: ['bvmul'], div: ['bvudiv', 'bvsdiv'], mod: ['bvurem', 'bvsrem'], le: ['bvule', 'bvsle'],
  bitand: ['bvand'], bitor: ['bvor'], bitxor: ['bvxor'], shl: ['bvshl'], shr: ['bvlshr', 'bvashr'],
};

export function bitsOperation(term: Term, operator: WordHead['operator'], [a, b]: readonly string[]): string {
  if (operator === 'convert') return conversion(term, a);
  const type = term.args[0].type as WordType;
  const text = `(${FUNCTIONS[operator].at(type.signed ? -1 : 0)} ${a} ${b})`;
  // SMT-LIB's quotient of a negative number by zero is 1.
  return operator === 'div' ? `(ite (= ${b} ${bitsLiteral(type, 0n)}) ${bitsLiteral(type, -1n)} ${text})` : text;
}
