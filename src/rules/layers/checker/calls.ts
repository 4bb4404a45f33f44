// Instruments `call`, `par` and `async`.
import { ref, TRUE } from '../../../core/build.js';
import { globalsOf } from '../../../core/footprint.js';
import { availabilityOf, availableAfter } from '../../../core/linearity.js';
import { holdersOf, type Holder } from '../../../core/permissions.js';
import type { Stmt, StmtOf, Variable } from '../../../core/program.js';
import { callsOf } from '../../../core/walk.js';
import { stepOfAction } from '../../../logic/action.js';
import { hasGate } from '../../movers/table.js';
import { isAtomicCall } from '../layer.js';
import { isRecursiveCall } from '../structure.js';
import { Arm } from './arm.js';
import type { Frame } from './frame.js';
import type { Known } from './grounds.js';
import { startWaiting } from './rely.js';

/** The holders of permissions once the given arms have finished and the others have not begun. */
function holdersAfter(frame: Frame, stmt: Stmt, finished: readonly Arm[]): Holder[] {
  const arms = finished.map(({ call }) => ({ ...call, results: [] }));
  const available = availableAfter(
    { kind: 'par', arms, span: stmt.span },
    availabilityOf(frame.procedure).before(stmt),
  );
  return [...holdersOf(available), ...finished.flatMap((arm) => arm.holders('outputs'))];
}

export function instrumentCalls(frame: Frame, stmt: StmtOf<'call' | 'par'>, measureAtEntry?: Variable): void {
  const { code, environment, procedure } = frame;
  const arms: Arm[] = [];
  for (const call of callsOf(stmt)) arms.push(new Arm(frame, call, stmt.kind === 'par' ? [...arms] : undefined));
  const atomic = arms.filter(({ call }) => isAtomicCall(call));
  const threads = arms.filter((arm) => !atomic.includes(arm));
  const leading = threads.length > 0 ? arms.slice(0, arms.indexOf(threads[0])) : arms;
  if (stmt.kind === 'par') environment.armSelves.push(...atomic.map((arm) => arm.self));

  // An arm can fail while one before it blocks or never returns, so each gate is also checked before any arm runs.
  for (const arm of atomic.filter((candidate) => frame.provesGates && candidate !== arms[0])) {
    const { callee } = arm.call;
    if (callee.kind === 'procedure') arm.assertRequires();
    else if (hasGate(stepOfAction(callee))) code.aside(() => arm.runAction(callee));
  }
  const run = (arm: Arm, finished: readonly Arm[]): void => {
    const { callee, span } = arm.call;
    if (measureAtEntry && callee.kind === 'procedure' && isRecursiveCall(procedure, callee)) {
      for (const measure of callee.measures.filter(({ trusted }) => !trusted))
        frame.assertDecrease(ref(measureAtEntry), arm.formula(measure), measure, span, 'recursion');
    }
    arm.runAtomically();
    environment.assumeDisjoint(holdersAfter(frame, stmt, [...finished, arm]));
  };
  leading.forEach((arm, index) => run(arm, leading.slice(0, index)));
  if (threads.length > 0) {
    frame.suspend(stmt, stmt.span, holdersAfter(frame, stmt, leading));
    for (const arm of threads) arm.assertRequires();
    const relied = startWaiting(frame.layer, code, 'at_call');
    runProcedures(frame, threads, stmt.kind === 'call' ? threads[0] : threads.find(({ call }) => call.commit), relied);
    const finished = [...leading, ...threads];
    // The arms of a `par` are other threads. A callee is this one, and its steps need not keep this thread's relies.
    const waited = stmt.kind === 'par';
    frame.resume(
      stmt.span,
      [...threads.map((arm) => arm.contract('ensures')), ...(waited ? [relied] : [])],
      holdersAfter(frame, stmt, finished),
      frame.layer.solitude.changedBy(stmt),
      { why: 'returned', callees: threads.map(({ call }) => call.callee), waited },
    );
    for (const arm of atomic.filter((candidate) => !leading.includes(candidate))) {
      run(arm, finished);
      finished.push(arm);
    }
  }
  const results = arms.flatMap((arm) =>
    arm.call.results.flatMap((result, index) => (result ? [[result, arm.outputs[index]]] : [])),
  );
  code.assign(
    results.map(([result]) => result),
    results.map(([, output]) => ref(output)),
  );
  if (threads.length > 0 && results.length > 0)
    code.mark({ kind: 'stored', span: stmt.span, variables: results.map(([result]) => result) });
}

/** For a caller that is checked for refinement, a callee of its own layer is a fragment that runs the callee's action. */
function runProcedures(frame: Frame, arms: readonly Arm[], committing: Arm | undefined, relied: Known): void {
  const { code, refinement } = frame;
  const specified = refinement ? arms.filter(({ procedure }) => !procedure.spec.implicit) : [];
  const unmarked = specified.filter((arm) => arm !== committing);
  for (const arm of unmarked) {
    code.aside(() => {
      arm.reachCommit();
      // Beside an arm that commits, the caller's gate may be gone already.
      if (!committing) refinement!.assumeGate();
      arm.runAction(arm.procedure.spec, true, 'callee');
      arm.assertInvisible('arm');
    });
  }
  // The committing arm goes first, so that its check does not depend on the others returning.
  for (const arm of [...specified.filter((candidate) => candidate === committing), ...unmarked]) {
    arm.reachCommit();
    if (arm === committing) refinement!.assumeGate();
    arm.runAction(arm.procedure.spec, arm === committing, 'callee');
    if (arm === committing) refinement!.endFragment(arm.call.span);
  }
  for (const arm of arms) {
    if (!specified.includes(arm)) code.havoc(arm.outputs);
    arm.chooseOld(relied);
  }
}

export function instrumentAsync(frame: Frame, stmt: StmtOf<'async'>, inLoop: boolean): void {
  const { code, environment } = frame;
  const child = new Arm(frame, stmt.call, []);
  const { callee, span } = stmt.call;
  if (callee.kind === 'action') {
    // The child is a thread of one fragment, which starts in any state that the invariants allow.
    return code.aside(() => {
      environment.preempt(span, { why: 'child starts' });
      environment.startFragment(child.holders('entry'));
      child.runAction(callee, true, 'child');
      child.assertInvisible('child');
      environment.endFragment(span, child.holders('outputs'), false, { action: callee, self: child.self });
    });
  }
  child.assertRequires(
    callee.requires.filter(
      ({ formula }) => !frame.layer.conventions.yieldsAtBoundaries || globalsOf(formula).length === 0,
    ),
  );
  const { pending, record, requires } = frame.spawns.get(stmt)!;
  // A loop starts many children; following an arbitrary one covers them all.
  if (requires.length > 0)
    code.branch(inLoop ? undefined : TRUE, () =>
      code.assign([pending, ...record], [TRUE, child.self, ...child.inputs.map(ref)]),
    );
  if (!frame.refinement || callee.spec.implicit) return;
  code.aside(() => {
    child.reachCommit();
    child.runAction(callee.spec, true, 'callee');
    child.assertInvisible('child');
  });
}
