// Runs a recursive function as far as its arguments are written out. The result equals the call in every model.
import { bound, ref } from '../core/build.js';
import type { Expr, Func, Recursion } from '../core/program.js';
import { isCallOf } from '../core/recursion.js';
import { memoize } from '../core/types.js';
import { someExpr } from '../core/walk.js';
import { and, apply, equal, rewrite, sequence } from './simplify.js';
import { FALSE, integer, integerValue, postOrder, TRUE, type Term } from './term.js';
import { arbitrary, extend, translate, type Valuation } from './translate.js';

const MAX_CALLS = 2000;
const MAX_DEPTH = 100;
const LARGEST = 1n << 4096n;

/** The body makes a call that is not plainly a step down. */
class Undecided extends Error {}
const UNDECIDED = new Undecided();

/** The items of a sequence that is written out. */
const itemsOf = memoize(({ head: { op }, args }: Term): readonly Term[] | undefined => {
  if (op === 'empty' || op === 'unit') return args;
  const front = ['concat', 'take', 'drop'].includes(op) ? itemsOf(args[0]) : undefined;
  if (!front) return undefined;
  if (op === 'concat') return itemsOf(args[1]) && [...front, ...itemsOf(args[1])!];
  const index = integerValue(args[1]);
  if (index === undefined) return undefined;
  const cut = Math.max(0, Number(index));
  return op === 'take' ? front.slice(0, cut) : front.slice(cut);
});

/** What simplification leaves undone on such sequences. */
function folded(term: Term): Term {
  const { head, args, type } = term;
  if (head.op === 'not') return equal(folded(args[0]), FALSE);
  const items = args[0]?.type.kind === 'seq' ? itemsOf(args[0]) : undefined;
  if (!items) return term;
  if (head.op === 'len') return integer(BigInt(items.length));
  if (head.op === 'nth') return items[Number(integerValue(args[1]))] ?? term;
  const others = head.op === 'eq' ? itemsOf(args[1]) : undefined;
  if (others) return items.length === others.length ? and(items.map((item, at) => equal(item, others[at]))) : FALSE;
  const own = head.op === 'take' || head.op === 'drop' ? itemsOf(term) : undefined;
  const append = (front: Term, item: Term): Term => sequence('concat', type, front, sequence('unit', type, item));
  return own ? own.reduce(append, sequence('empty', type)) : term;
}

class Run {
  private readonly known = new Map<Term, Term>();
  private calls = 0;
  private depth = 0;

  call(func: Func, args: readonly Term[]): Term {
    const term = apply(func, args);
    if (this.known.has(term)) return this.known.get(term)!;
    if (this.calls++ > MAX_CALLS || this.depth > MAX_DEPTH) return term;
    this.depth++;
    try {
      this.known.set(term, this.value(func.recursion!.body, extend(arbitrary(), func.inputs, args), func.recursion));
    } catch (error) {
      if (error !== UNDECIDED) throw error;
      this.known.set(term, term);
    }
    this.depth--;
    return this.known.get(term)!;
  }

  private value(expr: Expr, state: Valuation, within?: Recursion): Term {
    const of = (inner: Expr): Term => this.value(inner, state, within);
    if (expr.kind === 'binder' && within && someExpr(expr, (inner) => isCallOf(within.group, inner))) throw UNDECIDED;
    if (expr.kind === 'binder' || expr.kind === 'variable') return translate(expr, state);
    if (expr.kind === 'let')
      return this.value(expr.args[1], extend(state, [expr.variable], [of(expr.args[0])]), within);
    if (within && isCallOf(within.group, expr) && of(within.descents.get(expr)!) !== TRUE) throw UNDECIDED;
    const operator = expr.kind === 'operation' && expr.operator;
    const args: Term[] = [];
    for (const arg of expr.args) {
      const value = of(arg);
      const isFirst = args.push(value) === 1;
      if (operator === 'ite' && isFirst && value.head.op === 'literal') return of(expr.args[value === TRUE ? 1 : 2]);
      if (operator === 'implies' && isFirst && value === FALSE) return TRUE;
      if ((operator === 'and' && value === FALSE) || (operator === 'or' && value === TRUE)) return value;
    }
    if (expr.kind === 'apply' && expr.func.recursion) return this.call(expr.func, args);
    if (expr.kind === 'apply' && expr.func.body) return this.expanded(expr.func, args, state);
    const operands = args.map(({ type }) => bound('operand', type));
    const result = folded(translate({ ...expr, args: operands.map(ref) }, extend(state, operands, args)));
    const number = integerValue(result) ?? 0n;
    if (number > LARGEST || number < -LARGEST) throw UNDECIDED;
    return result;
  }

  private expanded(func: Func, args: readonly Term[], state: Valuation): Term {
    const inner = extend(state, func.inputs, args);
    return this.calls++ > MAX_CALLS ? translate(func.body!, inner) : this.value(func.body!, inner);
  }
}

const isRecursiveCall = ({ head, loose }: Term): boolean => head.op === 'apply' && !!head.func.recursion && loose === 0;

/** For a closed call of a recursive function. It is the call itself if nothing can be run. */
export const valueOfCall = memoize((call: Term): Term => {
  const inner = postOrder(call.args).filter((term) => isRecursiveCall(term) && valueOfCall(term) !== term);
  const args = rewrite(call.args, new Map(inner.map((term) => [term, valueOfCall(term)])));
  return new Run().call((call.head as { func: Func }).func, args);
});
