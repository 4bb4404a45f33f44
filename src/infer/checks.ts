// What the checker program of a layer asserts, under a choice among the candidates.
import { groupedBy } from '../core/lists.js';
import type { Clause, Expr } from '../core/program.js';
import { execute } from '../logic/execute.js';
import { TRUE, type Term } from '../logic/term.js';
import { arbitrary, translate } from '../logic/translate.js';
import { checkerOf } from '../rules/layers/checker/checker.js';
import { Layer } from '../rules/layers/layer.js';
import { spanKey } from '../source/source.js';
import type { Formula } from './plan.js';
import { formulaAt, mapStatements, type Version } from './subject.js';

export interface Check {
  readonly owner: string;
  /** The candidate that it is about. Without one, it is the user's. */
  readonly formula?: Formula;
  /** Names what it claims, alike under every choice. */
  readonly claim: string;
  /** The procedure of the thread that waits, if it is about interference. */
  readonly waiting?: string;
  readonly hypothesis: Term;
  readonly goal: Term;
}

export interface Choice {
  readonly kept: ReadonlySet<Formula>;
  /** Leaves out what threads owe each other. */
  readonly alone?: boolean;
  readonly reword?: (expr: Expr, formula: Formula) => Expr;
}

export function checksOf(
  version: Version,
  layer: number,
  { kept, alone, reword = (expr): Expr => expr }: Choice,
): Check[] {
  const chosen = (clauses: readonly Clause[]): Clause[] =>
    clauses.flatMap((clause) => {
      const formula = formulaAt(version, clause.span);
      if (!formula) return [clause];
      return kept.has(formula)
        ? [{ ...clause, formula: { ...reword(clause.formula, formula), span: clause.formula.span } }]
        : [];
    });
  const program = mapStatements({ ...version.program, invariants: chosen(version.program.invariants) }, (stmt) => {
    if (stmt.kind === 'yield') return { ...stmt, clauses: chosen(stmt.clauses) };
    return stmt.kind === 'while'
      ? { ...stmt, invariants: chosen(stmt.invariants), measures: chosen(stmt.measures) }
      : stmt;
  });
  const checks: Check[] = [];
  for (const { name, body, claims } of checkerOf(new Layer(program, layer))) {
    execute(body, arbitrary(), {
      assert: (stmt, { values, path }) => {
        const made = claims.get(stmt)!;
        const { kind, span, trivialIf, keep = false } = made;
        const formula = formulaAt(version, span);
        const claim = `${name} ${kind} ${spanKey(span)}`;
        if (!formula && version.goals && !version.goals.has(claim)) return keep;
        if (path.dead || (alone && kind === 'interference') || (trivialIf && translate(trivialIf, values) === TRUE))
          return keep;
        const goal = translate(stmt.formula, values);
        const waiting = made.kind === 'interference' ? made.point.procedure.name : undefined;
        if (!path.knows(goal)) checks.push({ owner: name, formula, claim, waiting, hypothesis: path.condition, goal });
        return keep;
      },
    });
  }
  return checks;
}

export function splitBy(checks: readonly Check[], key: 'owner' | 'hypothesis'): Check[][] {
  return [...groupedBy(checks, (check) => check[key]).values()];
}
