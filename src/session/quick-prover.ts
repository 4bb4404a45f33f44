// A prover for answers while the user waits. Nothing rests on them: what is written is checked in full.
import type { Program } from '../core/program.js';
import { proverFor, theoryOf } from '../driver/open.js';
import type { Prover, Sample } from '../logic/obligation.js';
import type { Term } from '../logic/term.js';
import type { SolverPool } from '../solver/pool.js';

const BUDGET = 100_000;

/** It takes the values that trigger matching ends with: a search for a certain model costs more than all the rest. */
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
  return {
    // `proveAll` gives up sooner on what matching does not prove.
    prove: (obligations) => Promise.all(obligations.map((obligation) => prover.proveAll([obligation]))),
    proveAll: (obligations) => prover.proveAll(obligations),
    sample,
  };
}
