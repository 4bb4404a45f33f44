// What single actions owe: ghost code never blocks, and no action forges a permission.
import { actionKeepsPermissions, statementKeepsPermissions } from '../conservation.js';
import { nonBlocking } from '../movers/conditions.js';
import { explainWith, type Headline } from '../../explain/steps.js';
import { mayBlock } from '../movers/table.js';
import { threadAt } from '../threads.js';
import { quoted, stepOfAction, stepOfCode, type Step } from '../../logic/action.js';
import type { Obligation } from '../../logic/obligation.js';
import { arbitrary } from '../../logic/translate.js';
import { availabilityOf } from '../../core/linearity.js';
import { outerStatements } from '../../core/walk.js';
import type { Layer } from './layer.js';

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
      ...actionKeepsPermissions(action, number),
    ];
  });
  const inPlace = program.procedures.flatMap((procedure) =>
    outerStatements(procedure.body ?? []).flatMap((stmt) => {
      const own = statementKeepsPermissions(procedure, stmt, number);
      if (stmt.kind !== 'ghost') return own;
      const held = availabilityOf(procedure).before(stmt);
      return [...ghostNeverBlocks(stepOfCode(quoted(stmt), stmt.span, [stmt], [...held]), number), ...own];
    }),
  );
  return [...named, ...inPlace];
}
