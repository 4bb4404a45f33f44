// Carries the asserts of a checker procedure back to its entry.
import { and, implies, ref } from '../../core/build.js';
import { SELF, type Expr, type Variable } from '../../core/program.js';
import { rowOf } from '../../explain/checker/marks.js';
import { execute } from '../../logic/execute.js';
import { reify } from '../../logic/reify.js';
import { conjuncts, or } from '../../logic/simplify.js';
import { postOrder, type Term } from '../../logic/term.js';
import { arbitrary, translate } from '../../logic/translate.js';
import type { Claim } from '../../rules/layers/checker/claims.js';
import type { CheckerProcedure } from '../../rules/layers/checker/code.js';

export interface Preconditions {
  /** Some run gets to one of the asserts. */
  readonly reached: Term;
  /** The conjuncts that depend on the inputs and the globals alone. */
  readonly plain: readonly Expr[];
  /** The same, each under the conditions on its way. */
  readonly guarded: readonly Expr[];
}

/** These are guesses: a global stands for its value after any yield, since an action's gate is known there too. */
export function preconditionsOf(
  checker: CheckerProcedure,
  inputs: readonly Variable[],
  globals: readonly Variable[],
  wanted: (claim: Claim) => boolean,
): Preconditions {
  const { body, claims, marks } = checker;
  const start = arbitrary();
  const known = new Map([SELF, ...inputs].map((variable): [Term, Expr] => [start(variable), ref(variable)]));
  const expressed = (terms: readonly Term[]): Expr[] =>
    terms
      .filter((term) => postOrder([term]).every((inner) => inner.head.op !== 'variable' || known.has(inner)))
      .map((term) => reify(term, known));
  const [paths, plain, guarded]: [Term[], Expr[], Expr[]] = [[], [], []];
  const ownInputs = new Set(inputs.map(start));
  const aboutInputs = (fact: Term): boolean => postOrder([fact]).some((inner) => ownInputs.has(inner));
  let atEntry: readonly Term[] | undefined;
  execute(body, start, {
    after: (stmt, { path, values }) => {
      const mark = marks.get(stmt);
      if (!mark || !rowOf(mark, checker).preempted) return;
      atEntry ??= conjuncts(path.condition);
      for (const global of globals) known.set(values(global), ref(global));
    },
    assert: (stmt, { path, values }) => {
      const claim = claims.get(stmt)!;
      if (wanted(claim)) {
        const goals = expressed(conjuncts(translate(stmt.formula, values)));
        const way = and(
          expressed(conjuncts(path.condition).filter((fact) => aboutInputs(fact) && !atEntry?.includes(fact))),
        );
        paths.push(path.condition);
        plain.push(...goals);
        guarded.push(...goals.map((goal) => implies(way, goal)));
      }
      return false;
    },
  });
  return { reached: or(paths), plain, guarded };
}
