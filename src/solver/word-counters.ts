// Lemmas about a word that follows an integer, as in `head == u32(takes)`. They spare the solver arithmetic modulo the width,
// which it does by a search that can take seconds.
import type { WordType } from '../core/types.js';
import type { WordHead } from '../logic/term.js';

/** An operator's function, and its second operand if that is a constant. */
interface Use {
  readonly operator: WordHead['operator'];
  readonly name: string;
  readonly constant?: { readonly value: bigint; readonly text: string };
}

export const numeral = (value: bigint): string => (value < 0n ? `(- ${-value})` : String(value));

/** `convert` names the function from integers to words, and `value` the one back. */
export function counterLemma(
  type: WordType,
  { operator, name, constant }: Use,
  convert: string,
  value: string,
): string | undefined {
  if (!constant) {
    if (operator !== 'sub') return undefined;
    const distance = `(${name} (${convert} n) (${convert} m))`;
    const fact = `(=> (<= ${numeral(type.min)} (- n m) ${type.max}) (= (${value} ${distance}) (- n m)))`;
    return `(forall ((n Int) (m Int)) (! ${fact} :pattern (${distance})))`;
  }
  const [n, m] = ['n', 'm'].map((counter) => `(${name} (${convert} ${counter}) ${constant.text})`);
  if (operator === 'add' || operator === 'sub') {
    const moved = `(${operator === 'add' ? '+' : '-'} n ${numeral(constant.value)})`;
    return `(forall ((n Int)) (! (= ${n} (${convert} ${moved})) :pattern (${n})))`;
  }
  // Two counters that share a slot of a ring are a whole turn apart.
  const slots = operator === 'bitand' ? constant.value + 1n : operator === 'mod' && !type.signed ? constant.value : 0n;
  if (slots <= 0n || (slots & (slots - 1n)) !== 0n) return undefined;
  return `(forall ((n Int) (m Int)) (! (=> (= ${n} ${m}) (or (<= n m) (>= n (+ m ${slots})))) :pattern (${n} ${m})))`;
}
