// The terms that a Horn clause can hold. Any other stands for an arbitrary value.
import { integerValue, type Term } from '../../logic/term.js';

export function isSymbol({ head, args }: Term): boolean {
  return head.op === 'variable' || (head.op === 'apply' && args.length === 0);
}

/** Whether the term's own operator belongs to linear arithmetic. */
export function isInterpreted({ head, args, type }: Term): boolean {
  if ([{ type }, ...args].some((term) => term.type.kind === 'word')) return false;
  if (head.op === 'mul') return args.some((arg) => integerValue(arg) !== undefined);
  if (head.op === 'div' || head.op === 'mod') return (integerValue(args[1]) ?? 0n) > 0n;
  return ['literal', 'not', 'and', 'or', 'eq', 'ite', 'add', 'sub', 'le'].includes(head.op);
}

export function numeral(value: bigint): string {
  return value < 0n ? `(- ${-value})` : String(value);
}

export function gcd(values: readonly bigint[]): bigint {
  const ofTwo = (a: bigint, b: bigint): bigint => (b === 0n ? (a < 0n ? -a : a) : ofTwo(b, a % b));
  return values.reduce(ofTwo, 0n);
}
