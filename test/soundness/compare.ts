// The comparisons: the prover against the explorer, and the explorer's reductions against its plain search.
import type { SolverPool } from '../../src/solver/pool.js';
import type { Case } from './cases.js';
import { prove } from './prove.js';
import { search } from './search.js';
import { Tally } from './tally.js';

export class Soundness extends Tally {
  constructor(
    title: string,
    private readonly maxStates = 2000,
  ) {
    super(title, ['cases', 'invalid', 'rejected', 'verified', 'explored completely', 'explored in part']);
  }

  /** What is verified has no violation. */
  add(subject: Case, pool: SolverPool) {
    return this.attempt(subject, async () => {
      const { verdict, steps } = await prove(subject, pool);
      this.count(verdict);
      if (verdict !== 'verified') return;
      const found = await search(subject, { maxStates: this.maxStates });
      if (found.verdict === 'none') return this.count('explored completely');
      if (found.verdict === 'incomplete') return this.count('explored in part');
      const script = steps && ['program "case.lam";', ...steps].join('\n');
      this.disagree(
        { ...subject, script },
        `verified, but the explorer says ${found.verdict}: ${found.diagnostics[0].message}`,
      );
    });
  }
}

const PLAIN = { symmetry: false, partialOrder: false, hashing: false };
const REDUCTIONS = [['symmetry'], ['partialOrder'], ['hashing'], Object.keys(PLAIN)];

export class Reductions extends Tally {
  constructor(private readonly maxStates: number) {
    super('reductions', ['cases', 'invalid', 'incomplete', 'none', 'violation']);
  }

  /** Where the plain search has a verdict, each reduction has the same. */
  add(subject: Case) {
    return this.attempt(subject, async () => {
      const { verdict } = await search(subject, { ...PLAIN, maxStates: this.maxStates });
      this.count(verdict);
      if (verdict === 'invalid' || verdict === 'incomplete') return;
      for (const names of REDUCTIONS) {
        // A reduction changes the order of the search, and so may meet more states before the first violation.
        const options = {
          ...PLAIN,
          ...Object.fromEntries(names.map((name) => [name, true])),
          maxStates: 50 * this.maxStates,
        };
        const reduced = await search(subject, options);
        if (reduced.verdict !== verdict)
          this.disagree(
            subject,
            `the plain search says ${verdict}, and with ${names.join(', ')} it says ${reduced.verdict}`,
          );
      }
    });
  }
}
