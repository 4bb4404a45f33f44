// No step creates or duplicates a permission.
import { ref } from '../core/build.js';
import { localCopy } from '../core/flatten.js';
import { availabilityOf, availableAfter, heldAtExit, needsPermissionProof } from '../core/linearity.js';
import { cameFrom, disjointFrom, holdersOf } from '../core/permissions.js';
import type { Action, Expr, Procedure, Stmt, Variable } from '../core/program.js';
import { gateOf, quoted, run, stepOfAction, stepOfCode, viewOf, type Step } from '../logic/action.js';
import type { Obligation } from '../logic/obligation.js';
import { Path } from '../logic/path.js';
import { and } from '../logic/simplify.js';
import { split, type Part } from '../logic/split.js';
import { arbitrary, extend, type Valuation } from '../logic/translate.js';
import { coexist, globalsUsedBy, threadAt, type Thread } from './threads.js';

/** The step gives `variable` only what some holder had before; or, with `other`, it leaves the two disjoint. */
export interface ConservationReason {
  readonly kind: 'conservation';
  readonly variable: Variable;
  readonly other?: Variable;
  readonly thread: Thread;
  readonly shared: Valuation;
  readonly holders: readonly Variable[];
  readonly after: Valuation;
  readonly part: Part;
}

function conservesPermissions(
  step: Step,
  heldAfter: readonly Variable[],
  layer?: number,
): Obligation<ConservationReason>[] {
  const globals = globalsUsedBy([step]).filter((global) => global.linear);
  const holders = [...globals, ...heldAfter];
  const changed = holders.filter(
    (v) => step.writes.includes(v) || step.outputs.includes(v) || (heldAfter.includes(v) && !step.holds.includes(v)),
  );
  if (changed.length === 0) return [];
  const [thread, shared] = [threadAt(step), arbitrary()];
  const before = viewOf(thread.own, shared);
  const outcome = run(step, before);
  const earlier = [...globals, ...step.holds];
  const copies = earlier.map((variable) => localCopy(variable));
  const state = extend(outcome.after, copies, earlier.map(before));
  const known = Path.START.assume(and([coexist([thread], shared), gateOf(outcome), outcome.possible]));
  const sources = holdersOf(earlier, (variable) => ref(copies[earlier.indexOf(variable)]));

  const obligations = (formula: Expr, variable: Variable, other?: Variable): Obligation<ConservationReason>[] =>
    split(formula, state, known).map((part) => ({
      reason: { kind: 'conservation', variable, other, thread, shared, holders, after: outcome.after, part },
      span: step.span,
      layer,
      owner: step.name,
      hypothesis: part.hypothesis,
      goal: part.goal,
    }));
  return changed.flatMap((variable, index) => {
    const own = holdersOf([variable]);
    const others = holders.filter((other) => !changed.slice(0, index + 1).includes(other));
    return [
      ...obligations(cameFrom(own[0], sources), variable),
      ...others.flatMap((other) =>
        disjointFrom(own, holdersOf([other])).flatMap((formula) => obligations(formula, variable, other)),
      ),
    ];
  });
}

export function actionKeepsPermissions(action: Action, layer?: number): Obligation<ConservationReason>[] {
  return conservesPermissions(stepOfAction(action), heldAtExit(action), layer);
}

/** For a statement that is an action written in place. */
export function statementKeepsPermissions(
  procedure: Procedure,
  stmt: Stmt,
  layer: number,
): Obligation<ConservationReason>[] {
  if (!needsPermissionProof(stmt) || !availabilityOf(procedure).reaches(stmt)) return [];
  const held = availabilityOf(procedure).before(stmt);
  const step = stepOfCode(quoted(stmt), stmt.span, [stmt], [...held]);
  // The concurrent program must keep its permissions apart without help from this layer's ghost state.
  const concrete = (variable: Variable): boolean =>
    stmt.kind === 'ghost' ||
    variable.layers.low < Math.max(layer, 1) ||
    [...step.inputs, ...step.outputs].includes(variable);
  const own = { ...step, holds: step.holds.filter(concrete) };
  return conservesPermissions(own, [...availableAfter(stmt, held)].filter(concrete), layer);
}
