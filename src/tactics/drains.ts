// `drain`: the patterns by which the loops that drain a store buffer become single actions.
import {
  and,
  apply,
  assignment,
  atMost,
  below,
  bound,
  conditional,
  conjunctsOf,
  entry,
  equal,
  FALSE,
  generated,
  integer,
  not,
  operation,
  or,
  quantified,
  ref,
} from '../core/build.js';
import { exitsOf } from '../core/exits.js';
import { SELF, type Expr, type Loop, type Stmt, type Variable } from '../core/program.js';
import { BOOL, INT } from '../core/types.js';
import { bodiesOf, outerStatements } from '../core/walk.js';
import { check } from '../front/lam/elaborate/expressions.js';
import { refuse } from '../front/lam/elaborate/scope.js';
import type { Label, TacticOf } from '../front/lam/syntax/script-ast.js';
import { overlaid } from '../lower/cells.js';
import { surfaceOf } from '../lower/surface.js';
import type { StoreBuffers } from '../lower/tso/buffers.js';
import { isDraining, isEmpty } from '../lower/tso/drains.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, ProofState } from '../rules/scripts/index.js';
import type { Span } from '../source/source.js';
import { placeFor, statementsAt, statementsIn } from './lookup.js';
import { replaceLoop } from './loops.js';
import type { Proof } from './proof.js';
import { attempt, inLoop, loopWith, reduceAll } from './reduce.js';

const self = ref(SELF);

const isDrainLoop = (stmt: Stmt): stmt is Loop => stmt.kind === 'while' && isDraining(stmt);

const asserting = (formulas: readonly Expr[], span: Span): Stmt[] =>
  formulas.map((formula) => ({ kind: 'assert', formula, span: formula.span ?? span }));

function bufferedAtMost({ issued, drained }: StoreBuffers, limit: bigint): Expr {
  return atMost(operation('sub', INT, entry(ref(issued), self), entry(ref(drained), self)), integer(limit));
}

/** Any number of drains that leave the newest write in the buffer. A cell gets one of the values that were drained to it. */
function earlierDrains(buffers: StoreBuffers, span: Span): { body: Stmt[]; locals: Variable[] } {
  const [drained, issued] = [buffers.drained, buffers.issued].map((counter) => entry(ref(counter), self));
  const upTo = generated('up_to', INT);
  const lanes = buffers.lanes.map((lane) => {
    const { cells } = lane;
    const [after, variables, number] = [
      generated(`new_${cells.name}`, cells.tableOf(cells.type)),
      cells.anyKeys(),
      bound('i', INT),
    ];
    const keys = variables.map(ref);
    const is = (value: Expr): Expr => equal(entry(ref(after), ...keys), value);
    const drainedOne = and([
      buffers.writes(lane, self, ref(number), keys),
      below(ref(number), ref(upTo)),
      is(buffers.partsOf(lane, self, ref(number)).value),
    ]);
    const outcome = conditional(
      or([not(apply(lane.pending, [self, ...keys])), below(entry(ref(lane.latest), self, ...keys), ref(upTo))]),
      is(apply(lane.seen, [self, ...keys])),
      or([is(cells.at(keys)), quantified('exists', [number], drainedOne)]),
    );
    return { cells, after, outcome: quantified('forall', variables, outcome) };
  });
  const writes = lanes.map(({ cells, after }) => {
    const whole = ref(cells.global);
    const value =
      after.type === whole.type
        ? ref(after)
        : overlaid(whole, [{ cells, valueAt: (keys) => entry(ref(after), ...keys) }]);
    return assignment(whole, value, span);
  });
  const range = or([equal(ref(upTo), drained), and([below(drained, ref(upTo)), below(ref(upTo), issued)])]);
  return {
    locals: [upTo, ...lanes.map(({ after }) => after)],
    body: [
      ...[range, ...lanes.map(({ outcome }) => outcome)].map((formula) => kernel.assuming(formula, span)),
      ...writes,
      assignment(drained, ref(upTo), span),
    ],
  };
}

/** Joins what has become of the earlier drains with the optional last one, if the movers allow it. */
async function joined(start: ProofState, label: string): Promise<ProofState> {
  const sequences = (state: ProofState): (readonly Stmt[])[] =>
    [...state.contents.code.values()].flatMap(({ body }) => [body, ...outerStatements(body).flatMap(bodiesOf)]);
  const pairsIn = (state: ProofState): Stmt[][] =>
    sequences(state).flatMap((body) =>
      body.flatMap((stmt, index) => (stmt.labels?.[0] === label && body[index + 1] ? [[stmt, body[index + 1]]] : [])),
    );
  const lasts = pairsIn(start).flatMap(([, next]) => (next.kind === 'if' ? outerStatements([next]) : []));
  const state = kernel.reduceChoices(start, (stmt) => lasts.includes(stmt));
  const pairs = pairsIn(state).filter((pair): pair is ActionStmt[] => pair.every(kernel.isAction));
  const groups = (pivot: number): kernel.Group[] => pairs.map((actions) => ({ actions, pivot }));
  return (
    (await attempt(() => kernel.reduceSequences(state, groups(1)))) ??
    (await attempt(() => kernel.reduceSequences(state, groups(0)))) ??
    state
  );
}

async function drainOne(proof: Proof, start: Loop, { pattern, given, span }: TacticOf<'drain'>): Promise<ProofState> {
  const buffers = surfaceOf(proof.state.contents.source).buffers!;
  const loopIn = ({ contents }: ProofState): Loop => loopWith(contents, start.target);
  const facts = given ? conjunctsOf(check(given, BOOL, placeFor(proof, start))) : [];
  const summarise = (
    state: ProofState,
    gates: readonly Expr[],
    code = { body: [] as Stmt[], locals: [] as Variable[] },
  ): Promise<ProofState> =>
    replaceLoop(state, loopIn(state), kernel.actionOf([...asserting(gates, span), ...code.body], start, code.locals));
  const withStep = (state: ProofState, change: (body: readonly Stmt[]) => Stmt[]): Promise<ProofState> => {
    const step = outerStatements(loopIn(state).body).find(kernel.isAction)!;
    return kernel.simulate(state, new Map([[step, { ...step, body: change(step.body) }]]));
  };

  // A loop before a fence must run once, if only to find the buffer empty.
  if (pattern === 'empty' && !start.condition) {
    const gates = [...facts, isEmpty(buffers)];
    const oneStep = await reduceAll(proof.state, inLoop(start));
    return summarise(await withStep(oneStep, () => [...asserting(gates, span), kernel.assuming(FALSE, span)]), gates);
  }
  const separable = exitsOf(start.body).length > 0;
  if (pattern === 'last' && !separable)
    refuse('step', span, `the last drain of ${kernel.labelOf(start)} stands apart already`);
  let state =
    facts.length > 0 ? await withStep(proof.state, (body) => [...asserting(facts, span), ...body]) : proof.state;
  if (separable) state = await kernel.hoist(state, loopIn(state));
  if (pattern === 'last') return state;
  state = await (pattern === 'merge'
    ? summarise(state, facts, earlierDrains(buffers, span))
    : summarise(state, [...facts, pattern === 'single' ? bufferedAtMost(buffers, 1n) : isEmpty(buffers)]));
  return separable ? joined(state, kernel.labelOf(start)) : state;
}

/** A label names a drain loop, or the access that it follows. */
function drainLoopsAt(proof: Proof, label: Label): Loop[] {
  const named = statementsAt(proof, label);
  const all = statementsIn(proof);
  const following = all
    .flatMap(bodiesOf)
    .concat([...proof.state.contents.code.values()].map(({ body }) => body))
    .flatMap((body) => body.filter((_, index) => named.includes(body[index - 1])));
  const inside = outerStatements(named).filter(isDrainLoop);
  const loops = inside.length > 0 ? inside : following.filter(isDrainLoop);
  if (loops.length > 0) return loops;
  const known = all.filter(isDrainLoop).map(kernel.labelOf);
  const help = known.length > 0 ? `the drains are ${known.join(', ')}` : 'none is left';
  return refuse('step', label.name.span, `no loop drains the store buffer at \`${label.name.text}\``, help);
}

export async function drain(proof: Proof, tactic: TacticOf<'drain'>): Promise<ProofState> {
  if (!surfaceOf(proof.state.contents.source).buffers)
    refuse('step', tactic.span, 'the program has no store buffers', 'they come with `memory tso;`');
  let { state } = proof;
  for (const { target } of new Set(tactic.labels.flatMap((label) => drainLoopsAt(proof, label))))
    state = await drainOne({ ...proof, state }, loopWith(state.contents, target), tactic);
  return state;
}
