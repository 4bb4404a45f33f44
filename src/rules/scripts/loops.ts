// The rules that replace a loop, whose body is one action B, by a summary S. A tactic finds out which of them applies.
import { falls, generated, not, ref, TRUE } from '../../core/build.js';
import { exitsOf } from '../../core/exits.js';
import { footprintOf } from '../../core/footprint.js';
import { liveBefore, type Live } from '../../core/liveness.js';
import type { Expr, Loop, Procedure, Stmt } from '../../core/program.js';
import { INT, memoize } from '../../core/types.js';
import { outerStatements } from '../../core/walk.js';
import type { Step } from '../../logic/action.js';
import type { Span } from '../../source/source.js';
import type { Side } from '../movers/types.js';
import { requireWellFormed } from './abstraction.js';
import { actionOf, assuming, endingAt, fused, isAction, labeller, labelOf } from './code.js';
import type { ScriptObligation } from './reasons.js';
import { ownerOf } from './reduction.js';
import { preservation, simulation } from './simulation.js';
import { livenessIn, moversIn, siteAt, siteOf, toCommute } from './sites.js';
import { demand, holds, Refused, replaced, seal, type ActionStmt, type Contents, type ProofState } from './state.js';

/** The name of the variable that keeps a `decreases` from before. */
export const MEASURE = 'decreases_before';

export function decreasing(before: Expr, after: Expr, span: Span): Stmt {
  return {
    kind: 'assert',
    formula: falls(before, after),
    span,
  };
}

/** One iteration, from the test of the condition, with the check of the measures that the source gives. */
function iterationOf(loop: Loop): ActionStmt {
  const { body, condition, target, span, measures } = loop;
  if (!body.every(isAction) || body.length > 1)
    throw new Refused('reduce loop', { kind: 'body is not one action', stmt: loop });
  const code = endingAt(body, { kind: 'continue', target, span }, 'Iteration');
  if (exitsOf(code).length > 0) throw new Refused('reduce loop', { kind: 'left from inside', stmt: loop });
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

const RULE = 'reduce loop';

/** The statements that the rules can ask for. Each is built once, so that what a tactic has tried is not solved again. */
class Premises {
  readonly iteration: ActionStmt;
  readonly whole: ActionStmt;
  readonly exit: ActionStmt;
  /** The summary, and then the exit. */
  readonly joined: ActionStmt;
  private readonly procedure: Procedure;
  private readonly atHead: Live;
  private readonly built = new Map<string, ScriptObligation[]>();

  constructor(
    private readonly contents: Contents,
    private readonly loop: Loop,
    private readonly summary: ActionStmt,
  ) {
    const { condition, span } = loop;
    this.procedure = ownerOf(contents, loop);
    requireWellFormed(RULE, contents, this.procedure, summary);
    this.iteration = iterationOf(loop);
    this.atHead = new Set([...livenessIn(contents).get(loop)!, ...footprintOf([summary]).reads]);
    this.whole = {
      ...summary,
      labels: [...new Set(outerStatements([loop]).flatMap((stmt) => stmt.labels ?? []))],
      span,
    };
    const label = labeller(contents.code.get(this.procedure)!.body)(`${labelOf(loop)}_exit`);
    this.exit = actionOf([assuming(condition ? not(condition) : TRUE, span)], { span, labels: [label] });
    this.joined = fused([this.whole, { ...this.exit, labels: [] }]);
  }

  becomes(...code: Stmt[]): Contents {
    return replaced(this.contents, new Map([[this.loop, code]]));
  }

  private once(key: string, build: () => ScriptObligation[]): readonly ScriptObligation[] {
    return this.built.get(key) ?? this.built.set(key, build()).get(key)!;
  }

  private step(name: string, code: readonly Stmt[], live = this.atHead): Step {
    return siteOf(this.contents, this.procedure, { ...fused(code), labels: [name] }, live).step;
  }

  private covered(name: string, code: readonly Stmt[], by = this.summary, live = this.atHead): ScriptObligation[] {
    return simulation(
      this.step(name, code, live),
      this.step('the summary', [by], live),
      this.contents.invariants,
      'the summary',
    );
  }

  /** A summary of the whole loop need only be right about what matters after it. */
  private afterLoop(): Live {
    const { body } = this.contents.code.get(this.procedure)!;
    let live = this.atHead;
    liveBefore(
      body,
      new Set(this.procedure.outputs),
      (stmt, _, afterwards) => stmt === this.loop && (live = afterwards),
    );
    return live;
  }

  keepsInvariants = (): readonly ScriptObligation[] =>
    this.once('keeps', () => preservation(this.step('the summary', [this.summary]), this.contents.invariants));

  /** S covers no iteration. */
  coversNone = (): readonly ScriptObligation[] =>
    this.once('none', () => this.covered('running no iteration', [actionOf([], this.loop)]));

  /** S covers `S; B`. */
  coversOneMore = (): readonly ScriptObligation[] =>
    this.once('more', () => this.covered('the summary and then an iteration', [this.summary, this.iteration]));

  /** S covers `S; S`. With `joined`, the summary that has the exit covers S and then itself. */
  coversTwice = (joined = false): readonly ScriptObligation[] =>
    this.once(`twice ${joined}`, () =>
      this.covered(
        'the summary run twice',
        [this.summary, joined ? this.joined : this.summary],
        joined ? this.joined : this.summary,
      ),
    );

  /** S covers the exit. */
  coversExit = (): readonly ScriptObligation[] =>
    this.once('exit', () => this.covered('leaving the loop', [this.exit], this.summary, this.afterLoop()));

  /** S covers `B; S`. */
  coversOneEarlier = (): readonly ScriptObligation[] =>
    this.once('earlier', () =>
      this.covered('an iteration and then the summary', [this.iteration, this.summary], this.summary, this.afterLoop()),
    );

  /** B commutes to that side; or S does, in the program whose loop repeats it. */
  commutes = (who: 'iteration' | 'summary', side: Side): readonly ScriptObligation[] =>
    this.once(`${who} ${side}`, () =>
      who === 'iteration'
        ? toCommute(this.contents, this.step(labelOf(this.iteration), [this.iteration]), side)
        : toCommute(this.becomes({ ...this.loop, body: [this.whole] }), this.step('the summary', [this.summary]), side),
    );

  /** In the place of the loop, the summary is a left mover. */
  finishes = (joined: boolean): readonly ScriptObligation[] =>
    this.once(`finishes ${joined}`, () => {
      const action = joined ? this.joined : this.whole;
      const after = this.becomes(action);
      return moversIn(after).obligations(siteAt(after, action).step, 'left');
    });
}

export const loopPremises = (contents: Contents, loop: Loop, summary: ActionStmt): Premises =>
  premisesIn(contents)(loop)(summary);
const premisesIn = memoize((contents: Contents) =>
  memoize((loop: Loop) => memoize((summary: ActionStmt) => new Premises(contents, loop, summary))),
);

/** For premises that a tactic has just tried, and that are not worth listing again. */
async function confirm(contents: Contents, obligations: readonly ScriptObligation[]): Promise<void> {
  if (!(await holds(contents, obligations))) await demand(contents, RULE, obligations);
}

/**
 * Rule: S may replace the whole loop if it covers the exit and `B; S`, and B commutes. A thread that never gets to the exit
 * must have left no trace, or be able to finish: B moves right, or S is a left mover.
 */
export async function summariseLoop(
  { contents }: ProofState,
  loop: Loop,
  summary: ActionStmt,
  side: Side,
): Promise<ProofState> {
  const is = loopPremises(contents, loop, summary);
  await demand(contents, RULE, [...is.keepsInvariants(), ...is.coversExit(), ...is.coversOneEarlier()]);
  await confirm(contents, is.commutes('iteration', side));
  if (side === 'left') await demand(contents, RULE, is.finishes(false));
  return seal(is.becomes(is.whole));
}

export interface Commuting {
  readonly who: 'iteration' | 'summary';
  readonly side: Side;
}

/**
 * Rule: S may replace any number of iterations if it covers none and `S; B`. Either B commutes, or S does and covers `S; S`.
 * The exit may join S if they move right, or if the result is a left mover that can follow any of them.
 */
export async function summariseIterations(
  { contents }: ProofState,
  loop: Loop,
  summary: ActionStmt,
  { who, side }: Commuting,
  withExit: boolean,
): Promise<ProofState> {
  const is = loopPremises(contents, loop, summary);
  await demand(contents, RULE, [...is.keepsInvariants(), ...is.coversNone(), ...is.coversOneMore()]);
  await confirm(contents, [...(who === 'summary' ? is.coversTwice() : []), ...is.commutes(who, side)]);
  if (!loop.condition) return seal(is.becomes(is.whole));
  if (!withExit) return seal(is.becomes(is.whole, is.exit));
  if (side === 'left') await confirm(contents, [...is.coversTwice(true), ...is.finishes(true)]);
  return seal(is.becomes(is.joined));
}
