// Runs one tactic. A refusal is a result like any other, and leaves the proof as it was.
import { Refusal, refuse } from '../front/lam/elaborate/scope.js';
import { qualifier } from '../front/lam/instances/qualify.js';
import type { Tactic } from '../front/lam/syntax/script-ast.js';
import { parseScript } from '../front/lam/syntax/script-parser.js';
import { Refused, type ProofState } from '../rules/scripts/index.js';
import { Diagnostics, type Diagnostic } from '../source/diagnostic.js';
import { SourceFile } from '../source/source.js';
import { abstractAccess, abstractTo, assertAt, invariant, split } from './abstract.js';
import { auto } from './auto.js';
import { drain } from './drains.js';
import { nameFormula } from './functions.js';
import { adoptInvariants, check, propagate, qed } from './gates.js';
import { mutex, rwlock } from './locks.js';
import type { Proof } from './proof.js';
import { abstractReads } from './read-abstraction.js';
import { hoist, inline, reduce } from './reduce.js';
import { describeRefusal } from './refusal.js';
import { withRenumbering, type Fate } from './relabel.js';
import { annotate, reduceLoop, reduceProcedures } from './summaries.js';
import { hide, introduce } from './variables.js';

export interface Applied {
  readonly proof: Proof;
  /** For `auto`: the plain steps that it took. */
  readonly expansion?: readonly string[];
  /** For `propagate`: why some gates are left. */
  readonly unpaid?: readonly string[];
}

async function run(proof: Proof, tactic: Tactic): Promise<Applied> {
  const to = async (state: ProofState | Promise<ProofState>): Promise<Applied> => ({
    proof: { ...proof, state: await state },
  });
  if (proof.closed) refuse('step', tactic.span, 'the proof is closed already', 'nothing can follow `qed;`');
  const { values, callees } = proof.declarations;
  qualifier([...values.names(), ...callees.names()])(tactic);
  switch (tactic.kind) {
    case 'program':
      return refuse('syntax', tactic.span, '`program` comes once, as the first line of a script');
    case 'function':
      return { proof: nameFormula(proof, tactic) };
    case 'invariant':
      return to(invariant(proof, tactic));
    case 'assert':
      return to(assertAt(proof, tactic));
    case 'abstractRead':
    case 'abstractWrite':
      return to(abstractAccess(proof, tactic));
    case 'abstractReads':
      return to(abstractReads(proof, tactic));
    case 'drain':
      return to(drain(proof, tactic));
    case 'abstract':
      return to(abstractTo(proof, tactic));
    case 'mutex':
      return to(mutex(proof, tactic));
    case 'rwlock':
      return to(rwlock(proof, tactic));
    case 'introduce':
      return to(introduce(proof, tactic));
    case 'hide':
      return to(hide({ ...proof, state: await adoptInvariants(proof.state, false) }, tactic));
    case 'hoist':
      return to(hoist(proof, tactic));
    case 'split':
      return to(split(proof, tactic));
    case 'reduce':
      return to(reduce(proof, tactic));
    case 'reduceLoop':
      return to(reduceLoop(proof, tactic));
    case 'reduceProc':
      return to(reduceProcedures(proof, tactic));
    case 'annot':
    case 'annotMover':
    case 'annotLoop':
      return { proof: annotate(proof, tactic) };
    case 'inline':
      return to(inline(proof, tactic));
    case 'check':
      return to(check(proof, tactic));
    case 'propagate':
      return propagate(proof);
    case 'auto':
      return auto(proof, tryText);
    case 'qed':
      return { proof: await qed(proof) };
  }
}

/** The proof after the tactics of a text, or nothing if one is refused. It spends no time on why. */
export async function tryText(start: Proof, text: string): Promise<Proof | undefined> {
  const diagnostics = new Diagnostics();
  const tactics = parseScript(new SourceFile('<auto>', text), diagnostics);
  if (diagnostics.any) return undefined;
  try {
    let proof = start;
    for (const tactic of tactics) ({ proof } = await run(proof, tactic));
    return proof;
  } catch (error) {
    if (error instanceof Refused || error instanceof Refusal) return undefined;
    throw error;
  }
}

async function fateOf(proof: Proof, tactic: Tactic): Promise<Fate> {
  try {
    await run(proof, tactic);
    return 'taken';
  } catch (error) {
    if (error instanceof Refused) return 'refused';
    if (error instanceof Refusal) return 'unfit';
    throw error;
  }
}

export async function applyTactic(proof: Proof, tactic: Tactic): Promise<Applied | { readonly refusal: Diagnostic }> {
  try {
    const applied = await run(proof, tactic);
    return { ...applied, proof: { ...applied.proof, past: [...proof.past, { tactic, before: proof.state }] } };
  } catch (error) {
    const refusal =
      error instanceof Refused
        ? await describeRefusal(proof, error, tactic.span)
        : error instanceof Refusal && error.diagnostic;
    if (!refusal) throw error;
    return { refusal: await withRenumbering(proof, tactic, refusal, (changed) => fateOf(proof, changed)) };
  }
}
