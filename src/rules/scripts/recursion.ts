// The rule for procedures that call each other, and are replaced by their summaries.
import { generated, ref } from '../../core/build.js';
import { exitsOf } from '../../core/exits.js';
import { localCopy } from '../../core/flatten.js';
import { footprintOf, isGlobal } from '../../core/footprint.js';
import {
  SELF,
  type Call,
  type Clause,
  type Expr,
  type Mover,
  type Procedure,
  type Stmt,
  type Variable,
} from '../../core/program.js';
import { pairUp, renaming, substitute } from '../../core/substitute.js';
import { INT } from '../../core/types.js';
import { callsOf, mapBodies, outerStatements } from '../../core/walk.js';
import { moverOfArms, movesTo } from '../movers/types.js';
import { requireWellFormed } from './abstraction.js';
import { actionOf, assuming, endingAt, fused, isAction } from './code.js';
import { decreasing, MEASURE } from './loops.js';
import { assigning, inSequence, toBe } from './procedures.js';
import type { ScriptObligation } from './reasons.js';
import { preservation, simulation } from './simulation.js';
import { calleesOf, reachable, siteOf } from './sites.js';
import { demand, holds, Refused, seal, type ActionStmt, type Contents, type ProofState } from './state.js';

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
    ...assigning(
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
        const mover = moverOfArms(calleesOf([stmt]).map((callee) => summaries.get(callee)!.mover));
        if (!mover || (late ? !movesTo(mover, 'left') : !commits && !movesTo(mover, 'right')))
          throw new Refused(rule, { kind: 'wrong mover', procedure, stmt, mover, needed: late ? 'left' : 'right' });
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
    if (obstacle) throw new Refused(rule, { kind: 'in the way', procedure, stmt: obstacle });
  }
  const obligations: ScriptObligation[] = [];
  for (const { procedure, mover, action, measure } of list) {
    if (movesTo(mover, 'left')) await requireShape(contents, summaries, procedure, true, false);
    if (mover !== 'left') await requireShape(contents, summaries, procedure, false, mover === 'atomic');
    const atEntry = generated(MEASURE, INT);
    const descends = ({ callee, args, span }: Call, self: Expr): Stmt[] => {
      if (!movesTo(mover, 'left') || !reachable([callee as Procedure], bodyOf).has(procedure)) return [];
      const next = summaries.get(callee as Procedure)!.measure;
      if (!measure || !next) throw new Refused(rule, { kind: 'no measure', procedure });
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
    const noted = actionOf(measure ? assigning([atEntry], [measure], procedure) : [], procedure, [atEntry]);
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
    if (mover !== procedure.mover) throw new Refused(rule, { kind: 'other mover', procedure });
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
