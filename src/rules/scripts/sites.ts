// The actions of a proof state as steps, and their mover types.
import { FALSE, generated } from '../../core/build.js';
import { exitsOf, mapExits, recordExits, type Jump } from '../../core/exits.js';
import { globalsWritten } from '../../core/footprint.js';
import { givesUp, heldAtEntry, heldAtExit } from '../../core/linearity.js';
import { liveBefore, type Live } from '../../core/liveness.js';
import { entryPoints, isMain, type Fact, type Procedure, type Program, type Stmt } from '../../core/program.js';
import { INT, memoize } from '../../core/types.js';
import { callsOf, outerStatements } from '../../core/walk.js';
import { stepOfCode, type Step } from '../../logic/action.js';
import { and } from '../../logic/simplify.js';
import { translate } from '../../logic/translate.js';
import type { Invariant } from '../movers/conditions.js';
import { MoverConditions, MoverTable, type MoverObligation } from '../movers/table.js';
import type { Side } from '../movers/types.js';
import { assuming, isAction, labelOf } from './code.js';
import type { ScriptObligation } from './reasons.js';
import { Refused, type ActionStmt, type Contents } from './state.js';

export function calleesOf(body: readonly Stmt[]): Procedure[] {
  return outerStatements(body)
    .flatMap(callsOf)
    .flatMap(({ callee }) => (callee.kind === 'procedure' ? [callee] : []));
}

export function reachable(
  roots: readonly Procedure[],
  bodyOf: (procedure: Procedure) => readonly Stmt[],
): Set<Procedure> {
  const reached = new Set(roots);
  for (const procedure of reached) calleesOf(bodyOf(procedure)).forEach((callee) => reached.add(callee));
  return reached;
}

/** Whether only clients call the procedure, so that its inputs are as they promise. */
export const isClientOnly = memoize((source: Program) => {
  const called = new Set(source.procedures.flatMap(({ body }) => calleesOf(body ?? [])));
  return (procedure: Procedure): boolean => procedure.exported && !isMain(procedure) && !called.has(procedure);
});

/** A `main` that starts in the initial state, because nothing calls it and no client can run before it. */
export function soleEntry({ procedures }: Program): Procedure | undefined {
  const main = procedures.find(isMain);
  return procedures.some(({ exported, body }) => exported || calleesOf(body ?? []).includes(main!)) ? undefined : main;
}

/** The procedures that can run. One that the source never calls counts, so that its proof means something. */
export const runningIn = memoize(({ source, code }: Contents): ReadonlySet<Procedure> => {
  const used = reachable(entryPoints(source), ({ body }) => body ?? []);
  const roots = source.procedures.filter(
    (procedure) => code.has(procedure) && (procedure.exported || isMain(procedure) || !used.has(procedure)),
  );
  return reachable(roots, (procedure) => code.get(procedure)!.body);
});

/** Which way an action leaves: 0 if it runs to its end. */
export const EXIT = generated('exit', INT);

let exitCount = 0;
const exitBase = memoize<object, number>(() => (exitCount += 2));

export function exitNumber(jump: Jump): number {
  return jump.kind === 'return' ? 1 : exitBase(jump.target) + Number(jump.kind === 'continue');
}

/** Whether it gives its client a permission that the client did not have. */
export function handsOut(procedure: Procedure): boolean {
  return procedure.exported && heldAtExit(procedure).some((held) => !heldAtEntry(procedure).includes(held));
}

const promisedBy = memoize((source: Program) =>
  memoize((procedure: Procedure): Pick<Step, 'holds' | 'given'> => {
    if (!isClientOnly(source)(procedure)) return { holds: [] };
    const keeps = !givesUp(procedure, 'linear_in') && !source.procedures.some((other) => givesUp(other, 'linear'));
    // What the specification puts into a global, a client can take out again while the call still runs.
    const stores = globalsWritten(procedure.spec.body).some(({ linear }) => linear) && source.procedures.some(handsOut);
    const held = heldAtEntry(procedure).filter(({ linear }) => !stores || linear!.mode !== 'linear_in');
    return { holds: keeps ? held : [], given: procedure.requires.map(({ formula }) => formula) };
  }),
);

/** An action in its place. */
export interface Site {
  readonly procedure: Procedure;
  readonly action: ActionStmt;
  /** The locals that can still matter afterwards. Only these count as its outputs. */
  readonly live: Live;
  readonly step: Step;
}

const knownSteps = memoize<ActionStmt, { readonly procedure: Procedure; readonly step: Step }[]>(() => []);

export function siteOf({ source }: Contents, procedure: Procedure, action: ActionStmt, live: Live): Site {
  const code = exitsOf([action]).length > 0 ? recordExits([action], EXIT, exitNumber) : [action];
  const whole = stepOfCode(labelOf(action), action.span, code);
  const outputs = whole.outputs.filter((output) => output === EXIT || live.has(output));
  // The same step is the same object, so that what was proved of it is found again.
  const same = knownSteps(action).find(
    (known) =>
      known.procedure === procedure &&
      known.step.outputs.length === outputs.length &&
      outputs.every((v) => known.step.outputs.includes(v)),
  );
  if (same) return { procedure, action, live, step: same.step };
  const needed = liveBefore([action], live);
  const inputs = whole.inputs.filter((input) => needed.has(input));
  const step: Step = { ...whole, ...promisedBy(source)(procedure), inputs, outputs, linearGlobals: false };
  knownSteps(action).push({ procedure, step });
  return { procedure, action, live, step };
}

/** What matters after each action and at the head of each loop. */
export const livenessIn = memoize(({ code }: Contents): ReadonlyMap<Stmt, Live> => {
  const liveness = new Map<Stmt, Live>();
  for (const [{ outputs }, { body }] of code)
    liveBefore(body, new Set(outputs), (stmt, live) => liveness.set(stmt, live));
  return liveness;
});

export const sitesIn = memoize((contents: Contents): ReadonlyMap<Stmt, Site> => {
  const sites = [...contents.code].flatMap(([procedure, { body }]) =>
    outerStatements(body)
      .filter(isAction)
      .map((action) => siteOf(contents, procedure, action, livenessIn(contents).get(action)!)),
  );
  return new Map(sites.map((site) => [site.action, site]));
});

export function siteAt(contents: Contents, stmt: Stmt): Site {
  const site = sitesIn(contents).get(stmt);
  if (!site) throw new Refused('lookup', { kind: 'no action', stmt });
  return site;
}

export function runningSites(contents: Contents): Site[] {
  return [...sitesIn(contents).values()].filter(({ procedure }) => runningIn(contents).has(procedure));
}

export function invariantOf(invariants: readonly Fact[]): Invariant {
  return (shared) => and(invariants.map(({ formula }) => translate(formula, shared)));
}

// Pairs that a step leaves alone keep their conditions, for as long as the invariants stay the same.
const conditionsUnder = memoize((invariants: readonly Fact[]) => new MoverConditions(invariantOf(invariants)));

export const moversIn = memoize(
  (contents: Contents) =>
    new MoverTable(
      runningSites(contents).map(({ step }) => step),
      undefined,
      conditionsUnder(contents.invariants),
    ),
);

const goingOn = memoize((action: ActionStmt): ActionStmt => ({
  ...action,
  body: mapExits(action.body, ({ span }) => [assuming(FALSE, span)]),
}));

/** What it takes for an action to move towards its neighbour. A run that jumps out never meets the next, so it need not move. */
export function toMove(contents: Contents, { procedure, action, live, step }: Site, side: Side): MoverObligation[] {
  const moving =
    side === 'right' && step.outputs.includes(EXIT) ? siteOf(contents, procedure, goingOn(action), live).step : step;
  return moversIn(contents).obligations(moving, side);
}

/** The same without non-blocking, for iterations that are moved once they have happened. */
export function toCommute(contents: Contents, step: Step, side: Side): ScriptObligation[] {
  return moversIn(contents)
    .obligations(step, side)
    .filter(({ reason }) => reason.condition !== 'non-blocking');
}
