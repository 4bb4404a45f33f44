// A second solver's opinion of each query that the first has proved.
import type { SolverName, Strategy } from './backend.js';
import { SolverPool } from './pool.js';
import type { Answer, Query } from './session.js';

export interface CrossCheck {
  readonly solver: SolverName;
  /** The queries that the first solver proved. */
  readonly asked: number;
  readonly confirmed: number;
  /** Those for which the second has a model. Of the rest it could say nothing. */
  readonly disputed: number;
}

// Solvers count their steps differently, so the first one's budget says little.
const BUDGET = 2_000_000;

export class CrossChecker {
  /** What each disputed query was about. */
  readonly disputes: string[] = [];
  private asked = 0;
  private confirmed = 0;

  constructor(private readonly pool: SolverPool) {}

  get summary(): CrossCheck {
    const { pool, asked, confirmed, disputes } = this;
    return { solver: pool.options.solver, asked, confirmed, disputed: disputes.length };
  }

  /** The answer that stands for a query that the first solver found unsatisfiable. */
  async review(query: Query, label: string, signal?: AbortSignal): Promise<Answer> {
    const ask = async (strategy: Strategy): Promise<Answer['result']> =>
      (await this.pool.ask({ ...query, strategy, isolated: true, budget: BUDGET }, label, signal)).result;
    this.asked++;
    let result = await ask('matching');
    if (result === 'incomplete') result = await ask('search');
    if (result === 'unsat') this.confirmed++;
    if (result !== 'sat') return { result: 'unsat' };
    this.disputes.push(label);
    return {
      result: 'broken',
      reason: `the solvers disagree: ${this.pool.options.solver} has a counterexample to what the first proved`,
    };
  }
}
