// That each recursive function ends: wherever its body reaches a recursive call, the call is a step down.
import { isOperation } from '../core/build.js';
import type { Expr, Func, Program } from '../core/program.js';
import { mapRecursiveCalls, twinOf } from '../core/recursion.js';
import { memoize } from '../core/types.js';
import type { Obligation } from '../logic/obligation.js';
import { and, not } from '../logic/simplify.js';
import { fresh, type Term } from '../logic/term.js';
import { arbitrary, extend, translate, type Valuation } from '../logic/translate.js';
import type { Span } from '../source/source.js';

export interface TerminationReason {
  readonly kind: 'termination';
  readonly func: Func;
  readonly call: Span;
  /** The parameters, and the variables that are bound around the call. */
  readonly values: readonly (readonly [name: string, value: Term])[];
}

function obligationsOf(func: Func): Obligation<TerminationReason>[] {
  const recursion = func.recursion!;
  const found: Obligation<TerminationReason>[] = [];
  // Nothing is known yet of the functions that are being defined.
  const unknown = memoize((callee: Func) => twinOf(callee, 'undefined'));
  const visit = (expr: Expr, state: Valuation, path: readonly Term[], values: TerminationReason['values']): void => {
    const valueOf = (part: Expr): Term =>
      translate(
        mapRecursiveCalls(recursion, part, (call) => ({ ...call, func: unknown(call.func) })),
        state,
      );
    const [first, second] = expr.args;
    if (expr.kind === 'binder') {
      const picked = expr.variables.map(({ name, type }) => [name, fresh(name, type)] as const);
      const terms = picked.map(([, term]) => term);
      return visit(first, extend(state, expr.variables, terms), path, [...values, ...picked]);
    }
    if (expr.kind === 'let') {
      visit(first, state, path, values);
      return visit(second, extend(state, [expr.variable], [valueOf(first)]), path, values);
    }
    const passed = (index: number): Term[] => {
      if (isOperation(expr, 'ite')) return index === 0 ? [] : [index === 1 ? valueOf(first) : not(valueOf(first))];
      if (isOperation(expr, 'or')) return expr.args.slice(0, index).map((arg) => not(valueOf(arg)));
      return isOperation(expr, 'and') || isOperation(expr, 'implies') ? expr.args.slice(0, index).map(valueOf) : [];
    };
    expr.args.forEach((arg, index) => visit(arg, state, [...path, ...passed(index)], values));
    const descent = recursion.descents.get(expr);
    if (!descent) return;
    const span = expr.span ?? func.span!;
    const reason = { kind: 'termination', func, call: span, values } as const;
    found.push({ reason, span, owner: recursion.declared.name, hypothesis: and(path), goal: valueOf(descent) });
  };
  const state = arbitrary();
  const inputs = func.inputs.map((input) => [input.name, state(input)] as const);
  visit(recursion.body, state, [], inputs);
  if (found.length !== recursion.descents.size) throw new Error(`a call in ${func.name} has no obligation`);
  return found;
}

export function terminationObligations({ recursive = [] }: Program): Obligation<TerminationReason>[] {
  return recursive.flatMap(obligationsOf);
}
