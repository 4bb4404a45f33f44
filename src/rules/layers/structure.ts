// The rules of a layer that need no solver: `modifies`, recursion of mover procedures, and arms that follow a procedure.
import { globalsOf, globalsWritten } from '../../core/footprint.js';
import type { Call, Procedure, Variable } from '../../core/program.js';
import { memoize } from '../../core/types.js';
import { bodiesOf, callsOf, outerStatements } from '../../core/walk.js';
import { gateOf, run, stepOfAction } from '../../logic/action.js';
import { occurring } from '../../logic/term.js';
import { arbitrary } from '../../logic/translate.js';
import type { Fault } from './faults.js';
import { isAtomicCall, type Layer } from './layer.js';

function moverCalls(procedure: Procedure): (Call & { callee: Procedure })[] {
  const calls = outerStatements(procedure.body ?? []).flatMap(callsOf);
  return calls.filter(
    (call): call is Call & { callee: Procedure } => call.callee.kind === 'procedure' && isAtomicCall(call),
  );
}

const reachedFrom = memoize((procedure: Procedure): ReadonlySet<Procedure> => {
  const reached = new Set([procedure]);
  for (const caller of reached) for (const { callee } of moverCalls(caller)) reached.add(callee);
  return reached;
});

/** Whether a call between mover procedures can lead back to its caller. */
export function isRecursiveCall(caller: Procedure, callee: Procedure): boolean {
  return caller.mover !== undefined && reachedFrom(callee).has(caller);
}

function gateGlobals({ callee }: Call): Variable[] {
  if (callee.kind === 'procedure') return callee.requires.flatMap(({ formula }) => globalsOf(formula));
  const [step, state] = [stepOfAction(callee), arbitrary()];
  const gate = gateOf(run(step, state));
  return step.reads.filter((global) => occurring([state(global)], gate).length > 0);
}

/** Rule: a mover procedure writes only its `modifies`, and its recursion ends unless it only moves right. */
function moverProcedureFaults(procedure: Procedure): Fault[] {
  const { mover, modifies, measures, span } = procedure;
  const steps = outerStatements(procedure.body ?? []).filter(
    (stmt) => bodiesOf(stmt).length === 0 || stmt.kind === 'atomic' || stmt.kind === 'ghost',
  );
  const faults = steps.flatMap((stmt) =>
    globalsWritten([stmt])
      .filter((global) => !modifies.includes(global))
      .map((global): Fault => ({ kind: 'unlisted write', procedure, span: stmt.span, global })),
  );
  const call = moverCalls(procedure).find(
    ({ callee }) => isRecursiveCall(procedure, callee) && !callee.measures.some(({ trusted }) => trusted),
  );
  const ends = !call || mover === 'right' || measures.some(({ trusted }) => !trusted);
  return ends ? faults : [...faults, { kind: 'endless recursion', procedure, span, call }];
}

/** Rule: the gate of an arm after a procedure reads no global. The proof sees only the last state that it could fail in. */
function trailingArmFaults(procedure: Procedure): Fault[] {
  return outerStatements(procedure.body ?? []).flatMap((stmt) => {
    const first = stmt.kind === 'par' ? stmt.arms.findIndex((arm) => !isAtomicCall(arm)) : -1;
    const trailing = first < 0 ? [] : callsOf(stmt).slice(first).filter(isAtomicCall);
    return trailing.flatMap((arm) =>
      gateGlobals(arm)
        .slice(0, 1)
        .map((global): Fault => ({ kind: 'late gate', procedure, span: arm.span, arm, global })),
    );
  });
}

export function structuralFaults({ program }: Layer): Fault[] {
  return program.procedures.flatMap((procedure) => [
    ...(procedure.mover ? moverProcedureFaults(procedure) : []),
    ...trailingArmFaults(procedure),
  ]);
}
