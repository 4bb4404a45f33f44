// A prover for answers while the user waits. Nothing rests on them: what is written is checked in full.
import type { Program } from '../core/program.js';
import { proverFor, theoryOf } from '../driver/open.js';
import { refutation, type Obligation, type Outcome, type Prover, type Sample } from '../logic/obligation.js';
import type { Term } from '../logic/term.js';
import type { SolverPool } from '../solver/pool.js';

const BUDGET = 100_000;

/** For one question. It takes the values that trigger matching ends with: a certain model costs far more. */
export function quickProver(program: Program, pool: SolverPool, path: string, signal?: AbortSignal): Prover {
  const prover = proverFor(program, pool, { signal }, path);
  const theory = theoryOf(program);
  const sample = async (formula: Term, terms: readonly Term[], label: string): Promise<Sample | undefined> => {
    const { script } = theory.script(formula, true);
    const probes = terms.map((term) => script.probe(term));
    const query = { script: String(script), scope: theory.scope, isolated: false, budget: BUDGET, probes };
    const answer = await pool.ask({ ...query, strategy: 'matching' }, label, signal);
    if (!('values' in answer) || !answer.values || !/^\s*\(\s*\(/.test(answer.values))
      return answer.result === 'unsat' ? undefined : prover.sample?.(formula, terms, label);
    return {
      reply: answer.values,
      certain: answer.result === 'sat',
      constructorNamed: (name) => script.symbols.constructorNamed(name),
    };
  };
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
    sample,
  };
}
