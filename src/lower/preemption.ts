// A script proves the top layer, where other threads can run between any two steps. So the procedures that it is about have
// no yields for the layers below. This adds them.
import { globalsTouched } from '../core/footprint.js';
import { covers, topLayer, type Draft, type Procedure, type Program, type Stmt } from '../core/program.js';
import { allStatements, bodiesOf, callsOf, mapBodies } from '../core/walk.js';

/** The lowest layer at which the statement is, or ends in, a step that needs a mover type. */
function firstLayerAsStep(stmt: Stmt): number | undefined {
  if (stmt.kind === 'while') return 1;
  if (callsOf(stmt).length > 0)
    return stmt.kind === 'async'
      ? undefined
      : Math.min(...callsOf(stmt).map(({ callee }) => (callee.kind === 'action' ? 1 : callee.layer + 1)));
  const isStep = stmt.kind === 'atomic' || bodiesOf(stmt).length === 0;
  const mayWait = allStatements([stmt]).some(({ kind }) => kind === 'assume' || kind === 'call');
  return isStep && (globalsTouched([stmt]).length > 0 || mayWait) ? 1 : undefined;
}

/** A yield of the source right before a step keeps its formula for that step. */
function preempted(body: readonly Stmt[], high: number): Stmt[] {
  return body.flatMap((stmt, index) => {
    const inner =
      stmt.kind === 'atomic' || stmt.kind === 'ghost' ? stmt : mapBodies(stmt, (part) => preempted(part, high));
    const [low, previous] = [firstLayerAsStep(stmt), body[index - 1]];
    if (low === undefined || low > high) return [inner];
    const yields = (layer: number): boolean =>
      previous?.kind === 'yield' && previous.layers.some((range) => covers(range, layer));
    const missing = Array.from({ length: high - low + 1 }, (_, offset) => low + offset).filter(
      (layer) => !yields(layer),
    );
    const layers =
      missing.length === high - low + 1 ? [{ low, high }] : missing.map((layer) => ({ low: layer, high: layer }));
    return missing.length > 0 ? [{ kind: 'yield' as const, layers, clauses: [], span: stmt.span }, inner] : [inner];
  });
}

export function yieldBelowTop(program: Program): Program {
  const top = topLayer(program);
  // Calls refer to the procedure itself, so it changes in place.
  for (const procedure of program.procedures as readonly Draft<Procedure>[])
    if (procedure.layer === top && procedure.body) procedure.body = preempted(procedure.body, top - 1);
  return program;
}
