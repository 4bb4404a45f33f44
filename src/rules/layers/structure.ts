// The rules of a layer that need no solver: `modifies`, recursion of mover procedures, and arms that follow a procedure.
import { gateOf, run, stepOfAction } from '../../logic/action.js';
import { occurring } from '../../logic/term.js';
import { arbitrary } from '../../logic/translate.js';
import { globalsOf, globalsWritten } from '../../core/footprint.js';
import type { Call, Procedure, Variable } from '../../core/program.js';
import { memoize } from '../../core/types.js';
import { bodiesOf, callsOf, outerStatements } from '../../core/walk.js';
import type { Diagnostic } from '../../source/diagnostic.js';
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

function moverProcedureFaults(procedure: Procedure): Diagnostic[] {
  const { name, mover, modifies, measures, span } = procedure;
  const steps = outerStatements(procedure.body ?? []).filter(
    (stmt) => bodiesOf(stmt).length === 0 || stmt.kind === 'atomic' || stmt.kind === 'ghost',
  );
  const faults = steps.flatMap((stmt) =>
    globalsWritten([stmt])
      .filter((global) => !modifies.includes(global))
      .map((global): Diagnostic => ({
        code: 'mover',
        span: stmt.span,
        message: `${name} writes \`${global.name}\`, which its \`modifies\` does not list`,
        parties: [{ span, label: 'declared here' }],
        help: `add \`modifies ${global.name};\``,
      })),
  );
  const recursive = moverCalls(procedure).find(
    ({ callee }) => isRecursiveCall(procedure, callee) && !callee.terminates,
  );
  if (!recursive || mover === 'right' || measures.length > 0) return faults;
  const message = `the recursion of ${name} must be proved to end: a ${mover} mover must always finish`;
  const parties = [{ span: recursive.span, label: 'the recursive call' }];
  const help = procedure.ownYields
    ? 'have it trusted: mark the callee `{:terminates}`'
    : 'add `decreases e;` to the procedure';
  return [...faults, { code: 'termination', span, message, parties, help }];
}

/** Such an arm can fail in any state that the procedure arms pass through, and the proof sees only the last. */
function trailingArmFaults(procedure: Procedure, layer: number): Diagnostic[] {
  return outerStatements(procedure.body ?? []).flatMap((stmt) => {
    const first = stmt.kind === 'par' ? stmt.arms.findIndex((arm) => !isAtomicCall(arm)) : -1;
    const trailing = first < 0 ? [] : callsOf(stmt).slice(first).filter(isAtomicCall);
    return trailing.flatMap((arm): Diagnostic[] => {
      const [global] = gateGlobals(arm);
      if (!global) return [];
      const message = `the gate of ${arm.callee.name} depends on \`${global.name}\`, so at layer ${layer} it can fail while an earlier arm is running`;
      const help =
        'if it is a left mover, put it before the procedure arms; otherwise wrap it in a procedure of this layer';
      return [{ code: 'gate', span: arm.span, message, parties: [{ span: arm.callee.span, label: 'its gate' }], help }];
    });
  });
}

export function structuralFaults({ program, number }: Layer): Diagnostic[] {
  return program.procedures.flatMap((procedure) => [
    ...(procedure.mover ? moverProcedureFaults(procedure) : []),
    ...trailingArmFaults(procedure, number),
  ]);
}
