// What single actions owe: ghost code never blocks, and no action forges a permission.
import { nonBlocking } from '../kernel/mover-conditions.js';
import { explainWith, type Headline } from '../kernel/mover-reports.js';
import { mayBlock } from '../kernel/movers.js';
import { coexist, globalsOf, threadAt, valuesOf } from '../kernel/threads.js';
import { gateOf, run, stepOfAction, stepOfCode, viewOf, type Step } from '../logic/action.js';
import { showValues, type Obligation } from '../logic/obligation.js';
import { Path } from '../logic/path.js';
import { and } from '../logic/simplify.js';
import { split } from '../logic/split.js';
import { arbitrary, extend } from '../logic/translate.js';
import { ref } from '../program/build.js';
import { localCopy } from '../program/flatten.js';
import { availabilityOf, availableAfter, heldAtExit, needsPermissionProof } from '../program/linearity.js';
import { cameFrom, disjointFrom, holdersOf } from '../program/permissions.js';
import type { Expr, Variable } from '../program/program.js';
import { outerStatements } from '../program/walk.js';
import { spanKey } from '../syntax/source.js';
import { quoted, type Layer } from './layer.js';

function ghostNeverBlocks(step: Step, layer: number): Obligation[] {
  if (!mayBlock(step)) return [];
  const [thread, shared] = [threadAt(step), arbitrary()];
  const { name, span } = step;
  const help = 'ghost code only records what happens, and may not rule out an execution. Use `assert`, and prove it';
  const headline: Headline = { code: 'blocking', span, message: `the ghost code ${name} can block`, help };
  const explain = (): ReturnType<Obligation['explain']> =>
    explainWith(headline, [thread], shared, [], () => [['no choice gets past its `assume`']]);
  return [
    {
      code: 'blocking',
      claim: `${name} never blocks`,
      span,
      layer,
      owner: name,
      ...nonBlocking(thread, shared),
      explain,
    },
  ];
}

/** Afterwards, the holders are disjoint and have only what some holder had before. */
function conservesPermissions(step: Step, heldAfter: readonly Variable[], layer: number): Obligation[] {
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

/** `seen` holds the actions that an earlier layer has covered. */
export function stepObligations(layer: Layer, seen: Set<object>): Obligation[] {
  const { program, number } = layer;
  const specs = program.procedures.filter((p) => layer.disappears(p) && !p.spec.implicit).map(({ spec }) => spec);
  const actions = [...new Set([...program.actions, ...specs])].filter(
    (action) => !action.implicit && !seen.has(action) && seen.add(action),
  );
  const named = actions.flatMap((action) => {
    const step = stepOfAction(action);
    return [
      ...(action.ghost && !program.civl ? ghostNeverBlocks(step, number) : []),
      ...conservesPermissions(step, heldAtExit(action), number),
    ];
  });
  const inPlace = program.procedures.flatMap((procedure) =>
    outerStatements(procedure.body ?? []).flatMap((stmt) => {
      const moves = needsPermissionProof(stmt);
      if (stmt.kind !== 'ghost' && !moves) return [];
      const held = availabilityOf(procedure).before(stmt);
      const step = stepOfCode(quoted(stmt), stmt.span, [stmt], [...held]);
      // The concurrent program must keep its permissions apart without help from this layer's ghost state.
      const concrete = (variable: Variable): boolean =>
        stmt.kind === 'ghost' ||
        variable.layers.low < Math.max(number, 1) ||
        [...step.inputs, ...step.outputs].includes(variable);
      const own = { ...step, holds: step.holds.filter(concrete) };
      return [
        ...(stmt.kind === 'ghost' ? ghostNeverBlocks(step, number) : []),
        ...(moves && availabilityOf(procedure).reaches(stmt)
          ? conservesPermissions(own, [...availableAfter(stmt, held)].filter(concrete), number)
          : []),
      ];
    }),
  );
  return [...named, ...inPlace];
}
