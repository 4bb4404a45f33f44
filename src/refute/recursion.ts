// The bodies of recursive functions, as terms to evaluate.
import { bound, TRUE } from '../core/build.js';
import type { Func } from '../core/program.js';
import { mapRecursiveCalls, twinOf } from '../core/recursion.js';
import { BOOL, memoize } from '../core/types.js';
import { bind, fresh, postOrder, type Binder, type Term } from '../logic/term.js';
import { arbitrary, extend, translate } from '../logic/translate.js';

const callees = new WeakMap<Func, Func>();

/** Stands for a recursive call. Its first argument says whether the call is a step down. */
const stepTo = memoize((func: Func): Func => {
  const step = { ...twinOf(func, 'step'), inputs: [bound('descends', BOOL), ...func.inputs] };
  callees.set(step, func);
  return step;
});

/** The recursive function that the term calls, if any. */
export function recursiveCallee({ head }: Term): Func | undefined {
  return head.op !== 'apply' ? undefined : head.func.recursion ? head.func : callees.get(head.func);
}

export const bodyOf = memoize((func: Func): { parameters: readonly Term[]; body: Term } => {
  const body = mapRecursiveCalls(func.recursion!, func.recursion!.body, (call, descent = TRUE) => ({
    ...call,
    func: stepTo(call.func),
    args: [descent, ...call.args],
  }));
  const inputs = func.inputs.map(({ name, type }) => fresh(name, type));
  const whole = bind('forall', BOOL, inputs, translate(body, extend(arbitrary(), func.inputs, inputs))) as Binder;
  return { parameters: whole.head.variables, body: whole.args[0] };
});

/** The subterms of the roots, and of the bodies of the recursive functions that they reach. */
export function termsBehind(roots: readonly Term[]): Term[] {
  const terms = postOrder(roots);
  if (!terms.some(recursiveCallee)) return terms;
  const all = new Set(terms);
  for (const term of all) {
    const callee = recursiveCallee(term);
    if (callee) for (const inner of postOrder([bodyOf(callee).body], (part) => !all.has(part))) all.add(inner);
  }
  return [...all];
}
