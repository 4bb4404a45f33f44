// No step creates or duplicates a permission.
import { gateOf, quoted, run, stepOfAction, stepOfCode, viewOf, type Step } from '../logic/action.js';
import { showValues, type Obligation } from '../logic/obligation.js';
import { Path } from '../logic/path.js';
import { and } from '../logic/simplify.js';
import { split } from '../logic/split.js';
import { arbitrary, extend } from '../logic/translate.js';
import { ref } from '../core/build.js';
import { localCopy } from '../core/flatten.js';
import { availabilityOf, availableAfter, heldAtExit, needsPermissionProof } from '../core/linearity.js';
import { cameFrom, disjointFrom, holdersOf } from '../core/permissions.js';
import type { Action, Expr, Procedure, Stmt, Variable } from '../core/program.js';
import { spanKey } from '../source/source.js';
import { explainWith, type Headline } from '../explain/steps.js';
import { coexist, globalsOf, threadAt, valuesOf } from './threads.js';

/** Afterwards, the holders are disjoint and have only what some holder had before. */
function conservesPermissions(step: Step, heldAfter: readonly Variable[], layer?: number): Obligation[] {
  const globals = globalsOf([step]).filter((global) => global.linear);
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

  const { name, span } = step;
  const obligations = (formula: Expr, claim: string, fault: string, help: string): Obligation[] =>
    split(formula, state, known).map(({ hypothesis, goal, witnesses }) => {
      const results = [...valuesOf(holders, outcome.after), ...witnesses];
      const headline: Headline = { code: 'linear', span, message: `${name} can ${fault}`, help };
      const explain = (): ReturnType<Obligation['explain']> =>
        explainWith(
          headline,
          [thread],
          shared,
          results.map(([, term]) => term),
          (model) => [['afterwards', showValues(results, model)]],
        );
      return {
        code: 'linear',
        claim: `${name} ${claim}`,
        span,
        layer,
        owner: name,
        hypothesis,
        goal,
        cause: `linear ${spanKey(span)}`,
        explain,
      };
    });
  return changed.flatMap((variable, index) => {
    const [holder] = holdersOf([variable]);
    const help = 'a permission must come out of a linear global or a `linear_in` parameter';
    const forged = obligations(
      cameFrom(holder, sources),
      `forges no permission for ${variable.name}`,
      `give \`${variable.name}\` a permission that nobody held`,
      help,
    );
    const shares = holders
      .filter((other) => !changed.slice(0, index + 1).includes(other))
      .flatMap((other) =>
        disjointFrom([holder], holdersOf([other])).flatMap((formula) => {
          const pair = `\`${variable.name}\` and \`${other.name}\``;
          return obligations(
            formula,
            `keeps ${pair} disjoint`,
            `leave one permission in both ${pair}`,
            'remove the permission from where it came',
          );
        }),
      );
    return [...forged, ...shares];
  });
}

export function actionKeepsPermissions(action: Action, layer?: number): Obligation[] {
  return conservesPermissions(stepOfAction(action), heldAtExit(action), layer);
}

/** For a statement that is an action written in place. */
export function statementKeepsPermissions(procedure: Procedure, stmt: Stmt, layer: number): Obligation[] {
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
