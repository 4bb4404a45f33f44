// `check`, `propagate` and `qed`: the tactics that pay off gates.
import { equal, operation, ref } from '../core/build.js';
import type { Fact } from '../core/program.js';
import { claimOf } from '../explain/obligations.js';
import type { TacticOf } from '../front/lam/syntax/script-ast.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Gate, ProofState, Site } from '../rules/scripts/index.js';
import { proceduresNamed } from './lookup.js';
import type { Proof } from './proof.js';
import { attempt, inlineAtomicCalls, inProcedures, reduceAll } from './reduce.js';
import { Stuck } from './stuck.js';
import { derivedFact, tidied } from './variables.js';

/** Once each reader enters and leaves in one action, there are none in between. The gates of `rwlock` need that fact. */
async function withoutSharers(start: ProofState): Promise<ProofState> {
  let state = start;
  for (const global of start.contents.globals.filter(({ generated, type }) => generated && type.kind === 'set')) {
    const fact = derivedFact(equal(ref(global), operation('setOf', global.type)), global.span!);
    if (!state.contents.invariants.some(({ text }) => text === fact.text))
      state = (await attempt(() => kernel.addInvariant(state, fact))) ?? state;
  }
  return state;
}

export async function check(proof: Proof, { procedures: names }: TacticOf<'check'>): Promise<ProofState> {
  const state = await withoutSharers(proof.state);
  const { contents } = state;
  const procedures = proceduresNamed(proof, names);
  const sites = [...kernel.sitesIn(contents).values()].filter(({ procedure }) => procedures.includes(procedure));
  const obligations = sites.flatMap((site) => kernel.gateObligations(contents, site));
  const outcomes = await contents.prover.prove(obligations);
  const paid = obligations.filter((_, index) => outcomes[index].status === 'proved').map(({ reason }) => reason.gate);
  if (paid.length === 0 && obligations.length > 0) {
    const failures = obligations.map((obligation, index) => ({ obligation, outcome: outcomes[index] }));
    throw new kernel.Refused(
      'check',
      {
        kind: 'tactic',
        message: `no gate follows from the invariants; for one, it cannot be proved that ${claimOf(obligations[0])}`,
      },
      failures,
    );
  }
  const without = (action: ActionStmt): ActionStmt => {
    const { body } = kernel.mapAsserts(action, (stmt, index) =>
      paid.some((gate) => gate.action === action && gate.index === index) ? [] : [stmt],
    );
    return { ...action, body: tidied(body) };
  };
  return kernel.simulate(
    state,
    new Map([...new Set(paid.map(({ action }) => action))].map((action) => [action, without(action)])),
  );
}

function gatesOf({ action }: Site): Gate[] {
  return kernel.assertsOf(action).map((_, index) => ({ action, index }));
}

/** Drops the gates that cannot be proved until the rest prove each other. */
export async function propagate(proof: Proof): Promise<{ proof: Proof; unpaid?: string[] }> {
  const { state } = proof;
  const { contents } = state;
  let gates = [...kernel.sitesIn(contents).values()].flatMap(gatesOf);
  if (gates.length === 0) return { proof };
  for (let first: kernel.Failure[] | undefined; ;) {
    const obligations = kernel.flowObligations(contents, gates);
    const outcomes = await contents.prover.prove(obligations);
    const failing = obligations
      .map((obligation, index) => ({ obligation, outcome: outcomes[index] }))
      .filter(({ outcome }) => outcome.status !== 'proved');
    if (failing.length === 0) {
      return {
        proof: { ...proof, state: await kernel.assumeGates(state, gates) },
        unpaid: first?.map(({ obligation }) => `cannot prove that ${claimOf(obligation)}`),
      };
    }
    first ??= failing;
    gates = gates.filter(
      ({ action, index }) =>
        !failing.some(
          ({
            obligation: {
              reason: { gate },
            },
          }) => gate.action === action && gate.index === index,
        ),
    );
    if (gates.length === 0)
      throw new kernel.Refused(
        'propagate',
        {
          kind: 'tactic',
          message: `no gate can be proved; for one, it cannot be proved that ${claimOf(first[0].obligation)}`,
        },
        first,
      );
  }
}

/** The program's own invariants are added as soon as every action preserves them. */
export async function adoptInvariants(start: ProofState, insist: boolean): Promise<ProofState> {
  let state = start;
  for (let owed = Infinity; state.contents.owed.length < owed;) {
    owed = state.contents.owed.length;
    for (const fact of state.contents.owed.filter((debt): debt is Fact => 'formula' in debt))
      state = (await attempt(() => kernel.addInvariant(state, fact))) ?? state;
  }
  const left = state.contents.owed.find((debt): debt is Fact => 'formula' in debt);
  return insist && left ? kernel.addInvariant(state, left) : state;
}

export async function qed(proof: Proof): Promise<Proof> {
  let state = await adoptInvariants(proof.state, true);
  const specified = [...state.contents.code.keys()].filter(({ spec }) => !spec.implicit);
  const inlined = inlineAtomicCalls(state, inProcedures(specified));
  // After an expansion, which may be that of `reduce proc`, the pieces still have to be put together.
  if (inlined !== state || proof.contracts.size > 0) state = await reduceAll(inlined, inProcedures(specified));
  const unreduced = specified.filter((procedure) => !kernel.soleAction(state.contents, procedure));
  if (unreduced.length > 0)
    throw new Stuck('qed', `${unreduced[0].name} is not one action yet`, state, inProcedures(unreduced));
  state = await withoutSharers(state);
  return { ...proof, state, closed: await kernel.close(state) };
}
