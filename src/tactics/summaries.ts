// `annot`, `reduce loop` and `reduce proc`: the tactics that replace code by a summary.
import { conjunctsOf, operation, ref } from '../core/build.js';
import { footprintOf, globalsOf, isGlobal } from '../core/footprint.js';
import type { Expr, Loop, Procedure, Stmt, Variable } from '../core/program.js';
import { BOOL, INT } from '../core/types.js';
import { outerStatements } from '../core/walk.js';
import { check } from '../front/lam/elaborate/expressions.js';
import { refuse } from '../front/lam/elaborate/scope.js';
import type { TacticOf } from '../front/lam/syntax/script-ast.js';
import { surfaceOf } from '../lower/surface.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Contents, ProofState, Summary } from '../rules/scripts/index.js';
import { codeFor, loopsAt, placeFor, proceduresNamed } from './lookup.js';
import { replaceLoop } from './loops.js';
import type { Contract, Proof } from './proof.js';
import { attempt, inlineAtomicCalls, inlineCalls, inLoop, inProcedures, loopWith, reduceAll } from './reduce.js';
import { Stuck } from './stuck.js';

const contractOf = ({ contracts }: Proof, procedure: Procedure): Contract =>
  contracts.get(procedure) ?? { pre: [], post: [] };

export function annotate(proof: Proof, tactic: TacticOf<'annot' | 'annotMover' | 'annotLoop'>): Proof {
  if (tactic.kind === 'annotLoop') {
    const loopInvariants = new Map(proof.loopInvariants);
    for (const loop of loopsAt(proof, tactic.label)) {
      const formula = check(tactic.formula, BOOL, { ...placeFor(proof, loop), old: true });
      loopInvariants.set(loop.target, [...(loopInvariants.get(loop.target) ?? []), ...conjunctsOf(formula)]);
    }
    return { ...proof, loopInvariants };
  }
  const contracts = new Map(proof.contracts);
  for (const procedure of proceduresNamed(proof, [tactic.procedure])) {
    const old = contractOf(proof, procedure);
    if (tactic.kind === 'annotMover') contracts.set(procedure, { ...old, mover: tactic.mover });
    else {
      const { what } = tactic;
      const place = {
        ...placeFor(proof, what === 'post' ? procedure : { ...procedure, outputs: [] }),
        old: what === 'post',
      };
      const formula = check(tactic.formula, what === 'decreases' ? INT : BOOL, place);
      contracts.set(
        procedure,
        what === 'decreases'
          ? { ...old, decreases: formula }
          : { ...old, [what]: [...old[what], ...conjunctsOf(formula)] },
      );
    }
  }
  return { ...proof, contracts };
}

/** The invariants that a summary which writes these variables has to keep. */
function invariantsOn({ invariants }: Contents, written: readonly Variable[]): Expr[] {
  return invariants
    .map(({ formula }) => formula)
    .filter((formula) => globalsOf(formula).some((global) => written.includes(global)));
}

/** Tries the summary as annotated, and then with the invariants added to what it promises. */
async function withOrWithoutInvariants(
  needed: boolean,
  rule: (added: boolean) => Promise<ProofState>,
): Promise<ProofState> {
  return (needed && (await attempt(() => rule(false)))) || rule(needed);
}

async function reduceOneLoop(proof: Proof, original: Loop, summary?: ActionStmt): Promise<ProofState> {
  const scope = inLoop(original);
  const state = await reduceAll(inlineAtomicCalls(proof.state, scope), scope);
  const loop = loopWith(state.contents, original.target);
  if (loop.body.length > 1 || !loop.body.every(kernel.isAction))
    throw new Stuck('reduce loop', `the body of ${kernel.labelOf(loop)} does not reduce to one action`, state, scope);
  if (summary) return replaceLoop(state, loop, summary);
  const invariants = [
    ...loop.invariants.map(({ formula }) => formula),
    ...(proof.loopInvariants.get(loop.target) ?? []),
  ];
  const live = kernel.livenessIn(state.contents).get(loop)!;
  const mentioned = footprintOf(invariants.map((formula) => kernel.assuming(formula, loop.span))).reads;
  const written = [...footprintOf(loop.body).writes].filter(
    (variable) => isGlobal(variable) || live.has(variable) || mentioned.has(variable),
  );
  const kept = invariantsOn(state.contents, written);
  const rule = (added: boolean): Promise<ProofState> =>
    replaceLoop(state, loop, kernel.contract(invariants, written, [...invariants, ...(added ? kept : [])], loop));
  // No annotation says that the store buffers are well formed, so that try would be a slow failure.
  const { buffers: tso } = surfaceOf(state.contents.source);
  return tso && written.includes(tso.entries) ? rule(true) : withOrWithoutInvariants(kept.length > 0, rule);
}

export async function reduceLoop(proof: Proof, { label, summary }: TacticOf<'reduceLoop'>): Promise<ProofState> {
  let { state } = proof;
  for (const loop of loopsAt(proof, label).reverse()) {
    state = await reduceOneLoop(
      { ...proof, state },
      loopWith(state.contents, loop.target),
      summary && codeFor(proof, loop, summary),
    );
  }
  return state;
}

/** Measures to try when none is given: an integer input, or the gap between two. */
function likelyMeasures({ inputs }: Procedure): Expr[] {
  const numbers = inputs.filter(({ type }) => type === INT).map(ref);
  const lengths = inputs.filter(({ type }) => type.kind === 'seq').map((input) => operation('len', INT, ref(input)));
  return [
    ...numbers,
    ...lengths,
    ...numbers.flatMap((a) => numbers.filter((b) => b !== a).map((b) => operation('sub', INT, a, b))),
  ];
}

export async function reduceProcedures(
  proof: Proof,
  { procedures: names, summary, span }: TacticOf<'reduceProc'>,
): Promise<ProofState> {
  const procedures = proceduresNamed(proof, names);
  if (summary && procedures.length !== 1)
    refuse('step', span, 'a summary after `to` is for one procedure', 'give each its own `annot pre` and `annot post`');
  const scope = inProcedures(procedures);
  let state = inlineCalls(
    proof.state,
    scope,
    (callee) => !procedures.includes(callee) && kernel.soleAction(proof.state.contents, callee) !== undefined,
  );
  // Inner loops come later in the source, and go first.
  for (const stmt of scope(state.contents)
    .flatMap((body) => outerStatements(body))
    .reverse()) {
    if (stmt.kind === 'while') state = await reduceOneLoop({ ...proof, state }, loopWith(state.contents, stmt.target));
  }
  const { contents } = state;
  const bodyOf = (procedure: Procedure): readonly Stmt[] => contents.code.get(procedure)!.body;
  const globalsWrittenBy = (procedure: Procedure): Variable[] =>
    [
      ...new Set(
        [...kernel.reachable([procedure], bodyOf)].flatMap((callee) => [...footprintOf(bodyOf(callee)).writes]),
      ),
    ].filter(isGlobal);

  const summaries = (added: boolean, guess: number): Summary[] =>
    procedures.map((procedure) => {
      const {
        pre,
        post,
        mover = 'atomic',
        decreases = likelyMeasures(procedure)[guess],
      } = contractOf(proof, procedure);
      const written = globalsWrittenBy(procedure);
      const at = { span: procedure.span, labels: [`${procedure.name}_1`] };
      const action = summary
        ? codeFor(proof, procedure, summary)
        : kernel.contract(
            pre,
            [...written, ...procedure.outputs],
            [...post, ...(added ? invariantsOn(contents, written) : [])],
            at,
          );
      return { procedure, mover, action, measure: decreases };
    });
  const needed =
    !summary && procedures.some((procedure) => invariantsOn(contents, globalsWrittenBy(procedure)).length > 0);
  const apply = (guess: number): Promise<ProofState> =>
    withOrWithoutInvariants(needed, (added) => kernel.reduceProcedures(state, summaries(added, guess)));
  const unmeasured = procedures.filter(
    (procedure) =>
      ['left', 'both'].includes(contractOf(proof, procedure).mover ?? '') && !contractOf(proof, procedure).decreases,
  );
  // If every guess is refused, the reason for the first is the most telling.
  let reduced: ProofState | undefined;
  for (let guess = 1, first = await attempt(() => apply(0)); !reduced; guess++) {
    const more = unmeasured.some((procedure) => guess < likelyMeasures(procedure).length);
    reduced = first ?? (more ? await attempt(() => apply(guess)) : await apply(0));
  }
  const everywhere = inProcedures([...reduced.contents.code.keys()]);
  return inlineCalls(reduced, everywhere, (callee) => procedures.includes(callee));
}
