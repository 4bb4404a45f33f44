// The prover's verdict on a case, as cheaply as it can be had.
import { ProgramError } from '../../src/driver/errors.js';
import { openProgram, proverFor } from '../../src/driver/open.js';
import { openProgramForScript, openScript } from '../../src/driver/script.js';
import { verify } from '../../src/driver/layers.js';
import type { Obligation, Prover } from '../../src/logic/obligation.js';
import type { SolverPool } from '../../src/solver/pool.js';
import { applyTactic } from '../../src/tactics/apply.js';
import { openProof } from '../../src/tactics/replay.js';
import type { Case } from './cases.js';
import type { Family } from './families.js';

export interface Judgement {
  readonly verdict: 'verified' | 'rejected' | 'invalid';
  /** The codes of the diagnostics. */
  readonly codes: readonly string[];
  /** The tactics that were accepted. */
  readonly steps?: readonly string[];
}

/** Looks for no counterexample values, and takes the obligations of `without` as proved. */
function thin(inner: Prover, without?: Family): Prover {
  const kept = (obligations: readonly Obligation[]) => obligations.filter((one) => !without?.waives?.(one));
  return {
    async prove(obligations) {
      const asked = kept(obligations);
      const outcomes = await inner.prove(asked);
      return obligations.map((one) => outcomes[asked.indexOf(one)] ?? { status: 'proved' });
    },
    proveAll: (obligations) => inner.proveAll(kept(obligations)),
    diagnose: (obligation, outcome) => inner.diagnose(obligation, outcome, false),
  };
}

async function proveLayers(text: string, pool: SolverPool, without?: Family): Promise<Judgement> {
  const { program } = openProgram('case.lam', { sources: { 'case.lam': text } });
  const { diagnostics, faults } = await verify(program, thin(proverFor(program, pool), without));
  const overlooked = faults.flatMap((layer) => layer.diagnostics).filter(({ code }) => code === without?.overlooks);
  const codes = [
    ...new Set(
      diagnostics
        .filter((one) => !overlooked.some(({ span, code }) => span === one.span && code === one.code))
        .map(({ code }) => code),
    ),
  ];
  return { verdict: codes.length === 0 ? 'verified' : 'rejected', codes };
}

/** A refused tactic is left out and the rest go on, so one script stands for many. What is accepted is a script too. */
async function proveByScript(text: string, script: string, pool: SolverPool, without?: Family): Promise<Judgement> {
  const options = { sources: { 'case.lam': text, 'case.proof': script } };
  const { tactics } = openScript('case.proof', options);
  const elaborated = openProgramForScript('case.lam', options);
  const opened = await openProof(elaborated, thin(proverFor(elaborated.program, pool), without));
  if (opened.vacuous.length > 0) return { verdict: 'rejected', codes: ['vacuous'] };
  let { proof } = opened;
  const steps = [];
  for (const tactic of tactics) {
    const result = await applyTactic(proof, tactic);
    if ('refusal' in result) continue;
    proof = result.proof;
    steps.push(script.slice(tactic.span.start, tactic.span.end));
  }
  return proof.closed ? { verdict: 'verified', codes: [], steps } : { verdict: 'rejected', codes: ['step'], steps };
}

export async function prove({ program, script }: Case, pool: SolverPool, without?: Family): Promise<Judgement> {
  try {
    return await (script ? proveByScript(program, script, pool, without) : proveLayers(program, pool, without));
  } catch (error) {
    if (error instanceof ProgramError) return { verdict: 'invalid', codes: error.diagnostics.map(({ code }) => code) };
    throw error;
  }
}
