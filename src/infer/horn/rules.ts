// Horn clauses as SMT-LIB. Whatever is no truth value is an integer, threads included.
import { postOrder, type Term } from '../../logic/term.js';
import type { Func } from '../../core/program.js';
import { BOOL, memoize, type Type } from '../../core/types.js';
import { isInterpreted, numeral } from './arithmetic.js';
import type { HornClause } from './clauses.js';
import type { Unknown } from './unknowns.js';

export interface Atom {
  readonly unknown: Unknown;
  readonly args: readonly string[];
}

export interface Rule {
  /** Each as `name sort`. */
  readonly variables: readonly string[];
  /** Opens one `let` for each compound term. */
  readonly lets: readonly string[];
  readonly constraint: string;
  readonly premises: readonly Atom[];
  readonly head?: Atom;
  readonly historic: boolean;
}

/** A formula that a predicate is known to imply of its arguments. */
export type Known = (unknown: Unknown, args: readonly string[]) => string;

const OPERATORS: Readonly<Record<string, string>> = { eq: '=', add: '+', sub: '-', mul: '*', le: '<=' };
// The solver's budget does not count reading and preparing the clauses.
const MAX_TERMS = 40_000;

export function sortOf({ type }: { readonly type: Type }): string {
  return type === BOOL ? 'Bool' : 'Int';
}

/** Puts a formula in the scope of the rule's terms. */
export function within({ lets }: Rule, formula: string): string {
  return lets.join('') + formula + ')'.repeat(lets.length);
}

/** Nothing, if they are too long. */
export function writeRules(clauses: readonly HornClause[], unknowns: ReadonlyMap<Func, Unknown>): Rule[] | undefined {
  let [named, size] = [0, 0];
  const text = memoize(({ head }: Term): string =>
    head.op !== 'literal' ? `t${named++}` : typeof head.value === 'bigint' ? numeral(head.value) : String(head.value),
  );
  const atom = ({ head, args }: Term): Atom => ({
    unknown: unknowns.get((head as { readonly func: Func }).func)!,
    args: args.map(text),
  });
  const rules: Rule[] = [];
  for (const { constraint, premises, head, historic } of clauses) {
    const roots = [constraint, ...[...premises, ...(head ? [head] : [])].flatMap(({ args }) => args)];
    const inner = postOrder(roots, isInterpreted);
    const leaves = new Set([...roots, ...inner.flatMap(({ args }) => args)].filter((term) => !isInterpreted(term)));
    if ((size += inner.length) > MAX_TERMS) return undefined;
    rules.push({
      variables: [...leaves].map((term) => `${text(term)} ${sortOf(term)}`),
      lets: inner
        .filter(({ args }) => args.length > 0)
        .map(
          (term) =>
            `(let ((${text(term)} (${OPERATORS[term.head.op] ?? term.head.op} ${term.args.map(text).join(' ')}))) `,
        ),
      constraint: text(constraint),
      premises: premises.map(atom),
      head: head && atom(head),
      historic,
    });
  }
  return rules;
}

/** Each premise comes with what is known of it, so a solution holds only in conjunction with that. */
export function hornScript(unknowns: readonly Unknown[], rules: readonly Rule[], known: Known): string {
  const call = ({ unknown, args }: Atom): string => `(${unknown.func.name} ${args.join(' ')})`;
  const assertion = (rule: Rule): string => {
    const body = rule.premises.map((premise) => `${call(premise)} ${known(premise.unknown, premise.args)}`);
    const clause = within(
      rule,
      `(=> (and ${rule.constraint} ${body.join(' ')}) ${rule.head ? call(rule.head) : false})`,
    );
    const variables = rule.variables.map((variable) => `(${variable})`).join(' ');
    return `(assert ${variables ? `(forall (${variables}) ${clause})` : clause})`;
  };
  return [
    ...unknowns.map(({ func, parameters }) => `(declare-fun ${func.name} (${parameters.map(sortOf).join(' ')}) Bool)`),
    ...rules.map(assertion),
  ].join('\n');
}
