// The prover's verdict on a case, as cheaply as it can be had.
import { ProgramError } from '../../src/driver/errors.js';
import { openProgram, proverFor } from '../../src/driver/open.js';
import { openProgramForScript, openScript } from '../../src/driver/script.js';
import { statesLinearizability } from '../../src/core/linearizable.js';
import { verify } from '../../src/driver/layers.js';
import type { Obligation, Prover } from '../../src/logic/obligation.js';
import { SolverPool } from '../../src/solver/pool.js';
import { applyTactic } from '../../src/tactics/apply.js';
import { openProof } from '../../src/tactics/replay.js';
import type { Case } from './cases.js';
import { described, type Family } from './families.js';

// The nets ask only what is verified.
const NO_SAMPLES: Prover['sampler'] = { axioms: [], sample: async () => 'unknown' };

export interface Judgement {
  readonly verdict: 'verified' | 'rejected' | 'invalid';
  /** The codes of the diagnostics. */
  readonly codes: readonly string[];
  /** The tactics that were accepted. */
  readonly steps?: readonly string[];
  readonly linearizable?: boolean;
}

export type { SolverPool };

/** One solver. `seconds` bounds the effort of each query. */
export const newPool = (seconds?: number) => new SolverPool({ jobs: 1, timeout: seconds });

/** Looks for no counterexample values, and takes the obligations of `without` as proved. */
function thin(inner: Prover, without?: Family): Prover {
  const kept = (obligations: readonly Obligation[]) =>
    obligations.filter((one) => !without?.waives || typeof one.reason === 'string' || !without.waives(described(one)));
  return {
    async prove(obligations) {
      const asked = kept(obligations);
      const outcomes = await inner.prove(asked);
      return obligations.map((one) => outcomes[asked.indexOf(one)] ?? { status: 'proved' });
    },
    proveAll: (obligations) => inner.proveAll(kept(obligations)),
    sampler: NO_SAMPLES,
  };
}

const HASTY_BUDGET = 15_000;
const SMALL_QUERY = 700;

// A new context for each case would cost more than the proofs, and only datatypes need one. The batches test the real thing.
let lastScope = {};

class Refuted extends Error {}

/**
 * The pool with little patience: small budgets, and second opinions only on small queries. `strict` ends the proof at
 * its first counterexample. What this leaves unproved is rejected, except that a contradiction may go unnoticed.
 */
function hastened(pool: SolverPool, strict: boolean): SolverPool {
  let last: Promise<unknown> = Promise.resolve();
  const ask: SolverPool['ask'] = async (query, label) => {
    if (query.isolated && query.script.length > SMALL_QUERY) return { result: 'exhausted', reason: 'in haste' };
    if (query.script.includes('declare-datatypes')) lastScope = query.scope;
    const answer = await pool.ask({ ...query, scope: lastScope, budget: Math.min(query.budget, HASTY_BUDGET) }, label);
    // A stretch of a procedure is tried with only a part of what is known.
    if (strict && answer.result === 'sat' && !label.startsWith('a stretch')) throw new Refuted();
    return answer;
  };
  const inTurn: SolverPool['ask'] = (...args) => (last = last.then(() => ask(...args))) as ReturnType<typeof ask>;
  return Object.create(pool, { ask: { value: inTurn } });
}

/** A model is an ordinary answer to a check of consistency, and to `proveAll`, which infers mover types. */
function impatient(program: Parameters<typeof proverFor>[0], pool: SolverPool): Prover {
  const [strict, lenient] = [true, false].map((mode) => proverFor(program, hastened(pool, mode)));
  return {
    prove: (obligations) => (obligations.some(({ consistency }) => consistency) ? lenient : strict).prove(obligations),
    proveAll: (obligations) => lenient.proveAll(obligations),
    sampler: NO_SAMPLES,
  };
}

export interface Manner {
  /** The obligations to take as proved. */
  readonly without?: Family;
  readonly hasty?: boolean;
}

async function proveLayers(text: string, pool: SolverPool, { without, hasty }: Manner): Promise<Judgement> {
  const { program } = openProgram('case.lam', { sources: { 'case.lam': text } });
  const prover = hasty ? impatient(program, pool) : proverFor(program, pool);
  const { diagnostics, faults } = await verify(program, thin(prover, without));
  const overlooked = faults.flatMap((layer) => layer.diagnostics).filter(({ code }) => code === without?.overlooks);
  const codes = [
    ...new Set(
      diagnostics
        .filter((one) => !overlooked.some(({ span, code }) => span === one.span && code === one.code))
        .map(({ code }) => code),
    ),
  ];
  return { verdict: codes.length === 0 ? 'verified' : 'rejected', codes, linearizable: statesLinearizability(program) };
}

/** A refused tactic is left out and the rest go on, so one script stands for many. What is accepted is a script too. */
async function proveByScript(
  text: string,
  script: string,
  given: SolverPool,
  { without, hasty }: Manner,
): Promise<Judgement> {
  const options = { sources: { 'case.lam': text, 'case.proof': script } };
  const pool = hasty ? hastened(given, false) : given;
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
  return proof.closed
    ? { verdict: 'verified', codes: [], steps, linearizable: proof.closed.linearizable }
    : { verdict: 'rejected', codes: ['step'], steps };
}

export async function prove({ program, script }: Case, pool: SolverPool, manner: Manner = {}): Promise<Judgement> {
  try {
    return await (script ? proveByScript(program, script, pool, manner) : proveLayers(program, pool, manner));
  } catch (error) {
    if (error instanceof Refuted) return { verdict: 'rejected', codes: [] };
    if (error instanceof ProgramError) return { verdict: 'invalid', codes: error.diagnostics.map(({ code }) => code) };
    throw error;
  }
}
