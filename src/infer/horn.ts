// Proposes numeric annotations by solving the checker's obligations as Horn clauses. Nothing here is trusted.
import { topLayer, type Expr, type Program } from '../core/program.js';
import type { Answer, Query } from '../solver/session.js';
import { expandLets, parseSexprs, type Sexpr } from '../solver/sexpr.js';
import type { Span } from '../source/source.js';
import { clausesOf } from './horn/clauses.js';
import { findEqualities } from './horn/equalities.js';
import { formulasOf } from './horn/formulas.js';
import { hornScript, writeRules, type Rule } from './horn/rules.js';
import { withUnknowns, type Unknown } from './horn/unknowns.js';

export interface Proposal {
  /** The span of a `yield` or `while` statement. Absent for a top-level invariant. */
  readonly site: Span | undefined;
  readonly formula: Expr;
}

// In steps, of which the embedded solver takes about 100,000 a second on Horn clauses.
const BUDGET = 300_000;

/** The conjuncts of a solution, or none. */
export async function solveHorn(
  program: Program,
  layer: number,
  ask: (query: Omit<Query, 'scope'>) => Promise<Answer>,
): Promise<Proposal[]> {
  if (layer > topLayer(program)) return [];
  const problem = withUnknowns(program, layer);
  const unknowns = [...problem.unknowns.values()];
  const clauses = unknowns.length > 0 ? clausesOf(problem) : undefined;
  const rules = clauses && writeRules(clauses, problem.unknowns);
  if (!rules?.some(({ head }) => !head)) return [];
  const solve = (script: string, budget = BUDGET): Promise<Answer> =>
    ask({ script, strategy: 'horn', isolated: true, budget });
  // A solver without Horn clauses is found out before any work is spent on it.
  if ((await solve('')).result !== 'sat') return [];

  const known = await findEqualities(unknowns, rules, ask);
  // Which fragment commits can hang on annotations that are not numeric, so the second try leaves that out.
  const attempts: (readonly Rule[])[] = [rules];
  if (rules.some(({ historic }) => historic)) attempts.push(rules.filter(({ historic }) => !historic));
  for (const attempt of attempts) {
    const answer = await solve(hornScript(unknowns, attempt, known), attempt === rules ? BUDGET : BUDGET / 2);
    if (answer.result === 'broken') break;
    if (answer.result !== 'sat') continue;
    const model = definitionsIn(answer.values ?? '');
    return unknowns.flatMap((unknown) => {
      const names = unknown.parameters.map((_, index) => `p${index}`);
      const definitions = [{ names, body: parseSexprs(known(unknown, names))[0] }, ...model(unknown)];
      return formulasOf(definitions, unknown.parameters).map((formula) => ({ site: unknown.site, formula }));
    });
  }
  return [];
}

function definitionsIn(model: string): (unknown: Unknown) => { names: string[]; body: Sexpr }[] {
  const entries = [...(parseSexprs(model)[0] ?? [])].filter((entry) => entry[0] === 'define-fun');
  return ({ func }) =>
    entries
      .filter((entry) => entry[1] === func.name)
      .map((entry) => ({ names: [...entry[2]].map((input) => input[0] as string), body: expandLets(entry[4]) }));
}
