// Formulas that may hold at a cut. Nothing trusts them: each is proved before it is used.
import { conjunctsOf } from '../core/build.js';
import { readsOf } from '../core/footprint.js';
import type { Expr } from '../core/program.js';
import { INT } from '../core/types.js';
import { arithmetic, atMost } from './simplify.js';
import { integer, integerValue, postOrder, type Term } from './term.js';
import { arbitrary, translate, type Valuation } from './translate.js';

/** The same guess can be made of any state. */
export type Guess = (values: Valuation) => Term;

const MAX_FORMULAS = 24;

/** A value between `base + low` and `base + high`. */
interface Range {
  readonly base: Term;
  readonly low: bigint;
  readonly high: bigint;
}

const ZERO = integer(0n);
const ranges = new WeakMap<Term, Range>();

function combined(term: Term): Range {
  const value = integerValue(term);
  if (value !== undefined) return { base: ZERO, low: value, high: value };
  const { op } = term.head;
  const [a, b] = term.args.slice(-2).map((arg) => ranges.get(arg));
  if (a && b) {
    if (op === 'add' && (a.base === ZERO || b.base === ZERO))
      return { base: a.base === ZERO ? b.base : a.base, low: a.low + b.low, high: a.high + b.high };
    if (op === 'sub' && b.base === ZERO) return { base: a.base, low: a.low - b.high, high: a.high - b.low };
    if (op === 'ite' && a.base === b.base)
      return { base: a.base, low: a.low < b.low ? a.low : b.low, high: a.high > b.high ? a.high : b.high };
  }
  return { base: term, low: 0n, high: 0n };
}

function bound(value: Term, side: 'low' | 'high'): Term {
  for (const term of postOrder([value], (inner) => inner.type === INT && !ranges.has(inner)))
    ranges.set(term, combined(term));
  const range = ranges.get(value)!;
  const limit = arithmetic('add', range.base, integer(range[side]));
  return side === 'low' ? atMost(limit, value) : atMost(value, limit);
}

/** What is asserted later may hold already, and so may the bounds of the counters in it. Frequent formulas go first. */
export function guessesFrom(asserted: readonly Expr[]): Guess[] {
  const anywhere = arbitrary();
  const distinct = new Map<Term, { formula: Expr; count: number }>();
  for (const formula of [...new Set(asserted)].reverse().flatMap(conjunctsOf)) {
    const meaning = translate(formula, anywhere);
    distinct.set(meaning, { formula, count: (distinct.get(meaning)?.count ?? 0) + 1 });
  }
  const formulas = [...distinct.values()]
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_FORMULAS)
    .map(({ formula }) => formula);
  const counters = [...new Set(formulas.flatMap((formula) => [...readsOf(formula)]))]
    .filter(({ type }) => type === INT)
    .slice(0, MAX_FORMULAS);
  return [
    ...formulas.map((formula) => (values: Valuation) => translate(formula, values)),
    ...counters.flatMap((counter) =>
      (['low', 'high'] as const).map((side) => (values: Valuation) => bound(values(counter), side)),
    ),
  ];
}
