// Runs a procedure alone against its specification. However it is reduced, its one action will have these runs, so a step
// that spoils one leads nowhere. This is only advice: no rule rests on it.
import { FALSE, not, ref } from '../core/build.js';
import { mapExits, withoutExits } from '../core/exits.js';
import { flatten } from '../core/flatten.js';
import { globalsOf, globalsTouched } from '../core/footprint.js';
import { covers, type Fact, type Procedure, type Stmt, type Target } from '../core/program.js';
import { mapBodies, outerStatements } from '../core/walk.js';
import { forSome, gateOf, isSafe, run, viewOf } from '../logic/action.js';
import type { Outcome } from '../logic/obligation.js';
import { and, equal } from '../logic/simplify.js';
import { arbitrary } from '../logic/translate.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Contents, ProofState, SimulationReason } from '../rules/scripts/index.js';
import { coexist, threadAt } from '../rules/threads.js';
import { attempt, inlineCalls, inProcedures } from './reduce.js';

const ITERATIONS = 2;
const CALL_DEPTH = 4;

/** What a step can spoil: that the asserts hold, or that the specification allows each outcome. */
export type Aspect = SimulationReason['condition'];

/** The runs of the code that go round each loop only a few times. */
function unrolled(body: readonly Stmt[]): Stmt[] {
  return body.map((stmt): Stmt => {
    if (stmt.kind !== 'while') return kernel.isAction(stmt) ? stmt : mapBodies(stmt, unrolled);
    const { target, condition, span } = stmt;
    const then: Stmt[] = [{ kind: 'break', target, span }];
    const test: Stmt = { kind: 'if', condition: condition && not(condition), then, else: [], span };
    const iteration = (): Stmt[] => {
      const own: Target = { name: 'Iteration' };
      const code = mapExits(unrolled(stmt.body), (jump) => [
        jump.kind === 'continue' && jump.target === target ? { kind: 'break', target: own, span } : jump,
      ]);
      return [test, { kind: 'block', target: own, body: code, span }];
    };
    const iterations = Array.from({ length: ITERATIONS }, iteration).flat();
    return { kind: 'block', target, body: [...iterations, test, kernel.assuming(FALSE, span)], span };
  });
}

/** The procedure as if nothing could interrupt it. Nothing, if it recurses or starts threads. */
async function soloAction(start: ProofState, procedure: Procedure): Promise<ActionStmt | undefined> {
  let state: ProofState | undefined = start;
  for (let depth = 0; state?.contents.code.has(procedure) && depth <= CALL_DEPTH; depth++) {
    const now: ProofState = state;
    const { body } = now.contents.code.get(procedure)!;
    if (!outerStatements(body).some(({ kind }) => kind === 'call' || kind === 'par' || kind === 'async'))
      return kernel.fused(withoutExits([kernel.actionOf([], procedure), ...unrolled(body)]));
    state = await attempt(() => inlineCalls(now, inProcedures([procedure]), (callee) => callee !== procedure));
  }
  return undefined;
}

function specAction({ spec, inputs, outputs, requires, span }: Procedure): ActionStmt {
  const call = flatten([{ kind: 'call', call: { callee: spec, args: inputs.map(ref), results: outputs, span }, span }]);
  const promised = requires.map(({ formula }): Stmt => ({ kind: 'assert', formula, span }));
  return kernel.actionOf([...promised, ...(spec.implicit ? [] : call.body)], { span }, call.locals);
}

/** Compares as `qed` does, given the facts that speak of this state's globals. */
async function compare(
  contents: Contents,
  procedure: Procedure,
  [code, allowed]: readonly [ActionStmt, ActionStmt],
  condition: Aspect,
  later: readonly Fact[],
): Promise<Outcome['status']> {
  const { globals, source, invariants, owed, prover } = contents;
  const [step, abstract] = [code, allowed].map(
    (action) => kernel.siteOf(contents, procedure, action, new Set(procedure.outputs)).step,
  );
  const facts = [...new Set([...invariants, ...later, ...owed.filter((debt): debt is Fact => 'formula' in debt)])];
  const known = facts.filter(({ formula }) => globalsOf(formula).every((global) => globals.includes(global)));
  const [thread, shared] = [threadAt(step), arbitrary()];
  const before = viewOf(thread.own, shared);
  const [low, high] = [run(step, before), run(abstract, before)];
  const visible = source.globals.filter((global) => covers(global.layers, 2));
  const compared = [...procedure.outputs, ...visible].map((one) => [one, low.after(one), high.after(one)] as const);
  const matches = and([high.possible, ...compared.map(([, given, offered]) => equal(offered, given))]);
  const setting = and([kernel.invariantOf(known)(shared), coexist([thread], shared), gateOf(high)]);
  const role = procedure.spec.name;
  const reason: SimulationReason = {
    kind: 'simulation',
    condition,
    role,
    thread,
    abstract,
    shared,
    low,
    high,
    compared,
  };
  const claim =
    condition === 'gate'
      ? { hypothesis: setting, goal: isSafe(low) }
      : { hypothesis: and([setting, gateOf(low), low.possible]), goal: forSome(high.choices, matches) };
  return (await prover.proveAll([{ reason, span: procedure.span, owner: procedure.name, ...claim }])).status;
}

const loopCount = ({ contents }: ProofState): number =>
  [...contents.code.values()].flatMap(({ body }) => outerStatements(body)).filter(({ kind }) => kind === 'while')
    .length;

/** Whether going from one state to the other gives the procedure a wrong run. `later` are invariants proved since. */
export async function spoils(
  before: ProofState,
  after: ProofState,
  procedure: Procedure,
  aspect: Aspect,
  later: readonly Fact[] = [],
): Promise<boolean> {
  const speaksOfSpec = ({ contents }: ProofState): boolean =>
    procedure.spec.implicit
      ? aspect === 'gate'
      : globalsTouched(procedure.spec.body).every((global) => contents.globals.includes(global));
  if (before === after || !speaksOfSpec(before) || !speaksOfSpec(after)) return false;
  const [old, now, spec] = [
    await soloAction(before, procedure),
    await soloAction(after, procedure),
    specAction(procedure),
  ];
  if (!old || !now || (await compare(after.contents, procedure, [now, spec], aspect, later)) !== 'failed') return false;
  const earlier = await compare(before.contents, procedure, [old, spec], aspect, later);
  if (earlier !== 'failed') return earlier === 'proved';
  // It had wrong runs already, perhaps for want of an invariant, so only new ones count. A summary stands for more
  // iterations than are unrolled here, and its runs would all seem new.
  if (before.contents.globals !== after.contents.globals || loopCount(before) !== loopCount(after)) return false;
  const { span } = procedure;
  const either = kernel.fused([{ kind: 'if', then: [spec], else: [old], span }]);
  return (await compare(after.contents, procedure, [now, either], aspect, later)) === 'failed';
}

/** Whether the change gives a wrong run to any procedure with `refines` that it touches, or whose callees it touches. */
export async function spoilsAny(before: ProofState, after: ProofState): Promise<boolean> {
  const { code } = after.contents;
  const changed = (procedure: Procedure): boolean =>
    code.get(procedure)!.body !== before.contents.code.get(procedure)?.body;
  for (const procedure of [...code.keys()].filter(({ spec }) => !spec.implicit)) {
    if (![...kernel.reachable([procedure], (one) => code.get(one)!.body)].some(changed)) continue;
    for (const aspect of ['outcomes', 'gate'] as const) if (await spoils(before, after, procedure, aspect)) return true;
  }
  return false;
}
