// The comparisons: the prover against the explorer, the explorer's reductions against its plain search, and the
// translations of the memory models against the explorer's own.
import { show } from '../../src/index.js';
import { outcomesOf } from '../support/outcomes.js';
import type { Case } from './cases.js';
import type { SolverPool } from './prove.js';
import { search } from './search.js';
import { Tally } from './tally.js';
import { trial } from './trial.js';

export class Soundness extends Tally {
  constructor(
    title: string,
    private readonly maxStates = 2000,
  ) {
    super(title, ['cases', 'invalid', 'rejected', 'verified', 'explored completely', 'explored in part']);
  }

  add(subject: Case, pool: SolverPool) {
    return this.attempt(subject, async () => this.record(await trial(subject, pool, { maxStates: this.maxStates })));
  }
}

const PLAIN = { symmetry: false, partialOrder: false, hashing: false };
const REDUCTIONS = [['symmetry'], ['partialOrder'], ['hashing'], Object.keys(PLAIN)];

export class Reductions extends Tally {
  constructor(
    private readonly maxStates: number,
    title = 'reductions',
  ) {
    super(title, ['cases', 'invalid', 'incomplete', 'none', 'violation']);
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

export class Translations extends Tally {
  constructor(title: string) {
    super(title, ['cases', 'outcomes']);
  }

  /** The source has the same outcomes with and without reductions, and so has what `show` prints, for a script too. */
  add(subject: Case) {
    return this.attempt(subject, async () => {
      const expected = outcomesOf(subject.program);
      this.counts.outcomes += expected.length;
      const compare = (program: string, options: Parameters<typeof outcomesOf>[1]) => {
        const found = outcomesOf(program, options);
        if (found.join() !== expected.join())
          this.disagree({ ...subject, script: program }, `the outcomes are ${expected}, but then ${found}`);
      };
      compare(subject.program, { reductions: false });
      const sources = { 'case.lam': subject.program, 'case.proof': 'program "case.lam";' };
      // Where the drains are calls, one more thread makes them all.
      for (const program of new Set(Object.keys(sources).map((path) => show(path, { sources }))))
        compare(program, { threads: program.includes('export proc Drain') ? 3 : 2, ops: 8 });
    });
  }
}
