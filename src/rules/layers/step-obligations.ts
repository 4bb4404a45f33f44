// What single actions owe: ghost code never blocks, and no action forges a permission.
import { availabilityOf } from '../../core/linearity.js';
import { outerStatements } from '../../core/walk.js';
import { quoted, stepOfAction, stepOfCode, type Step } from '../../logic/action.js';
import type { Obligation } from '../../logic/obligation.js';
import { arbitrary, type Valuation } from '../../logic/translate.js';
import { actionKeepsPermissions, statementKeepsPermissions, type ConservationReason } from '../conservation.js';
import { nonBlocking } from '../movers/conditions.js';
import { mayBlock } from '../movers/table.js';
import { threadAt, type Thread } from '../threads.js';
import type { Layer } from './layer.js';

export interface GhostReason {
  readonly kind: 'ghost';
  readonly thread: Thread;
  readonly shared: Valuation;
}

function ghostNeverBlocks(step: Step, layer: number): Obligation<GhostReason>[] {
  if (!mayBlock(step)) return [];
  const [thread, shared] = [threadAt(step), arbitrary()];
  return [
    {
      reason: { kind: 'ghost', thread, shared },
      span: step.span,
      layer,
      owner: step.name,
      ...nonBlocking(thread, shared),
    },
  ];
}

/** `seen` holds the actions that an earlier layer has covered. */
export function stepObligations(layer: Layer, seen: Set<object>): Obligation<GhostReason | ConservationReason>[] {
  const { program, number } = layer;
  const specs = program.procedures.filter((p) => layer.disappears(p) && !p.spec.implicit).map(({ spec }) => spec);
  const actions = [...new Set([...program.actions, ...specs])].filter(
    (action) => !action.implicit && !seen.has(action) && seen.add(action),
  );
  const named = actions.flatMap((action) => {
    const step = stepOfAction(action);
    return [
      ...(action.ghost && !program.conventions.trustsPrimitives ? ghostNeverBlocks(step, number) : []),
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
