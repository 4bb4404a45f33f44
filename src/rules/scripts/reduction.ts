// The rules that merge sequences, choices and loops into single actions.
import type { Obligation } from '../../logic/obligation.js';
import { and, generated, integer, not, operation, ref, TRUE } from '../../core/build.js';
import { exitsOf, isJump } from '../../core/exits.js';
import { footprintOf } from '../../core/footprint.js';
import { liveBefore, type Live } from '../../core/liveness.js';
import type { Expr, Loop, Procedure, Stmt } from '../../core/program.js';
import { BOOL, INT } from '../../core/types.js';
import { bodiesOf, outerStatements } from '../../core/walk.js';
import type { Span } from '../../source/source.js';
import { requireWellFormed } from './abstraction.js';
import { actionOf, assuming, endingAt, fused, isAction, labeller, labelOf } from './code.js';
import { preservation, simulation } from './simulation.js';
import { livenessIn, moversIn, siteAt, siteOf, toCommute, toMove } from './sites.js';
import {
  demand,
  holds,
  mapSequences,
  Refused,
  replaced,
  seal,
  type ActionStmt,
  type Contents,
  type ProofState,
} from './state.js';

/** Neighbouring actions. Those before `pivot` move right and those after it move left. */
export interface Group {
  readonly actions: readonly ActionStmt[];
  readonly pivot: number;
}

/** Rule: right movers, one action and left movers are one action. All groups are judged in the same program. */
export async function reduceSequences({ contents }: ProofState, groups: readonly Group[]): Promise<ProofState> {
  const waiting = new Map(groups.map((group): [Stmt, Group] => [group.actions[0], group]));
  const next = mapSequences(contents, (sequence) => {
    if (!sequence.some((stmt) => waiting.has(stmt))) return sequence;
    const merged: Stmt[] = [];
    for (let index = 0; index < sequence.length; index++) {
      const actions = waiting.get(sequence[index])?.actions;
      const fits =
        actions?.every((action, offset) => sequence[index + offset] === action) && waiting.delete(sequence[index]);
      merged.push(fits ? fused(actions!) : sequence[index]);
      if (fits) index += actions!.length - 1;
    }
    return merged;
  });
  if (waiting.size > 0) throw new Refused('reduce sequence', 'the actions are not neighbours');
  const moves = groups.flatMap(({ actions, pivot }) =>
    actions.flatMap((action, index) =>
      index === pivot ? [] : toMove(contents, siteAt(contents, action), index < pivot ? 'right' : 'left'),
    ),
  );
  await demand(contents, 'reduce sequence', moves);
  return seal(withoutLastReturn(next));
}

/**
 * Rule: a branch or block in which each path runs at most one action is one action, as its conditions read only locals.
 * A jump belongs to the action before it. Applies wherever it can in the statements that `within` accepts.
 */
export function reduceChoices({ contents }: ProofState, within: (stmt: Stmt) => boolean): ProofState {
  const isSingle = (body: readonly Stmt[]): boolean =>
    body.length === 0 || (body.length === 1 && (isAction(body[0]) || isJump(body[0])));
  const inScope = (stmt: Stmt): boolean =>
    outerStatements([stmt])
      .filter(isAction)
      .every((action) => within(action) || made.has(action));
  const made = new Set<Stmt>();
  const next = mapSequences(contents, (sequence, procedure) => {
    const merged: Stmt[] = [];
    const fuse = (code: readonly Stmt[]): void => {
      const [inner] =
        code[0].kind === 'block'
          ? [
              endingAt(
                code[0].body,
                { kind: 'break', target: code[0].target, span: code[0].span },
                code[0].target.name ?? 'Block',
              ),
            ]
          : [code];
      const action = fused([...inner, actionOf([], code[0])]);
      merged.push(action.labels!.length > 0 ? action : { ...action, labels: [fresh(`${procedure.name}_0`)] });
      made.add(merged.at(-1)!);
    };
    const fresh = (wanted: string): string => labeller([...contents.code.get(procedure)!.body, ...made])(wanted);
    for (const stmt of sequence) {
      const previous = merged.at(-1);
      if (isJump(stmt) && previous && isAction(previous) && inScope(previous)) fuse([merged.pop()!, stmt]);
      else if (
        (stmt.kind === 'if' || stmt.kind === 'block') &&
        bodiesOf(stmt).every(isSingle) &&
        (outerStatements([stmt]).some(isAction) ? inScope(stmt) : within(stmt))
      )
        fuse([stmt]);
      else merged.push(stmt);
    }
    return merged.every((stmt, index) => stmt === sequence[index]) ? sequence : merged;
  });
  return seal(made.size === 0 ? contents : withoutLastReturn(next));
}

/** In the last action of a procedure, a `return` is the same as reaching the end. */
function withoutLastReturn(contents: Contents): Contents {
  const lasts = [...contents.code.values()]
    .flatMap(({ body }) => body.slice(-1))
    .filter(isAction)
    .filter((action) => exitsOf([action]).length > 0);
  return replaced(
    contents,
    new Map(
      lasts.map((action) => [
        action,
        [{ ...action, body: endingAt(action.body, { kind: 'return', span: action.span }, 'Done') }],
      ]),
    ),
  );
}

export function ownerOf({ code }: Contents, stmt: Stmt): Procedure {
  const owner = [...code].find(([, { body }]) => outerStatements(body).includes(stmt));
  if (!owner) throw new Refused('lookup', `${labelOf(stmt)} is not a statement of this program`);
  return owner[0];
}

/** The name of the variable that keeps a `decreases` from before. */
export const MEASURE = 'decreases_before';

export function decreasing(before: Expr, after: Expr, span: Span): Stmt {
  return {
    kind: 'assert',
    formula: and([operation('le', BOOL, integer(0n), before), operation('lt', BOOL, after, before)]),
    span,
  };
}

/** One iteration, from the test of the condition, with the check of the measures that the source gives. */
function iterationOf(loop: Loop): ActionStmt {
  const { body, condition, target, span, measures } = loop;
  if (!body.every(isAction) || body.length > 1)
    throw new Refused('reduce loop', `the body of ${labelOf(loop)} is not one action`);
  const code = endingAt(body, { kind: 'continue', target, span }, 'Iteration');
  if (exitsOf(code).length > 0)
    throw new Refused(
      'reduce loop',
      `${labelOf(loop)} can be left from inside its body`,
      `separate the last iteration first: \`hoist ${labelOf(loop)};\``,
    );
  const before = measures.map(() => generated(MEASURE, INT));
  const noted = actionOf(
    measures.map(({ formula }, i) => ({ kind: 'assign', targets: [ref(before[i])], values: [formula], span })),
    { span },
    before,
  );
  const checks = measures.map((measure, i) => decreasing(ref(before[i]), measure.formula, measure.span));
  const again: Stmt[] = checks.length > 0 ? [{ kind: 'if', condition, then: checks, else: [], span }] : [];
  return {
    ...fused([...(condition ? [assuming(condition, span)] : []), noted, ...code, ...again]),
    labels: [`an iteration of ${labelOf(loop)}`],
  };
}

/**
 * Rule: a loop whose body is one action B may be replaced by a summary S.
 *
 * Either S covers any number of iterations: it covers none, and `S; B`. Then B must commute to one side, or S must and
 * cover `S; S`. Or S covers the whole loop: it covers the exit, and `B; S`, and B commutes.
 *
 * The exit condition may join S only if a thread that never gets there has left no trace, or could finish: the
 * iterations move right, or the result is a left mover that can follow any of them.
 */
export async function reduceLoop({ contents }: ProofState, loop: Loop, summary: ActionStmt): Promise<ProofState> {
  const rule = 'reduce loop';
  const { condition, span } = loop;
  const procedure = ownerOf(contents, loop);
  requireWellFormed(rule, contents, procedure, summary);
  const iteration = iterationOf(loop);
  let live: Live = new Set([...livenessIn(contents).get(loop)!, ...footprintOf([summary]).reads]);
  const stepOf = (name: string, ...code: Stmt[]): ReturnType<typeof siteOf>['step'] =>
    siteOf(contents, procedure, { ...fused(code), labels: [name] }, live).step;
  const covers = (by: ActionStmt, name: string, ...code: Stmt[]): Obligation[] =>
    simulation(stepOf(name, ...code), stepOf('the summary', by), contents.invariants, 'the summary');
  const labels = [...new Set(outerStatements([loop]).flatMap((stmt) => stmt.labels ?? []))];
  const whole = { ...summary, labels, span };
  const exit = actionOf([assuming(condition ? not(condition) : TRUE, span)], {
    span,
    labels: [labeller(contents.code.get(procedure)!.body)(`${labelOf(loop)}_exit`)],
  });
  const becomes = (...code: Stmt[]): Contents => replaced(contents, new Map([[loop, code]]));
  const sideOf = async (where: Contents, step: ReturnType<typeof stepOf>): Promise<'right' | 'left' | undefined> =>
    (await holds(where, toCommute(where, step, 'right')))
      ? 'right'
      : (await holds(where, toCommute(where, step, 'left')))
        ? 'left'
        : undefined;
  const finishes = (action: ActionStmt): Obligation[] => {
    const after = becomes(action);
    return moversIn(after).obligations(siteAt(after, action).step, 'left');
  };
  const refuse = (): Promise<void> =>
    demand(contents, rule, toCommute(contents, stepOf(labelOf(iteration), iteration), 'right'));

  await demand(contents, rule, preservation(stepOf('the summary', summary), contents.invariants));
  const none = covers(summary, 'running no iteration', actionOf([], loop));
  if (condition && !(await holds(contents, none))) {
    // A summary of the whole loop need only be right about what matters after it.
    const moving = stepOf(labelOf(iteration), iteration);
    liveBefore(
      contents.code.get(procedure)!.body,
      new Set(procedure.outputs),
      (stmt, _, afterwards) => stmt === loop && (live = afterwards),
    );
    const leaves = covers(summary, 'leaving the loop', exit);
    if (!(await holds(contents, leaves))) await demand(contents, rule, none);
    await demand(contents, rule, [
      ...leaves,
      ...covers(summary, 'an iteration and then the summary', iteration, summary),
    ]);
    const side = await sideOf(contents, moving);
    if (side !== 'right') await demand(contents, rule, side ? finishes(whole) : toCommute(contents, moving, 'right'));
    return seal(becomes(whole));
  }

  await demand(contents, rule, [...none, ...covers(summary, 'the summary and then an iteration', summary, iteration)]);
  const repeated = becomes({ ...loop, body: [whole] });
  const twice = covers(summary, 'the summary run twice', summary, summary);
  const side =
    ((await holds(contents, twice)) && (await sideOf(repeated, stepOf('the summary', summary)))) ||
    (await sideOf(contents, stepOf(labelOf(iteration), iteration)));
  if (!side) await refuse();
  if (!condition) return seal(becomes(whole));
  const joined = fused([whole, { ...exit, labels: [] }]);
  const joins =
    side === 'right' ||
    (await holds(contents, [...covers(joined, 'the summary run twice', summary, joined), ...finishes(joined)]));
  return seal(joins ? becomes(joined) : becomes(whole, exit));
}
