// A prover for answers while the user waits. Nothing rests on them: what is written is checked in full.
import type { Program } from '../core/program.js';
import { proverFor, theoryOf } from '../driver/open.js';
import { refutation, type Obligation, type Outcome, type Prover } from '../logic/obligation.js';
import type { SolverPool } from '../solver/pool.js';

const BUDGET = 100_000;

/** For one question. */
export function quickProver(program: Program, pool: SolverPool, path: string, signal?: AbortSignal): Prover {
  const prover = proverFor(program, pool, { signal }, path);
  const theory = theoryOf(program);
  let refuted = false;
  const decide = async (obligation: Obligation): Promise<Outcome> => {
    if (refuted) {
      // One failure settles the answer, so the next gets no second opinion.
      const script = String(theory.script(refutation(obligation), true).script);
      const query = { script, scope: theory.scope, isolated: false, budget: BUDGET };
      const { result } = await pool.ask({ ...query, strategy: 'matching' }, obligation.owner, signal);
      if (result !== 'exhausted' && result !== 'broken') return { status: result === 'unsat' ? 'proved' : 'failed' };
    }
    // `proveAll` gives up sooner than `prove` on what matching does not prove.
    const outcome = await prover.proveAll([obligation]);
    refuted ||= outcome.status === 'failed';
    return outcome;
  };
  return {
    prove: (obligations) => Promise.all(obligations.map(decide)),
    proveAll: (obligations) => prover.proveAll(obligations),
    sampler: prover.sampler,
  };
}
