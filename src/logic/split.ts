// Splits a formula into the parts that can fail on their own, so that a failure names the part.
import { generated } from '../core/build.js';
import { readsOf } from '../core/footprint.js';
import type { Expr, Func, Variable } from '../core/program.js';
import { BOOL, memoize, type Type } from '../core/types.js';
import type { Span } from '../source/source.js';
import type { Path } from './path.js';
import { apply, not } from './simplify.js';
import { fresh, TRUE, type Term } from './term.js';
import { extend, translate, type Valuation } from './translate.js';

export interface Part {
  readonly hypothesis: Term;
  readonly goal: Term;
  /** The source of the part: inside a function's body, if it came from one. */
  readonly span?: Span;
  /** The values picked for the quantifiers around it, and those of the parameters that it reads. */
  readonly witnesses: readonly (readonly [name: string, value: Term])[];
}

type Around = Pick<Part, 'span' | 'witnesses'> & { readonly parameters?: readonly Variable[] };

/** Never empty: a formula that is plainly true is one part with the goal `true`. */
export function split(formula: Expr, values: Valuation, known: Path): Part[] {
  const parts: Part[] = [];
  const visit = (expr: Expr, state: Valuation, path: Path, around: Around): void => {
    const goal = translate(expr, state);
    if (path.knows(goal)) return;
    const { parameters = [] } = around;
    const here = { ...around, span: expr.span ?? around.span };
    const [first, second, third] = expr.args;
    const operator = expr.kind === 'operation' && expr.operator;
    if (operator === 'and') {
      for (const arg of expr.args) visit(arg, state, path, here);
    } else if (operator === 'implies') {
      visit(second, state, path.assume(translate(first, state)), here);
    } else if (operator === 'ite') {
      const condition = translate(first, state);
      visit(second, state, path.assume(condition), here);
      visit(third, state, path.assume(not(condition)), here);
    } else if (expr.kind === 'let') {
      visit(second, extend(state, [expr.variable], [translate(first, state)]), path, here);
    } else if (expr.kind === 'apply' && expr.func.body && parts.length < MAX_PARTS) {
      visit(
        expr.func.body,
        extend(
          state,
          expr.func.inputs,
          expr.args.map((arg) => translate(arg, state)),
        ),
        path,
        { ...here, parameters: expr.func.inputs },
      );
    } else if (expr.kind === 'binder' && expr.binder === 'forall') {
      const picked = expr.variables.map(({ name, type }) => [name, fresh(name, type)] as const);
      const inner = extend(
        state,
        expr.variables,
        picked.map(([, value]) => value),
      );
      // The trigger's terms go with the quantifier; the proof may need them to find the matching hypothesis.
      const mentions = expr.triggers.flat().map((term) => mention(translate(term, inner)));
      visit(
        first,
        inner,
        mentions.reduce((longer, term) => longer.assume(term), path),
        { ...here, witnesses: [...here.witnesses, ...picked] },
      );
    } else {
      const read = parameters
        .filter((input) => readsOf(expr).has(input))
        .map((input) => [input.name, state(input)] as const);
      parts.push({ span: here.span, hypothesis: path.condition, goal, witnesses: [...here.witnesses, ...read] });
    }
  };
  visit(formula, values, known, { witnesses: [] });
  return parts.length > 0 ? parts : [{ hypothesis: TRUE, goal: TRUE, witnesses: [] }];
}

// Functions that call functions can unfold into exponentially many parts.
const MAX_PARTS = 500;

/** A fact that says nothing, since its predicate can be true everywhere, but makes the solver look at the term. */
function mention(term: Term): Term {
  return apply(mentioning(term.type), [term]);
}

const mentioning = memoize((type: Type): Func => ({
  name: 'mention',
  inputs: [generated('x', type, 'bound')],
  result: BOOL,
}));
