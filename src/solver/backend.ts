export type SolverName = 'embedded' | 'z3' | 'cvc5';

/** A running solver that reads SMT-LIB. */
export interface Backend {
  /** Rejects with `SolverUnavailable` if the solver cannot start. */
  readonly ready: Promise<void>;
  /** What the commands print. Rejects if the solver dies. */
  send(commands: string): Promise<string>;
  kill(): void;
}

export class SolverUnavailable extends Error {}

/**
 * How quantifiers are instantiated: by matching triggers alone, or also by searching for a model. `eager` also matches terms
 * that Z3 deems irrelevant, such as the branch of an `ite` that is not taken. With `horn`, which only Z3 has, the assertions
 * are Horn clauses, and the values of a `sat` are the definitions of their predicates. `ground` is for a formula with
 * many small integers, linear arithmetic and no quantifier, on which Z3's older simplex is several times faster.
 */
export type Strategy = 'matching' | 'eager' | 'search' | 'horn' | 'ground';

/**
 * A comment that gives the embedded solver a new context, until a message starts with `(reset)`. A reset alone keeps Z3's
 * numbering of terms, through which earlier queries sway the search and the choice of a model.
 */
export const AFRESH = '; afresh\n';

/** A comment that makes the embedded solver drop the context that it otherwise keeps. A reset alone keeps the sorts. */
export const FORGET = '; forget\n';

// A predicate that Z3 has transformed away comes back defined with quantifiers.
const KEEP_PREDICATES = { 'fp.xform.slice': false, 'fp.xform.inline_linear': false, 'fp.xform.inline_eager': false };

// From 1.2.1, cvc5 has constant arrays only with `arrays-exp`. Each supported version knows the option.
const EXTENSIONS = { 'strings-exp': true, 'arrays-exp': true };

/** The commands that empty a solver and set it up. */
export function setUp(solver: SolverName, strategy: Strategy, seed: number, cores = false): string {
  const search = strategy === 'search';
  const options =
    solver === 'cvc5'
      ? { incremental: true, 'produce-models': true, ...EXTENSIONS, 'full-saturate-quant': search, seed }
      : {
          'smt.auto_config': search,
          'smt.mbqi': search,
          'smt.relevancy': strategy === 'eager' || strategy === 'ground' ? 0 : 2,
          'smt.arith.solver': strategy === 'ground' ? 2 : 6,
          'smt.random_seed': seed,
          'sat.random_seed': seed,
        };
  const horn = strategy === 'horn' ? { ...KEEP_PREDICATES, 'fp.spacer.random_seed': seed } : {};
  const commands = Object.entries({ ...options, ...horn }).map(([name, value]) => `(set-option :${name} ${value})`);
  const wanted = `(set-option :produce-unsat-assumptions ${cores})`;
  return ['(reset)', ...commands, wanted, `(set-logic ${strategy === 'horn' ? 'HORN' : 'ALL'})`].join('\n');
}

/** A check whose effort is counted in the solver's own steps, so that a slow machine reaches the same answer. */
export function checkWithin(solver: SolverName, budget: number, assumptions?: readonly string[]): string {
  const limit = (steps: number): string =>
    `(set-option :${solver === 'cvc5' ? 'reproducible-resource-limit' : 'rlimit'} ${steps})`;
  const check = assumptions ? `(check-sat-assuming (${assumptions.join(' ')}))` : '(check-sat)';
  return `${limit(Math.ceil(Math.min(budget, 4e9)))}\n${check}\n${limit(0)}`;
}
