// The first proof state of a program. Each step becomes an action, and each annotation an assert.
import { conjunctsOf, ref } from '../../core/build.js';
import { isJump, mapExits } from '../../core/exits.js';
import { flatten, localCopy } from '../../core/flatten.js';
import { globalsOf, readsOf, usesOld } from '../../core/footprint.js';
import { Names } from '../../core/names.js';
import {
  COMMITTED,
  topLayer,
  type Action,
  type Call,
  type Clause,
  type Procedure,
  type Program,
  type Stmt,
} from '../../core/program.js';
import { project } from '../../core/project.js';
import { renaming, substituteAll } from '../../core/substitute.js';
import { memoize } from '../../core/types.js';
import { allStatements, annotationsOf, isGhost, mapBodies, outerStatements } from '../../core/walk.js';
import type { Prover } from '../../logic/obligation.js';
import { proveLayers, type Findings, type Schedule } from '../layers/prove.js';
import { actionOf, endingAt, labeller } from './code.js';
import type { Unfit } from './reasons.js';
import { isClientOnly, soleEntry } from './sites.js';
import { seal, type Code, type ProofState } from './state.js';

/** What a script is about. Above the first layer, the procedures of lower ones have become their actions. */
export const topOf = memoize((whole: Program): Program =>
  topLayer(whole) > 1 ? project(whole, topLayer(whole), true) : whole,
);

export function unfitForScripts(whole: Program): Unfit[] {
  const { procedures, relies } = topOf(whole);
  if (relies.length > 0) return relies.map(({ span }) => ({ kind: 'rely', span }));
  return procedures.flatMap((procedure): Unfit[] => {
    const { layer, span, mover, inputs, outputs, locals, calls } = procedure;
    if (calls) return [{ kind: 'table of calls', span, procedure }];
    const summary = mover ? procedure.ensures : [];
    const places = [
      ...outerStatements(procedure.body ?? []).filter(isGhost),
      ...[...inputs, ...outputs, ...locals].filter(({ layers }) => layers.low >= Math.max(layer, 1)),
      ...annotationsOf(procedure).filter(
        (clause) => readsOf(clause.formula).has(COMMITTED) || (usesOld(clause.formula) && !summary.includes(clause)),
      ),
    ];
    return places.map((place) => ({ kind: 'ghost code', span: place.span ?? span }));
  });
}

/** An action that is an arm or a child runs as a procedure, so that it has a thread of its own. */
function threadFor(action: Action): Procedure {
  const { span } = action;
  const [inputs, outputs] = [action.inputs, action.outputs].map((list) => list.map((variable) => ({ ...variable })));
  const body: Stmt[] = [
    { kind: 'call', call: { callee: action, args: inputs.map(ref), results: outputs, span }, span },
  ];
  const common = { name: `Run_${action.name}`, inputs, outputs, locals: [], span };
  const spec: Action = { ...common, kind: 'action', body: [], implicit: true };
  return {
    ...common,
    kind: 'procedure',
    layer: 1,
    body,
    end: span,
    exported: false,
    spec,
    requires: [],
    ensures: [],
    measures: [],
    modifies: [],
  };
}

function codeOf(procedure: Procedure, source: Program, threads: Map<Action, Procedure>): Code {
  const checks = (clauses: readonly Clause[]): Stmt[] =>
    clauses.map(({ formula, span }) =>
      actionOf(
        conjunctsOf(formula).map((part) => ({ kind: 'assert', formula: part, span })),
        { span },
      ),
    );
  const actionIn = ({ callee }: Call): Action | undefined =>
    callee.kind === 'action' ? callee : callee.body ? undefined : callee.spec;
  const asThread = (call: Call): Call => {
    const action = actionIn(call);
    if (action && !threads.has(action)) threads.set(action, threadFor(action));
    return action ? { ...call, callee: threads.get(action)! } : call;
  };
  const step = (stmt: Stmt): Stmt => {
    const { body, locals } = flatten([stmt]);
    const unlabelled = (inner: readonly Stmt[]): Stmt[] =>
      inner.map((one) => ({ ...mapBodies(one, unlabelled), labels: undefined }));
    return actionOf(
      unlabelled(body),
      { span: stmt.span, labels: allStatements([stmt]).flatMap(({ labels }) => labels ?? []) },
      locals,
    );
  };
  const lower = (body: readonly Stmt[]): Stmt[] =>
    body.flatMap((stmt): readonly Stmt[] => {
      if (isJump(stmt)) return [stmt];
      switch (stmt.kind) {
        case 'yield':
          return checks(stmt.clauses);
        case 'hint':
          return checks([stmt.clause]);
        case 'if':
        case 'block':
          return [mapBodies(stmt, lower)];
        case 'while': {
          if (stmt.invariants.length === 0) return [mapBodies(stmt, lower)];
          const iteration = endingAt(
            lower(stmt.body),
            { kind: 'continue', target: stmt.target, span: stmt.span },
            'Iteration',
          );
          return [...checks(stmt.invariants), { ...stmt, body: [...iteration, ...checks(stmt.invariants)] }];
        }
        case 'par':
          return [{ ...stmt, arms: stmt.arms.map(asThread) }];
        case 'async':
          return [{ ...stmt, call: asThread(stmt.call) }];
        case 'call':
          return [actionIn(stmt.call) ? step({ ...stmt, call: { ...stmt.call, callee: actionIn(stmt.call)! } }) : stmt];
        default:
          return [step(stmt)];
      }
    });

  // A mover procedure's `ensures` is owed to `reduce proc`. What only clients must meet is given, and `qed` sees to `main`.
  const ensures = procedure.mover ? [] : procedure.ensures;
  const requires = isClientOnly(source)(procedure) || procedure === soleEntry(source) ? [] : procedure.requires;
  const lowered = mapExits(lower(procedure.body!), (jump) =>
    ensures.length > 0 ? [...checks(ensures), jump] : [jump],
  );
  const body = [...checks(requires), ...lowered, ...checks(ensures)];

  const names = new Names();
  for (const variable of [...procedure.inputs, ...procedure.outputs]) names.declare(variable, variable.name);
  const locals = procedure.locals.map((local) => ({
    ...localCopy(local, names.declare(local, local.name)),
    formerName: local.name,
  }));
  const fresh = labeller(body);
  let count = 0;
  const label = (statements: readonly Stmt[]): Stmt[] =>
    statements.map((stmt) => {
      const named =
        stmt.labels?.length || isJump(stmt) || stmt.kind === 'if' || stmt.kind === 'block'
          ? stmt
          : { ...stmt, labels: [fresh(`${procedure.name}_${++count}`)] };
      return named.kind === 'atomic' ? named : mapBodies(named, label);
    });
  return {
    locals,
    body: label(substituteAll(body, renaming(procedure.locals.map((local, index) => [local, locals[index]])))),
  };
}

/** The program must be fit for scripts. */
export function start(whole: Program, prover: Prover): ProofState {
  if (unfitForScripts(whole).length > 0) throw new Error('the program is not fit for scripts');
  const [source, top] = [topOf(whole), topLayer(whole)];
  const threads = new Map<Action, Procedure>();
  const procedures = source.procedures.filter(({ body }) => body);
  const code = new Map(procedures.map((procedure) => [procedure, codeOf(procedure, source, threads)]));
  for (const thread of threads.values()) code.set(thread, codeOf(thread, source, threads));
  const { globals } = project(source, top, false);
  const init = source.init.filter(({ formula }) => globalsOf(formula).every((global) => globals.includes(global)));
  const owed = [...source.invariants, ...procedures.filter(({ mover }) => mover)];
  return seal({
    source,
    unproved: top > 1 || whole.recursive?.length ? whole : undefined,
    prover,
    globals,
    used: globals,
    init,
    invariants: [],
    code,
    owed,
  });
}

/** Rule: the annotations of the lower layers show that the program refines its top layer, and its functions end. */
export async function proveBelow(
  state: ProofState,
  schedule: Pick<Schedule, 'pause' | 'isHopeless'> = {},
): Promise<{ state: ProofState; findings?: Findings }> {
  const { contents } = state;
  const { unproved, prover } = contents;
  if (!unproved) return { state };
  const findings = await proveLayers(
    unproved,
    prover,
    { pause: schedule.pause, isHopeless: schedule.isHopeless },
    topLayer(unproved),
  );
  return { state: findings.holds ? seal({ ...contents, unproved: undefined }) : state, findings };
}
