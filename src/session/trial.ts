// Judges one new formula by the obligations that are about it, and no others.
import { apply, TRUE } from '../core/build.js';
import type { Clause, Program, Stmt } from '../core/program.js';
import { BOOL } from '../core/types.js';
import { clausesOf, outerStatements } from '../core/walk.js';
import { diagnose } from '../explain/obligations.js';
import { mapStatements } from '../infer/subject.js';
import { resultsOf, type Prover, type Result } from '../logic/obligation.js';
import { findingOf, type Finding } from '../report/finding.js';
import type { Claim } from '../rules/layers/checker/claims.js';
import { conditionsOf, type CheckerObligation, type CheckerReason } from '../rules/layers/checker/conditions.js';
import { instrument } from '../rules/layers/checker/instrument.js';
import { distinctLayers, isYielding, Layer } from '../rules/layers/layer.js';
import { encloses, type Span } from '../source/source.js';

export interface Judgement {
  readonly status: 'proved' | 'failed' | 'unknown';
  /** The first counterexample, or why the solver gave up. */
  readonly finding?: Finding;
}

export interface Judgements {
  /** The procedures that have the formula, at each layer that claims it. */
  readonly places: readonly { readonly procedure: string; readonly layer: number }[];
  /** That it is true whenever the thread arrives. */
  readonly established: Judgement;
  /** That other threads keep it. Absent at the head of a loop in which none runs. */
  readonly kept?: Judgement;
}

/** The checker asks only one of the yields that say the same, so this one gets a clause that no other has. */
function setApart(program: Program, isTried: (clause: Clause) => boolean): Program {
  const formula = apply({ name: 'tried', inputs: [], result: BOOL, body: TRUE });
  const extended = (clauses: readonly Clause[]): Clause[] => [
    ...clauses,
    ...clauses.filter(isTried).map((clause) => ({ ...clause, formula, trusted: true })),
  ];
  return mapStatements(program, (stmt) => {
    if (stmt.kind === 'yield') return { ...stmt, clauses: extended(stmt.clauses) };
    return stmt.kind === 'while' ? { ...stmt, invariants: extended(stmt.invariants) } : stmt;
  });
}

function obligationsAbout(layer: Layer, isTried: (clause: Clause) => boolean): CheckerObligation[] {
  const concerns = (claim: Claim): boolean =>
    (claim.kind === 'annotation' || claim.kind === 'interference') && isTried(claim.clause);
  return layer.program.procedures.flatMap((procedure) => {
    const checker = procedure.body && instrument(procedure, layer);
    if (!checker || ![...checker.claims.values()].some(concerns)) return [];
    // An assert that later code does not use need not even be built.
    const claims = new Map(
      [...checker.claims].map(([stmt, claim]): [Stmt, Claim] => [
        stmt,
        claim.keep || concerns(claim) ? claim : { ...claim, trivialIf: TRUE },
      ]),
    );
    return conditionsOf({ ...checker, claims }).filter(({ reason }) => concerns(reason.claim));
  });
}

/** A failure costs far more than a proof, and one is enough. */
async function judge(obligations: readonly CheckerObligation[], prover: Prover): Promise<Judgement> {
  let open: Result<CheckerReason> | undefined;
  for (const obligation of obligations) {
    const [result] = await resultsOf([obligation], prover);
    if (result.outcome.status === 'failed' || (result.outcome.status === 'unknown' && !open)) open = result;
    if (open?.outcome.status === 'failed') break;
  }
  if (!open) return { status: 'proved' };
  const finding = findingOf(await diagnose(open, prover));
  return { status: finding.undecided ? 'unknown' : 'failed', finding };
}

/** `at` lies in the clause. The other annotations of the program are assumed, as in any obligation. */
export async function judgeClause(program: Program, at: Span, prover: Prover): Promise<Judgements> {
  const isTried = ({ span }: Clause): boolean => encloses(span, at);
  const marked = setApart(program, isTried);
  const hosts = distinctLayers(marked).flatMap((number) => {
    const layer = new Layer(marked, number);
    return layer.program.procedures.flatMap(({ name, body = [] }) => {
      const own = outerStatements(body).filter((stmt) => clausesOf(stmt).some(isTried));
      return own.length > 0
        ? [{ layer, name, waits: own.some((stmt) => stmt.kind !== 'while' || isYielding(stmt)) }]
        : [];
    });
  });
  const obligations = [...new Set(hosts.map(({ layer }) => layer))].flatMap((layer) =>
    obligationsAbout(layer, isTried),
  );
  const ofKind = (kind: Claim['kind']): CheckerObligation[] =>
    obligations.filter(({ reason }) => reason.claim.kind === kind);
  const established = await judge(ofKind('annotation'), prover);
  const kept = await judge(ofKind('interference'), prover);
  return {
    places: hosts.map(({ name, layer }) => ({ procedure: name, layer: layer.number })),
    established,
    kept: hosts.some(({ waits }) => waits) ? kept : undefined,
  };
}
