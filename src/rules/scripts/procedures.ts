// The rules for calls: inlining, and parallel arms.
import { differ, generated, isTrue, nobody, ref } from '../../core/build.js';
import { flatten, isSmall, localCopy } from '../../core/flatten.js';
import { footprintOf } from '../../core/footprint.js';
import { liveBefore } from '../../core/liveness.js';
import { Names } from '../../core/names.js';
import {
  isMain,
  SELF,
  type Action,
  type Call,
  type Expr,
  type Procedure,
  type Stmt,
  type StmtOf,
  type Variable,
} from '../../core/program.js';
import { pairUp, substituteAll } from '../../core/substitute.js';
import { THREAD } from '../../core/types.js';
import { callsOf } from '../../core/walk.js';
import { gateOf, run, stepOfAction } from '../../logic/action.js';
import { reify } from '../../logic/reify.js';
import { arbitrary } from '../../logic/translate.js';
import { moverOf, moverOfArms, SIDES, type Side } from '../movers/types.js';
import { actionOf, assuming, copied, endingAt, isAction, labeller, labelOf } from './code.js';
import type { ScriptObligation } from './reasons.js';
import { ownerOf } from './reduction.js';
import { calleesOf, moversIn, siteAt } from './sites.js';
import { demand, holds, Refused, replaced, seal, type ActionStmt, type Contents, type ProofState } from './state.js';

export function assigning(targets: readonly Variable[], values: readonly Expr[], { span }: Pick<Stmt, 'span'>): Stmt[] {
  return targets.length > 0 ? [{ kind: 'assign', targets: targets.map(ref), values, span }] : [];
}

/** Stores the outputs in those results that the call keeps. */
function storing(results: Call['results'], outputs: readonly Variable[], at: Pick<Stmt, 'span'>): Stmt[] {
  return assigning(
    results.filter((result) => result !== undefined),
    outputs.filter((_, index) => results[index]).map(ref),
    at,
  );
}

/** Rule: a call may be replaced by the body that it calls. A procedure without `refines` goes once nothing calls it. */
export function inlineCall({ contents }: ProofState, stmt: StmtOf<'call'>): ProofState {
  const caller = ownerOf(contents, stmt);
  const { args, results } = stmt.call;
  const callee = stmt.call.callee as Procedure;
  const [outer, inner] = [contents.code.get(caller)!, contents.code.get(callee)!];
  const names = new Names();
  for (const variable of [...caller.inputs, ...caller.outputs, ...outer.locals]) names.declare(variable, variable.name);
  const passed = callee.inputs.filter((_, index) => !isSmall(args[index]));
  const own = [...passed, ...callee.outputs, ...inner.locals];
  const copies = own.map((v) => ({ ...localCopy(v, names.declare({}, v.name)), formerName: v.formerName ?? v.name }));
  const copyOf = (variable: Variable): Variable => copies[own.indexOf(variable)];
  const actuals = new Map([...pairUp(callee.inputs, args), ...pairUp(own, copies.map(ref))]);
  const unset = [...liveBefore(inner.body, new Set(callee.outputs))].filter(
    (v) => own.includes(v) && !passed.includes(v),
  );

  const fresh = labeller(outer.body);
  const step = (code: Stmt[], suffix: string): Stmt[] =>
    code.length > 0 ? [actionOf(code, { span: stmt.span, labels: [fresh(`${labelOf(stmt)}_${suffix}`)] })] : [];
  const entry = [
    ...assigning(
      passed.map(copyOf),
      passed.map((input) => args[callee.inputs.indexOf(input)]),
      stmt,
    ),
    ...(unset.length > 0 ? [{ kind: 'havoc' as const, variables: unset.map(copyOf), span: stmt.span }] : []),
  ];
  const body = endingAt(
    copied(substituteAll(inner.body, actuals), fresh),
    { kind: 'return', span: stmt.span },
    callee.name,
  );
  const [first = actionOf([], stmt), ...rest] = [
    ...step(entry, '0'),
    ...body,
    ...step(storing(results, callee.outputs.map(copyOf), stmt), '1'),
  ];
  const code = new Map(
    replaced(
      contents,
      new Map([
        [stmt, [{ ...first, labels: [...new Set([...(first.labels ?? []), ...(stmt.labels ?? [])])] }, ...rest]],
      ]),
    ).code,
  );
  code.set(caller, { ...code.get(caller)!, locals: [...outer.locals, ...copies] });
  return seal(withoutUncalled({ ...contents, code }, [callee]));
}

function withoutUncalled(contents: Contents, procedures: readonly Procedure[]): Contents {
  const called = new Set([...contents.code.values()].flatMap(({ body }) => calleesOf(body)));
  const gone = (p: Procedure): boolean =>
    procedures.includes(p) &&
    !called.has(p) &&
    !p.exported &&
    !isMain(p) &&
    p.spec.implicit === true &&
    !contents.owed.includes(p);
  return { ...contents, code: new Map([...contents.code].filter(([procedure]) => !gone(procedure))) };
}

/** The one action of a procedure that has been reduced that far. */
export function soleAction({ code }: Contents, procedure: Procedure): ActionStmt | undefined {
  const { body } = code.get(procedure)!;
  return body.length === 0
    ? actionOf([], { span: procedure.span, labels: [procedure.name] })
    : body.length === 1 && isAction(body[0])
      ? body[0]
      : undefined;
}

/** The calls of one statement as one action, in the order written. `prefix` adds code before a call. */
export function inSequence(
  contents: Contents,
  stmt: Stmt,
  bodyOf: (callee: Procedure) => ActionStmt,
  prefix: (call: Call, self: Expr) => Stmt[] = () => [],
): ActionStmt {
  const { span } = stmt;
  const [selves, locals, gates, runs, stores]: [Variable[], Variable[], Stmt[], Stmt[], Stmt[]] = [[], [], [], [], []];
  for (const [index, call] of callsOf(stmt).entries()) {
    const callee = call.callee as Procedure;
    const own = stmt.kind === 'par' && footprintOf([bodyOf(callee)]).reads.has(SELF);
    const self = ref(own ? selves[selves.push(generated('child', THREAD)) - 1] : SELF);
    const { inputs, outputs, name } = callee;
    const body = substituteAll([bodyOf(callee)], new Map(own ? [[SELF, self]] : []));
    const action: Action = {
      kind: 'action',
      name,
      inputs,
      outputs,
      locals: contents.code.get(callee)!.locals,
      body,
      span,
    };
    const results = outputs.map((output) => localCopy(output));
    locals.push(...results);
    runs.push(...prefix(call, self), { kind: 'call', call: { ...call, callee: action, results }, span });
    stores.push(...storing(call.results, results, stmt));
    if (index === 0) continue;
    // An arm can also run, and fail, before those written ahead of it.
    const [step, state] = [stepOfAction(action), arbitrary()];
    const known = new Map([
      ...[SELF, ...selves, ...step.reads].map((v) => [state(v), ref(v)] as const),
      ...inputs.map((v, i) => [state(v), call.args[i]] as const),
    ]);
    const gate = reify(gateOf(run(step, state)), known);
    if (!isTrue(gate)) gates.push({ kind: 'assert', formula: gate, span });
  }
  const distinct = selves.flatMap((self, index) =>
    [nobody, ref(SELF), ...selves.slice(0, index).map(ref)].map((other) => assuming(differ(ref(self), other), span)),
  );
  const flat = flatten([...distinct, ...gates, ...runs, ...stores]);
  const used = footprintOf(flat.body);
  return actionOf(
    flat.body,
    stmt,
    [...new Set([...selves, ...locals, ...flat.locals])].filter((v) => used.reads.has(v) || used.writes.has(v)),
  );
}

export function toBe(contents: Contents, action: ActionStmt, side: Side): ScriptObligation[] {
  return action.body.length === 0 ? [] : moversIn(contents).obligations(siteAt(contents, action).step, side);
}

/** Rule: a `par` whose arms are single actions of fitting mover types is one action. */
export async function reduceParallel({ contents }: ProofState, stmt: StmtOf<'par'>): Promise<ProofState> {
  const rule = 'reduce parallel';
  ownerOf(contents, stmt);
  const bodyOf = (callee: Procedure): ActionStmt => {
    const action = soleAction(contents, callee);
    if (!action) throw new Refused(rule, { kind: 'arm is not one action', procedure: callee });
    return action;
  };
  const callees = calleesOf([stmt]);
  const toMove = (callee: Procedure, side: Side): ScriptObligation[] => toBe(contents, bodyOf(callee), side);
  const [right, left] = await Promise.all(
    SIDES.map((side) => Promise.all(callees.map((callee) => holds(contents, toMove(callee, side))))),
  );
  if (!moverOfArms(callees.map((_, index) => moverOf(right[index], left[index]))))
    await demand(
      contents,
      rule,
      callees.flatMap((callee) => toMove(callee, 'right')),
    );
  return seal(withoutUncalled(replaced(contents, new Map([[stmt, [inSequence(contents, stmt, bodyOf)]]])), callees));
}
