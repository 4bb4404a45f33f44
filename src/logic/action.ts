// Gated actions and their algebra.
import { ref } from '../core/build.js';
import { flatten } from '../core/flatten.js';
import { footprintOf, isGlobal } from '../core/footprint.js';
import type { Action, Expr, Stmt, Variable } from '../core/program.js';
import { memoize } from '../core/types.js';
import { excerpt, type Span } from '../source/source.js';
import { eliminateExists, eliminateForall } from './eliminate.js';
import { execute } from './execute.js';
import { and, implies, or, replace } from './simplify.js';
import type { Term } from './term.js';
import { translate, type Valuation } from './translate.js';

/** One atomic step of a thread: a named action, or a statement that is an action written in place. */
export interface Step {
  readonly name: string;
  readonly span: Span;
  readonly action?: Action;
  /** Without calls, and so fit for symbolic execution. */
  readonly body: readonly Stmt[];
  /** The thread's own variables that the step reads or writes, and the globals likewise. */
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly reads: readonly Variable[];
  readonly writes: readonly Variable[];
  /** The linear locals that are available when it starts. */
  readonly holds: readonly Variable[];
  /** False where rewriting may have made linear globals share permissions. */
  readonly linearGlobals?: boolean;
  /** What is known of the thread's inputs whenever the step runs. */
  readonly given?: readonly Expr[];
}

/** The name of a statement that is an action written in place. */
export function quoted(stmt: Stmt): string {
  return stmt.title ?? `\`${excerpt(stmt.span, 40).replace(/;$/, '')}\``;
}

export function stepOfCode(name: string, span: Span, code: readonly Stmt[], holds: readonly Variable[] = []): Step {
  const { reads, writes } = footprintOf(code);
  const own = (variable: Variable): boolean => !isGlobal(variable) && variable.scope !== 'builtin';
  const [inputs, outputs] = [[...reads].filter(own), [...writes].filter(own)];
  return {
    name,
    span,
    body: flatten(code).body,
    inputs,
    outputs,
    reads: [...reads].filter(isGlobal),
    writes: [...writes].filter(isGlobal),
    holds,
  };
}

export const stepOfAction = memoize((action: Action): Step => {
  const { name, span, inputs, outputs } = action;
  const holds = inputs.filter(({ linear }) => linear && linear.mode !== 'linear_out');
  const call: Stmt = { kind: 'call', call: { callee: action, args: inputs.map(ref), results: outputs, span }, span };
  return { ...stepOfCode(name, span, [call], holds), action, inputs, outputs };
});

export interface Check {
  readonly span: Span;
  readonly formula: Expr;
  readonly holds: Term;
}

/** One run of a step from a symbolic state. */
export interface Run {
  readonly choices: readonly Term[];
  /** With these choices, no `assume` blocks. Asserts count as if they held. */
  readonly possible: Term;
  /** With these choices, each assert that is reached holds. */
  readonly checks: readonly Check[];
  readonly after: Valuation;
}

export function run(step: Pick<Step, 'body'>, before: Valuation): Run {
  const checks: Check[] = [];
  const { values, path, choices } = execute(step.body, before, {
    assert: ({ formula, span }, state) => {
      checks.push({ span, formula, holds: implies(state.path.condition, translate(formula, state.values)) });
      return false;
    },
  });
  return { choices, possible: path.condition, checks, after: values };
}

/** No assert fails with the choices that this run made. Proving it for arbitrary choices proves the gate. */
export function isSafe({ checks }: Run): Term {
  return and(checks.map((check) => check.holds));
}

/** The weakest precondition of the asserts. */
export function gateOf(outcome: Run): Term {
  return eliminateForall(outcome.choices, isSafe(outcome));
}

/** Some choices make `body` true. Each list of `witnesses`, which may have gaps, is tried before the solver has to search. */
export function forSome(choices: readonly Term[], body: Term, ...witnesses: (readonly (Term | undefined)[])[]): Term {
  const general = eliminateExists(choices, body);
  if (general.height === 0 || general === body) return general;
  const instances = witnesses.map((values) => {
    const given = choices.flatMap((choice, index): [Term, Term][] =>
      values[index]?.type === choice.type ? [[choice, values[index]]] : [],
    );
    return eliminateExists(choices, replace(body, new Map(given)));
  });
  return or([...instances, general]);
}

/** The step has a successor. */
export function canProceed(outcome: Run): Term {
  return eliminateExists(outcome.choices, outcome.possible);
}

/** A thread's view: its own variables and `self`, and the globals of a shared state. */
export function viewOf(own: Valuation, shared: Valuation): Valuation {
  return (variable) => (isGlobal(variable) ? shared(variable) : own(variable));
}
