// What an edit does to the rest of the proof.
import { checkLayers } from '../../core/layer-rules.js';
import { checkLinearity } from '../../core/linearity.js';
import type { Action, Program } from '../../core/program.js';
import { allStatements } from '../../core/walk.js';
import { causeOf } from '../../explain/causes.js';
import type { Verification } from '../../explain/layers.js';
import { checkLending } from '../../front/lam/lending.js';
import { gateOf, run, stepOfAction, viewOf, type Step } from '../../logic/action.js';
import { and, equal, not } from '../../logic/simplify.js';
import { TRUE, type Term } from '../../logic/term.js';
import { arbitrary } from '../../logic/translate.js';
import { neverMovesIn } from '../../lower/tso/hopeless.js';
import { checkerOf } from '../../rules/layers/checker/checker.js';
import type { Claim } from '../../rules/layers/checker/claims.js';
import { conditionsOf, type CheckerObligation } from '../../rules/layers/checker/conditions.js';
import { originOf } from '../../rules/layers/coverage.js';
import { LayerMovers } from '../../rules/layers/layer-movers.js';
import { distinctLayers, hasChecker, Layer } from '../../rules/layers/layer.js';
import { faultsOf } from '../../rules/layers/prove.js';
import { coexist, threadAt } from '../../rules/threads.js';
import { vacuityObligations } from '../../rules/vacuity.js';
import { Diagnostics } from '../../source/diagnostic.js';
import { spanKey } from '../../source/source.js';
import type { BudgetedProver } from './budget.js';
import { edited, isAdded, type Edit } from './edit.js';

export interface Setting {
  readonly program: Program;
  readonly verification: Verification;
  readonly prover: BudgetedProver;
}

export interface Suggestion {
  readonly edit: Edit;
  /** The callers that cannot prove yet what the edit asks of them. */
  readonly debtors: readonly string[];
  /** Whether it asks something of clients, which nothing checks. */
  readonly trusted: boolean;
}

export function isLegal(program: Program): boolean {
  const diagnostics = new Diagnostics();
  checkLayers(program, diagnostics);
  checkLending(program, diagnostics);
  checkLinearity(program, diagnostics);
  return !diagnostics.any;
}

function isEdited(step: Step | undefined): boolean {
  return step !== undefined && allStatements(step.body).some(({ span }) => isAdded(span));
}

/** The action runs within its gate, and changes something if it writes at all. */
function isUseful(action: Action): Term {
  const step = stepOfAction(action);
  const [thread, shared] = [threadAt(step), arbitrary()];
  const outcome = run(step, viewOf(thread.own, shared));
  const same = and(step.writes.map((global) => equal(outcome.after(global), shared(global))));
  return and([coexist([thread], shared), gateOf(outcome), outcome.possible, same === TRUE ? TRUE : not(same)]);
}

/** Whether the declared mover types and the yields of the layer are no worse off. */
async function keepsReduction(layer: Layer, { verification, prover }: Setting): Promise<boolean> {
  const movers = new LayerMovers(layer, undefined, neverMovesIn(layer.whole));
  if (!movers.table.steps.some(isEdited)) return true;
  const open = verification.results.filter((r) => r.outcome.status !== 'proved' && r.obligation.layer === layer.number);
  const claims = movers.table.steps
    .flatMap((step) => movers.claims(step).filter(({ reason: { partner } }) => isEdited(step) || isEdited(partner)))
    .filter((claim) => !open.some(({ obligation }) => causeOf(obligation) === causeOf(claim)));
  if (!(await prover.holds(claims))) return false;
  const before = verification.faults.find((faults) => faults.layer === layer.number)?.diagnostics ?? [];
  const after = await faultsOf(layer, movers, prover);
  return after.every(({ span }) => before.some((old) => spanKey(old.span) === spanKey(span)));
}

/** The obligations that the added text brings, by owner. */
function* addedObligations(layer: Layer, prover: BudgetedProver): Generator<CheckerObligation[]> {
  if (!hasChecker(layer)) return;
  for (const checker of checkerOf(layer)) {
    const concerned = (claim: Claim): boolean =>
      claim.kind === 'gate of main' ||
      [claim.span, originOf(claim), 'clause' in claim ? claim.clause.span : undefined].some(isAdded);
    const claims = [...checker.claims.values()].filter(concerned);
    prover.spend(1);
    if (claims.length === 0) continue;
    const all = conditionsOf(checker);
    prover.spend(all.length);
    yield all.filter(({ reason }) => concerned(reason.claim));
  }
}

/** Nothing if the edit is vacuous, or breaks anything but the proofs of callers. */
export async function assess(edit: Edit, setting: Setting): Promise<Suggestion | undefined> {
  const { prover } = setting;
  const program = edited(setting.program, edit);
  if (!isLegal(program)) return undefined;
  for (const action of program.actions.filter((candidate) => isEdited(stepOfAction(candidate))))
    if (!(await prover.allows(isUseful(action), action.span))) return undefined;
  if ((await prover.prove(vacuityObligations(program))).some(({ status }) => status !== 'proved')) return undefined;

  const debtors = new Set<string>();
  for (const number of distinctLayers(program)) {
    const layer = new Layer(program, number);
    for (const obligations of addedObligations(layer, prover)) {
      const owed = obligations.filter(
        ({ reason, owner }) =>
          reason.claim.kind !== 'interference' && program.procedures.some(({ name }) => name === owner),
      );
      if (!(await prover.holds(obligations.filter((obligation) => !owed.includes(obligation))))) return undefined;
      if (!(await prover.holds(owed))) debtors.add(owed[0].owner);
    }
    if (!(await keepsReduction(layer, setting))) return undefined;
  }
  const trusted = program.procedures.some(
    ({ exported, spec, requires }) =>
      exported && (isEdited(stepOfAction(spec)) || requires.some(({ span }) => isAdded(span))),
  );
  return { edit, debtors: [...debtors], trusted };
}
