// The last rule: the program that is left is plainly right.
import { ref } from '../../core/build.js';
import { flatten } from '../../core/flatten.js';
import { globalsTouched } from '../../core/footprint.js';
import { linearizabilityGaps, statesLinearizability, type Gap } from '../../core/linearizable.js';
import { disjointFrom, holdersOf } from '../../core/permissions.js';
import { covers, entryPoints, isMain, topLayer, type Procedure, type Stmt } from '../../core/program.js';
import { project } from '../../core/project.js';
import { outerStatements } from '../../core/walk.js';
import { gateOf, run, stepOfAction, viewOf } from '../../logic/action.js';
import { and, implies } from '../../logic/simplify.js';
import { TRUE } from '../../logic/term.js';
import { arbitrary } from '../../logic/translate.js';
import { actionKeepsPermissions, statementKeepsPermissions } from '../conservation.js';
import { coexist, threadAt } from '../threads.js';
import { consequence } from './abstraction.js';
import { actionOf, endingAt, fused } from './code.js';
import { assertsOf, mapAsserts, type GateObligation } from './flow.js';
import { soleAction } from './procedures.js';
import type { ScriptObligation } from './reasons.js';
import { simulation } from './simulation.js';
import {
  calleesOf,
  handsOut,
  invariantOf,
  reachable,
  runningIn,
  runningSites,
  siteOf,
  sitesIn,
  soleEntry,
  type Site,
} from './sites.js';
import { demand, holds, Refused, type Contents, type ProofState } from './state.js';

/** For each assert of the action: it follows from the invariants, and from the asserts before it. */
export function gateObligations({ invariants }: Contents, { action, step }: Site): GateObligation[] {
  const [thread, shared] = [threadAt(step), arbitrary()];
  const { checks } = run(step, viewOf(thread.own, shared));
  const setting = and([invariantOf(invariants)(shared), coexist([thread], shared)]);
  return assertsOf(action).map((assert, index) => ({
    reason: { kind: 'script gate', gate: { action, index }, assert, step, threads: [thread], shared },
    span: assert.span,
    owner: step.name,
    hypothesis: setting,
    goal: implies(and(checks.slice(0, index).map((check) => check.holds)), checks[index].holds),
  }));
}

/** Whether the procedure's gates are its clients' business, as far as its specification says so. */
export function leavesGatesToClients(contents: Contents, procedure: Procedure): boolean {
  const called = [...runningIn(contents)].some((caller) =>
    calleesOf(contents.code.get(caller)!.body).includes(procedure),
  );
  return !procedure.spec.implicit && !isMain(procedure) && !called;
}

/** The procedure's one action is simulated by its specification, on all variables that the specification can see. */
function refinement(contents: Contents, procedure: Procedure): ScriptObligation[] {
  const { name, spec, inputs, outputs, requires, end: span } = procedure;
  const action = soleAction(contents, procedure);
  if (!action) throw new Refused('qed', { kind: 'not one action', procedure });
  const lost = globalsTouched(spec.body).find(
    (global) => contents.used.includes(global) && !contents.globals.includes(global),
  );
  if (lost) throw new Refused('qed', { kind: 'hidden', procedure, variable: lost });
  const call = flatten([{ kind: 'call', call: { callee: spec, args: inputs.map(ref), results: outputs, span }, span }]);
  const promised = requires.map(({ formula }): Stmt => ({ kind: 'assert', formula, span }));
  const whole = actionOf([...promised, ...call.body], { span: spec.span, labels: [spec.name] }, call.locals);
  const stepOf = (...code: readonly Stmt[]): Site['step'] =>
    siteOf(contents, procedure, fused(code), new Set(outputs)).step;
  const concrete = { ...stepOf(actionOf([], action), ...endingAt([action], { kind: 'return', span }, name)), name };
  const hidden = contents.globals.filter(
    (global) => !contents.source.globals.includes(global) || !covers(global.layers, topLayer(contents.source) + 1),
  );
  // Nobody answers for the gate of `main`, so it must hold like any other.
  const own = isMain(procedure)
    ? gateObligations(contents, siteOf(contents, procedure, whole, new Set(outputs))).slice(promised.length)
    : [];
  const abstract = isMain(procedure) ? mapAsserts(whole, () => []) : whole;
  return [...own, ...simulation(concrete, stepOf(abstract), contents.invariants, spec.name, hidden)];
}

function leavesGate({ spec }: Procedure): boolean {
  return gateOf(run(stepOfAction(spec), arbitrary())) !== TRUE;
}

/**
 * Clients are trusted to pass disjoint permissions, so those that they are handed must be real. The specifications can show
 * that, if they account for every change of a linear global. Otherwise each step of the source must.
 */
async function demandPermissions(contents: Contents): Promise<void> {
  const { source, code } = contents;
  if (!source.procedures.some(handsOut)) return;
  const program = project(source, topLayer(source), true);
  const linear = program.globals.filter((global) => global.linear);
  const apart = linear.flatMap((global, index) =>
    disjointFrom(holdersOf([global]), holdersOf(linear.slice(0, index))).map((formula) => ({
      formula,
      span: global.span!,
    })),
  );
  const initially = consequence(source.init, apart, 'init');
  const entries = entryPoints(source);
  const silent = entries.filter(({ spec }) => spec.implicit);
  const running = reachable(silent, (procedure) => code.get(procedure)!.body);
  const accounted =
    !silent.some(handsOut) &&
    linear.every((global) => contents.globals.includes(global) || !contents.used.includes(global)) &&
    ![...sitesIn(contents).values()].some(
      ({ procedure, step }) => running.has(procedure) && step.writes.some((global) => global.linear),
    );
  const specified = entries.flatMap(({ spec }) => (spec.implicit ? [] : actionKeepsPermissions(spec)));
  if (accounted && (await holds(contents, [...initially, ...specified]))) return;
  const actions = [...program.actions, ...program.procedures.flatMap(({ body, spec }) => (body ? [] : spec))];
  await demand(contents, 'qed', [
    ...initially,
    ...actions.flatMap((action) => actionKeepsPermissions(action)),
    ...program.procedures.flatMap((procedure) =>
      outerStatements(procedure.body ?? []).flatMap((stmt) =>
        statementKeepsPermissions(procedure, stmt, topLayer(source)),
      ),
    ),
  ]);
}

export interface Closed {
  readonly linearizable: boolean;
  readonly gaps: readonly Gap[];
}

/**
 * Rule: the proof is done when each procedure with `refines` is one action that its specification simulates, and every
 * other gate follows from the invariants. Returns whether the exported procedures are then linearizable.
 */
export async function close({ contents }: ProofState): Promise<Closed> {
  const { code, owed, source } = contents;
  if (contents.unproved) throw new Refused('qed', { kind: 'lower layers owed' });
  const [debt] = owed;
  if (debt)
    throw new Refused(
      'qed',
      'formula' in debt ? { kind: 'invariant owed', fact: debt } : { kind: 'contract owed', procedure: debt },
    );
  const measured = [...code.values()]
    .flatMap(({ body }) => outerStatements(body))
    .find((stmt) => stmt.kind === 'while' && stmt.measures.length > 0);
  if (measured) throw new Refused('qed', { kind: 'measure owed', stmt: measured });
  const specified = [...code.keys()].filter(({ spec }) => !spec.implicit);
  const refinements = specified.flatMap((procedure) => refinement(contents, procedure));
  const gates = runningSites(contents).flatMap((site) =>
    leavesGatesToClients(contents, site.procedure) ? [] : gateObligations(contents, site),
  );
  await demand(contents, 'qed', [
    ...refinements,
    ...gates,
    ...consequence(contents.init, soleEntry(source)?.requires ?? [], 'init'),
  ]);

  await demandPermissions(contents);
  const exported = source.procedures.filter((procedure) => procedure.exported);
  const seen = new Set(exported.flatMap(({ spec }) => globalsTouched(spec.body)));
  const disturbs = (roots: readonly Procedure[]): Site | undefined => {
    const running = reachable(roots, (procedure) => code.get(procedure)!.body);
    return [...sitesIn(contents).values()].find(
      ({ procedure, step }) => running.has(procedure) && step.writes.some((global) => seen.has(global)),
    );
  };
  // Clients judge their gates by the specifications, and a procedure without one is taken to do nothing.
  const unannounced = disturbs(
    [...code.keys()].filter((procedure) => (procedure.exported || isMain(procedure)) && procedure.spec.implicit),
  );
  if (unannounced && exported.some(leavesGate))
    throw new Refused('qed', { kind: 'unannounced change', procedure: unannounced.procedure });
  const gaps = linearizabilityGaps(source, (main) => disturbs([main])?.step.writes ?? []);
  return { linearizable: statesLinearizability(source, gaps), gaps };
}
