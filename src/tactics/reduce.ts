// `reduce`, `hoist` and `inline`: the tactics that change the shape of the code.
import type { Loop, Procedure, Stmt, Target } from '../core/program.js';
import { bodiesOf, outerStatements } from '../core/walk.js';
import { refuse } from '../front/lam/elaborate/scope.js';
import type { TacticOf } from '../front/lam/syntax/script-ast.js';
import type { Side } from '../rules/movers/types.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Contents, Group, ProofState } from '../rules/scripts/index.js';
import { loopsAt, proceduresNamed } from './lookup.js';
import type { Proof } from './proof.js';

/** The bodies that a tactic works on. They are found anew in each state. */
export type Scope = (contents: Contents) => (readonly Stmt[])[];

export function inProcedures(procedures: readonly Procedure[]): Scope {
  return ({ code }) => procedures.flatMap((procedure) => (code.has(procedure) ? [code.get(procedure)!.body] : []));
}

export function loopWith({ code }: Contents, target: Target): Loop {
  return [...code.values()]
    .flatMap(({ body }) => outerStatements(body))
    .find((stmt): stmt is Loop => stmt.kind === 'while' && stmt.target === target)!;
}

export function inLoop({ target }: Loop): Scope {
  return (contents) => [loopWith(contents, target).body];
}

/** The longest stretches of neighbouring actions. */
export function runsIn(body: readonly Stmt[]): ActionStmt[][] {
  const runs: ActionStmt[][] = [[]];
  for (const stmt of body) {
    if (kernel.isAction(stmt)) runs.at(-1)!.push(stmt);
    else runs.push(...bodiesOf(stmt).flatMap(runsIn), []);
  }
  return runs.filter((run) => run.length > 1);
}

export function moves(contents: Contents, action: ActionStmt, side: Side): Promise<boolean> {
  return kernel.holds(contents, kernel.toMove(contents, kernel.siteAt(contents, action), side));
}

/** Cuts a run into the longest groups of right movers, one action and left movers. */
async function groupsOf(contents: Contents, run: readonly ActionStmt[]): Promise<Group[]> {
  const groups: Group[] = [];
  for (let first = 0, end = 0; first < run.length; first = end) {
    let pivot = first;
    while (pivot < run.length - 1 && (await moves(contents, run[pivot], 'right'))) pivot++;
    for (end = pivot + 1; end < run.length && (await moves(contents, run[end], 'left'));) end++;
    if (end - first > 1) groups.push({ actions: run.slice(first, end), pivot: pivot - first });
  }
  return groups;
}

/** The result of a rule, or nothing if it does not apply. */
export async function attempt<Result>(rule: () => Promise<Result> | Result): Promise<Result | undefined> {
  try {
    return await rule();
  } catch (error) {
    if (error instanceof kernel.Refused) return undefined;
    throw error;
  }
}

/** Merges as far as the mover types allow. A merged action can be a better mover than its parts, so this repeats. */
export async function reduceAll(start: ProofState, scope: Scope): Promise<ProofState> {
  const statements = ({ contents }: ProofState): Stmt[] => scope(contents).flatMap((body) => outerStatements(body));
  for (let state = start; ;) {
    const inside = new Set(statements(state));
    state = kernel.reduceChoices(state, (stmt) => inside.has(stmt));
    const { contents } = state;
    const groups = (
      await Promise.all(
        scope(contents)
          .flatMap(runsIn)
          .map((run) => groupsOf(contents, run)),
      )
    ).flat();
    if (groups.length > 0) state = await kernel.reduceSequences(state, groups);
    for (const stmt of groups.length > 0 ? [] : statements(state)) {
      if (stmt.kind !== 'par' || !kernel.calleesOf([stmt]).every((callee) => kernel.soleAction(state.contents, callee)))
        continue;
      state = (await attempt(() => kernel.reduceParallel(state, stmt))) ?? state;
    }
    if (state.contents.code === contents.code) return state;
  }
}

export function reduce(proof: Proof, { procedures }: TacticOf<'reduce'>): Promise<ProofState> {
  return reduceAll(proof.state, inProcedures(proceduresNamed(proof, procedures)));
}

/** Expands the calls that are there now, and not those that the expansion brings. */
export function inlineCalls(start: ProofState, scope: Scope, wanted: (callee: Procedure) => boolean): ProofState {
  const calls = scope(start.contents)
    .flatMap((body) => outerStatements(body))
    .filter((stmt) => stmt.kind === 'call');
  return calls.filter(({ call }) => wanted(call.callee as Procedure)).reduce(kernel.inlineCall, start);
}

export function inlineAtomicCalls(state: ProofState, scope: Scope): ProofState {
  return inlineCalls(state, scope, (callee) => kernel.soleAction(state.contents, callee) !== undefined);
}

export function inline(proof: Proof, { procedures }: TacticOf<'inline'>): ProofState {
  return proceduresNamed(proof, procedures).reduce((state, procedure) => {
    const callers = [...state.contents.code.keys()].filter((caller) => caller !== procedure);
    return inlineCalls(state, inProcedures(callers), (callee) => callee === procedure);
  }, proof.state);
}

export async function hoist(proof: Proof, { label }: TacticOf<'hoist'>): Promise<ProofState> {
  let { state } = proof;
  for (const { target } of loopsAt(proof, label).reverse()) {
    const loop =
      loopWith(state.contents, target) ?? refuse('step', label.name.span, `\`${label.name.text}\` is not a loop`);
    state = await kernel.hoist(state, loop);
  }
  return state;
}
