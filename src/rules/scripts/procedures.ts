// The rules for calls: inlining, parallel arms, and recursive procedures.
import { gateOf, run, stepOfAction } from '../../logic/action.js';
import type { Obligation } from '../../logic/obligation.js';
import { reify } from '../../logic/reify.js';
import { arbitrary } from '../../logic/translate.js';
import { differ, generated, isTrue, nobody, ref } from '../../core/build.js';
import { exitsOf } from '../../core/exits.js';
import { flatten, isSmall, localCopy } from '../../core/flatten.js';
import { footprintOf, isGlobal } from '../../core/footprint.js';
import { liveBefore } from '../../core/liveness.js';
import { Names } from '../../core/names.js';
import {
  SELF,
  type Action,
  type Call,
  type Clause,
  type Expr,
  type Mover,
  type Procedure,
  type Stmt,
  type StmtOf,
  type Variable,
} from '../../core/program.js';
import { pairUp, renaming, substitute, substituteAll } from '../../core/substitute.js';
import { INT, THREAD } from '../../core/types.js';
import { callsOf, mapBodies, outerStatements } from '../../core/walk.js';
import { movesTo, type Side } from '../movers/table.js';
import { requireWellFormed } from './abstraction.js';
import { actionOf, assuming, copied, endingAt, fused, isAction, labeller, labelOf } from './code.js';
import { decreasing, MEASURE, ownerOf } from './reduction.js';
import { preservation, simulation } from './simulation.js';
import { calleesOf, moversIn, reachable, siteAt, siteOf } from './sites.js';
import { demand, holds, Refused, replaced, seal, type ActionStmt, type Contents, type ProofState } from './state.js';

function assignment(targets: readonly Variable[], values: readonly Expr[], { span }: Pick<Stmt, 'span'>): Stmt[] {
  return targets.length > 0 ? [{ kind: 'assign', targets: targets.map(ref), values, span }] : [];
}

/** Stores the outputs in those results that the call keeps. */
function storing(results: Call['results'], outputs: readonly Variable[], at: Pick<Stmt, 'span'>): Stmt[] {
  return assignment(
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
    ...assignment(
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
    p.name !== 'main' &&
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
function inSequence(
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

/** For arms that run in any order to be one action: all move right, or all move left, or all but one move both ways. */
async function sidesOfArms(
  arms: readonly Call[],
  moves: (arm: Call, side: Side) => Promise<boolean>,
): Promise<Mover | undefined> {
  const [right, left] = await Promise.all(
    (['right', 'left'] as const).map((side) => Promise.all(arms.map((arm) => moves(arm, side)))),
  );
  if (!right.includes(false) || !left.includes(false))
    return right.includes(false) ? 'left' : left.includes(false) ? 'right' : 'both';
  return arms.filter((_, index) => !right[index] || !left[index]).length === 1 ? 'atomic' : undefined;
}

function toBe(contents: Contents, action: ActionStmt, side: Side): Obligation[] {
  return action.body.length === 0 ? [] : moversIn(contents).obligations(siteAt(contents, action).step, side);
}

/** Rule: a `par` whose arms are single actions of fitting mover types is one action. */
export async function reduceParallel({ contents }: ProofState, stmt: StmtOf<'par'>): Promise<ProofState> {
  const rule = 'reduce parallel';
  ownerOf(contents, stmt);
  const bodyOf = (callee: Procedure): ActionStmt => {
    const action = soleAction(contents, callee);
    if (!action) throw new Refused(rule, `the arm ${callee.name} is not one action`);
    return action;
  };
  const callees = calleesOf([stmt]);
  if (
    !(await sidesOfArms(stmt.arms, ({ callee }, side) =>
      holds(contents, toBe(contents, bodyOf(callee as Procedure), side)),
    ))
  ) {
    await demand(
      contents,
      rule,
      callees.flatMap((callee) => toBe(contents, bodyOf(callee), 'right')),
    );
  }
  return seal(withoutUncalled(replaced(contents, new Map([[stmt, [inSequence(contents, stmt, bodyOf)]]])), callees));
}

export interface Summary {
  readonly procedure: Procedure;
  readonly mover: Mover;
  readonly action: ActionStmt;
  /** Over the inputs and globals. Needed where left movers call each other in a cycle. */
  readonly measure?: Expr;
}

/** The action that asserts `pre`, and changes `written` in any way that meets `post`. `old` is its own start. */
export function contract(
  pre: readonly Expr[],
  written: readonly Variable[],
  post: readonly Expr[],
  at: Pick<Stmt, 'span' | 'labels'>,
): ActionStmt {
  const { span } = at;
  const olds = written.map((variable) => localCopy(variable, `old_${variable.name}`));
  const promised = post.map((formula) =>
    substitute(formula, new Map(), renaming(written.map((variable, index) => [variable, olds[index]]))),
  );
  const kept = olds.filter((old) => footprintOf(promised.map((formula) => assuming(formula, span))).reads.has(old));
  const body: Stmt[] = [
    ...pre.map((formula): Stmt => ({ kind: 'assert', formula: substitute(formula, new Map(), new Map()), span })),
    ...assignment(
      kept,
      kept.map((old) => ref(written[olds.indexOf(old)])),
      at,
    ),
    ...(written.length > 0 ? [{ kind: 'havoc' as const, variables: written, span }] : []),
    ...promised.map((formula) => assuming(formula, span)),
  ];
  return actionOf(body, at, kept);
}

/** Every path of the body is right movers, at most one action if `commits`, and left movers. Starts `after` that action, or before. */
async function requireShape(
  contents: Contents,
  summaries: ReadonlyMap<Procedure, Summary>,
  procedure: Procedure,
  after: boolean,
  commits: boolean,
): Promise<void> {
  const rule = 'reduce procedure';
  const moverOf = ({ callee }: Call): Mover => summaries.get(callee as Procedure)!.mover;
  const walk = async (body: readonly Stmt[], start: boolean): Promise<boolean> => {
    let late = start;
    for (const stmt of body) {
      if (stmt.kind === 'if') late = [await walk(stmt.then, late), await walk(stmt.else, late)].includes(true);
      else if (stmt.kind === 'block') late = await walk(stmt.body, late);
      else if (stmt.kind === 'return') return exitsOf(body).some(({ kind }) => kind !== 'return') ? late : start;
      else if (isAction(stmt)) {
        if (late || !commits) await demand(contents, rule, toBe(contents, stmt, late ? 'left' : 'right'));
        else late = !(await holds(contents, toBe(contents, stmt, 'right')));
      } else if (stmt.kind === 'call' || stmt.kind === 'par') {
        const mover = await sidesOfArms(callsOf(stmt), async (arm, side) => movesTo(moverOf(arm), side));
        if (!mover || (late ? !movesTo(mover, 'left') : !commits && !movesTo(mover, 'right')))
          throw new Refused(
            rule,
            `${labelOf(stmt)} is ${mover === 'atomic' || !mover ? 'not a' : `only a ${mover}`} mover, and its place in ${procedure.name} needs a ${late ? 'left' : 'right'} mover`,
          );
        late ||= !movesTo(mover, 'right');
      }
    }
    return late;
  };
  await walk(contents.code.get(procedure)!.body, after);
}

/**
 * Rule: procedures that call only each other may be replaced by their summaries. Each body has the shape of its mover
 * type, so a whole call can be made to run alone; with the summaries for its calls, it is simulated by its own; and the
 * recursion of left movers ends.
 */
export async function reduceProcedures({ contents }: ProofState, list: readonly Summary[]): Promise<ProofState> {
  const rule = 'reduce procedure';
  const summaries = new Map(list.map((summary) => [summary.procedure, summary]));
  const bodyOf = (procedure: Procedure): readonly Stmt[] => contents.code.get(procedure)!.body;
  for (const { procedure, action } of list) {
    requireWellFormed(rule, contents, procedure, action);
    const obstacle = outerStatements(bodyOf(procedure)).find(
      (stmt) =>
        stmt.kind === 'while' ||
        stmt.kind === 'async' ||
        !calleesOf([stmt]).every((callee) => summaries.has(callee) || callsOf(stmt).length === 0),
    );
    if (obstacle)
      throw new Refused(
        rule,
        `${labelOf(obstacle)} in ${procedure.name} ${obstacle.kind === 'while' ? 'is a loop' : obstacle.kind === 'async' ? 'is an `async`' : 'calls another procedure'}`,
        'reduce or inline it first, or name that procedure too',
      );
  }
  const obligations: Obligation[] = [];
  for (const { procedure, mover, action, measure } of list) {
    if (movesTo(mover, 'left')) await requireShape(contents, summaries, procedure, true, false);
    if (mover !== 'left') await requireShape(contents, summaries, procedure, false, mover === 'atomic');
    const atEntry = generated(MEASURE, INT);
    const descends = ({ callee, args, span }: Call, self: Expr): Stmt[] => {
      if (!movesTo(mover, 'left') || !reachable([callee as Procedure], bodyOf).has(procedure)) return [];
      const next = summaries.get(callee as Procedure)!.measure;
      if (!measure || !next)
        throw new Refused(
          rule,
          `the recursion of ${procedure.name} must be proved to end`,
          `give it a measure: \`annot decreases ${procedure.name}, e;\``,
        );
      return [
        decreasing(
          ref(atEntry),
          substitute(next, pairUp([SELF, ...callee.inputs], [self, ...args])),
          next.span ?? span,
        ),
      ];
    };
    const expand = (body: readonly Stmt[]): Stmt[] =>
      body.map((stmt) =>
        callsOf(stmt).length > 0
          ? inSequence(contents, stmt, (callee) => summaries.get(callee)!.action, descends)
          : isAction(stmt)
            ? stmt
            : mapBodies(stmt, expand),
      );
    const noted = actionOf(measure ? assignment([atEntry], [measure], procedure) : [], procedure, [atEntry]);
    const stepOf = (name: string, ...code: readonly Stmt[]): ReturnType<typeof siteOf>['step'] => ({
      ...siteOf(contents, procedure, { ...fused(code), labels: [name] }, new Set(procedure.outputs)).step,
    });
    const summary = stepOf(`the summary of ${procedure.name}`, action);
    const body = stepOf(
      `the body of ${procedure.name}`,
      noted,
      ...endingAt(expand(bodyOf(procedure)), { kind: 'return', span: procedure.end }, procedure.name),
    );
    obligations.push(
      ...simulation(body, summary, contents.invariants, 'its summary'),
      ...preservation(summary, contents.invariants),
    );
    if (!contents.owed.includes(procedure)) continue;
    if (mover !== procedure.mover) throw new Refused(rule, `${procedure.name} is declared a ${procedure.mover} mover`);
    const formulas = (clauses: readonly Clause[]): Expr[] => clauses.map(({ formula }) => formula);
    const declared = contract(
      formulas(procedure.requires),
      [...procedure.modifies, ...procedure.outputs],
      formulas(procedure.ensures),
      procedure,
    );
    const auxiliary = summary.writes.filter(
      (variable) => isGlobal(variable) && !contents.source.globals.includes(variable),
    );
    obligations.push(
      ...simulation(summary, stepOf('its contract', declared), contents.invariants, 'its declared contract', auxiliary),
    );
  }
  await demand(contents, rule, obligations);
  const code = new Map(contents.code);
  for (const { procedure, action } of list) {
    const labels = [
      ...new Set([
        ...(action.labels ?? []),
        ...outerStatements(bodyOf(procedure)).flatMap((stmt) => stmt.labels ?? []),
      ]),
    ];
    code.set(procedure, { ...code.get(procedure)!, body: [{ ...action, labels }] });
  }
  return seal({ ...contents, code, owed: contents.owed.filter((debt) => !summaries.has(debt as Procedure)) });
}
