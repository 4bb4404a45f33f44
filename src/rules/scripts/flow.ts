// Discharges gates by the method of Owicki and Gries: they hold on arrival, and other threads keep them.
import { not } from '../../core/build.js';
import { exitsOf, type Jump } from '../../core/exits.js';
import type { Expr, Stmt, StmtOf, Target } from '../../core/program.js';
import { memoize } from '../../core/types.js';
import { allStatements, mapBodies } from '../../core/walk.js';
import { gateOf, run, viewOf } from '../../logic/action.js';
import { eliminateForall } from '../../logic/eliminate.js';
import type { Obligation } from '../../logic/obligation.js';
import { and, equal } from '../../logic/simplify.js';
import { integer, TRUE, type Term } from '../../logic/term.js';
import { arbitrary, translate, type Valuation } from '../../logic/translate.js';
import { coexist, threadAt, type Thread } from '../threads.js';
import type { Gate, GateReason } from './reasons.js';
import { preservation } from './simulation.js';
import { EXIT, exitNumber, invariantOf, runningSites, sitesIn, type Site } from './sites.js';
import { demand, replaced, seal, type ActionStmt, type Contents, type ProofState } from './state.js';

export type GateObligation = Obligation<GateReason>;

export function assertsOf({ body }: ActionStmt): StmtOf<'assert'>[] {
  return allStatements(body).filter((stmt) => stmt.kind === 'assert');
}

/** The action with each of its asserts rewritten. */
export function mapAsserts(
  action: ActionStmt,
  change: (stmt: StmtOf<'assert'>, index: number) => readonly Stmt[],
): ActionStmt {
  let index = 0;
  const rewrite = (body: readonly Stmt[]): Stmt[] =>
    body.flatMap((stmt) => (stmt.kind === 'assert' ? change(stmt, index++) : [mapBodies(stmt, rewrite)]));
  return { ...action, body: rewrite(action.body) };
}

/** An action that can come next, if the conditions over locals hold. */
interface Next {
  readonly action: ActionStmt;
  readonly conditions: readonly Expr[];
}

/** One way to arrive at an action: from another one by one of its exits, or from a call or the entry. */
interface Arrival extends Next {
  readonly from?: { readonly action: ActionStmt; readonly exit: number };
}

function arrivalsIn(body: readonly Stmt[]): Arrival[] {
  let arrivals: Arrival[] = [];
  const targets = { break: new Map<Target, readonly Next[]>(), continue: new Map<Target, readonly Next[]>() };
  const jumpTo = (jump: Jump): readonly Next[] => (jump.kind === 'return' ? [] : targets[jump.kind].get(jump.target)!);
  const when = (condition: Expr | undefined, nexts: readonly Next[]): readonly Next[] =>
    condition ? nexts.map((next) => ({ ...next, conditions: [condition, ...next.conditions] })) : nexts;
  const first = (statements: readonly Stmt[], end: readonly Next[]): readonly Next[] =>
    statements.reduceRight((after, stmt): readonly Next[] => {
      switch (stmt.kind) {
        case 'atomic':
          for (const [exit, nexts] of [
            [0, after] as const,
            ...exitsOf([stmt]).map((jump) => [exitNumber(jump), jumpTo(jump)] as const),
          ]) {
            arrivals.push(...nexts.map((next) => ({ ...next, from: { action: stmt, exit } })));
          }
          return [{ action: stmt, conditions: [] }];
        case 'if':
          return [
            ...when(stmt.condition, first(stmt.then, after)),
            ...when(stmt.condition && not(stmt.condition), first(stmt.else, after)),
          ];
        case 'block':
          targets.break.set(stmt.target, after);
          return first(stmt.body, after);
        case 'while': {
          // An iteration without an action changes nothing, so the first pass can ignore the way back.
          const earlier = [...arrivals];
          targets.break.set(stmt.target, after);
          targets.continue.set(stmt.target, []);
          const head = [
            ...when(stmt.condition, first(stmt.body, [])),
            ...when(stmt.condition && not(stmt.condition), after),
          ];
          arrivals = earlier;
          targets.continue.set(stmt.target, head);
          first(stmt.body, head);
          return head;
        }
        case 'break':
        case 'continue':
        case 'return':
          return jumpTo(stmt);
        case 'async':
          return after;
        default:
          arrivals.push(...after);
          return [];
      }
    }, end);
  const entry = first(body, []);
  return [...arrivals, ...entry];
}

// The prover remembers outcomes by formula, so a question that is asked again must have the same terms.
const asked = memoize<Contents, (action: ActionStmt) => Map<string, GateObligation[]>>(() => memoize(() => new Map()));

/** What it takes for the gates to hold whenever a thread stands before their actions. */
export function flowObligations(contents: Contents, gates: readonly Gate[]): GateObligation[] {
  const sites = sitesIn(contents);
  const invariant = invariantOf(contents.invariants);
  const arrivals = [...contents.code.values()].flatMap(({ body }) => arrivalsIn(body));
  const gatesIn = ({ step }: Site, state: Valuation): Term[] => {
    const { choices, checks } = run(step, state);
    return checks.map((check) => eliminateForall(choices, check.holds));
  };
  return [...new Set(gates.map(({ action }) => action))].flatMap((action) => {
    const site = sites.get(action)!;
    const own = gates.filter((gate) => gate.action === action);
    const [known, key] = [asked(contents)(action), own.map(({ index }) => index).join()];
    if (known.has(key)) return known.get(key)!;
    const [thread, shared] = [threadAt(site.step), arbitrary()];
    const obligations = (
      when: 'entry' | 'after' | 'interference',
      hypothesis: Term,
      state: Valuation,
      threads: readonly Thread[],
    ): GateObligation[] => {
      const { step } = site;
      const [goals, owner] = [gatesIn(site, state), `${step.name} ${when} ${threads.at(-1)!.step.name}`];
      return own.map((gate) => {
        const assert = assertsOf(action)[gate.index];
        const reason: GateReason = { kind: 'script gate', gate, assert, step, threads, shared, flow: { when, state } };
        return { reason, span: assert.span, owner, hypothesis, goal: goals[gate.index] };
      });
    };
    const here = viewOf(thread.own, shared);

    const arriving = arrivals
      .filter((arrival) => arrival.action === action)
      .flatMap(({ from, conditions }) => {
        const previous = from && { step: sites.get(from.action)!.step, own: thread.own };
        const outcome = previous && run(previous.step, here);
        const state = outcome?.after ?? here;
        const took =
          outcome && previous.step.outputs.includes(EXIT) ? equal(state(EXIT), integer(BigInt(from.exit))) : TRUE;
        const history = outcome ? [gateOf(outcome), outcome.possible, took, invariant(state)] : [];
        const hypothesis = and([
          invariant(shared),
          coexist([thread], shared),
          ...history,
          ...conditions.map((condition) => translate(condition, state)),
        ]);
        return obligations(previous ? 'after' : 'entry', hypothesis, state, [previous ?? thread]);
      });

    const now = gatesIn(site, here);
    const kept = runningSites(contents)
      .filter(({ step }) => step.writes.some((global) => site.step.reads.includes(global)))
      .flatMap(({ step }) => {
        const other = threadAt(step);
        const outcome = run(step, viewOf(other.own, shared));
        const hypothesis = and([
          invariant(shared),
          coexist([thread, other], shared),
          ...own.map(({ index }) => now[index]),
          gateOf(outcome),
          outcome.possible,
          invariant(outcome.after),
        ]);
        return obligations('interference', hypothesis, viewOf(thread.own, outcome.after), [thread, other]);
      });
    return known.set(key, [...arriving, ...kept]).get(key)!;
  });
}

/** Rule: a gate that holds whenever its action is reached never fails, and may become an `assume`. */
export async function assumeGates({ contents }: ProofState, gates: readonly Gate[]): Promise<ProofState> {
  await demand(contents, 'propagate', flowObligations(contents, gates));
  const proved = (action: ActionStmt): ActionStmt =>
    mapAsserts(action, (stmt, index) => [
      gates.some((gate) => gate.action === action && gate.index === index) ? { ...stmt, kind: 'assume' } : stmt,
    ]);
  const next = replaced(contents, new Map(gates.map(({ action }) => [action, [proved(action)]])));
  // An action that has lost a gate can run in more states, and must keep the invariants there too.
  await demand(
    contents,
    'propagate',
    runningSites(next)
      .filter(({ action }) => !sitesIn(contents).has(action))
      .flatMap(({ step }) => preservation(step, contents.invariants)),
  );
  return seal(next);
}
