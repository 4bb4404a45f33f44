// Removes the existential quantifiers that nondeterministic actions bring, as solvers are poor at finding witnesses.
import { BOOL, THREAD } from '../core/types.js';
import { and, arithmetic, conjuncts, equal, field, not, or, quantify, replace, select } from './simplify.js';
import { FALSE, occurring, TRUE, type Term } from './term.js';

const MAX_CASES = 64;

/** A value that one of the variables must have if `pattern` equals `value`. */
function solve(pattern: Term, value: Term, variables: readonly Term[]): [Term, Term] | undefined {
  if (variables.includes(pattern)) return occurring([pattern], value).length === 0 ? [pattern, value] : undefined;
  if (occurring(variables, pattern).length === 0) return undefined;
  const { head, args } = pattern;
  const [first, second, third] = args;
  switch (head.op) {
    case 'add':
      return (
        solve(first, arithmetic('sub', value, second), variables) ??
        solve(second, arithmetic('sub', value, first), variables)
      );
    case 'sub':
      return (
        solve(first, arithmetic('add', value, second), variables) ??
        solve(second, arithmetic('sub', first, value), variables)
      );
    case 'store':
      return solve(third, select(value, second), variables);
    case 'construct':
      return args
        .map((arg, i) => solve(arg, field(head.variant, head.variant.fields[i], value), variables))
        .find(Boolean);
    default:
      return undefined;
  }
}

function forced(part: Term, variables: readonly Term[]): [Term, Term] | undefined {
  if (variables.includes(part)) return [part, TRUE];
  const [first, second] = part.args;
  if (part.head.op === 'not' && variables.includes(first)) return [first, FALSE];
  return part.head.op === 'eq' ? (solve(first, second, variables) ?? solve(second, first, variables)) : undefined;
}

/** Alternatives whose disjunction is the conjunct. */
function cases(part: Term): Term[] | undefined {
  const [first, second, third] = part.args;
  if (part.head.op === 'or') return [...part.args];
  if (part.head.op === 'ite') return [and([first, second]), and([not(first), third])];
  if (part.head.op !== 'eq') return undefined;
  const [choice, other] = first.head.op === 'ite' ? [first, second] : [second, first];
  if (choice.head.op !== 'ite') return undefined;
  const [condition, then, otherwise] = choice.args;
  return [and([condition, equal(then, other)]), and([not(condition), equal(otherwise, other)])];
}

/** Equivalent to `exists variables :: body`. */
export function eliminateExists(variables: readonly Term[], body: Term, budget = MAX_CASES): Term {
  const live = occurring(variables, body);
  if (live.length === 0) return body;
  const all = conjuncts(body);
  const parts = all.filter((part) => occurring(live, part).length > 0);
  for (const part of parts) {
    const binding = forced(part, live);
    if (binding) return eliminateExists(live, replace(body, new Map([binding])), budget);
  }
  // There is always one more thread than any formula names.
  const avoids = (part: Term, thread: Term): boolean =>
    part.head.op === 'not' &&
    part.args[0].head.op === 'eq' &&
    part.args[0].args.includes(thread) &&
    part.args[0].args.every((side) => side === thread || occurring([thread], side).length === 0);
  for (const thread of live.filter(({ type }) => type === THREAD)) {
    const others = all.filter((part) => !avoids(part, thread));
    if (occurring([thread], ...others).length === 0) return eliminateExists(live, and(others), budget);
  }
  const independent = all.filter((part) => !parts.includes(part));
  const split = (alternatives: readonly Term[]): Term =>
    and([...independent, or(alternatives.map((one) => eliminateExists(live, one, budget / alternatives.length)))]);
  const flag = live.find((variable) => variable.type === BOOL);
  if (flag && budget >= 2) return split([TRUE, FALSE].map((value) => replace(and(parts), new Map([[flag, value]]))));
  for (const part of parts) {
    const alternatives = cases(part);
    if (!alternatives || alternatives.length > budget) continue;
    return split(alternatives.map((one) => and([one, ...parts.filter((other) => other !== part)])));
  }
  return and([...independent, quantify('exists', live, and(parts))]);
}

/** Equivalent to `forall variables :: body`. */
export function eliminateForall(variables: readonly Term[], body: Term): Term {
  return and(conjuncts(body).map((part) => not(eliminateExists(variables, not(part)))));
}
