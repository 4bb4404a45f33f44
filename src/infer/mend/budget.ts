// The prover on a budget. It counts work, not time, so that a suggestion does not depend on the machine.
import type { Obligation, Outcome, Prover, Sampler } from '../../logic/obligation.js';
import { FALSE, type Term } from '../../logic/term.js';
import type { Span } from '../../source/source.js';

// A query costs about as much as making this many obligations.
const QUERY = 10;

export class OutOfBudget extends Error {}

export class BudgetedProver implements Prover {
  constructor(
    private readonly inner: Prover,
    public left: number,
  ) {}

  get sampler(): Sampler {
    return this.inner.sampler;
  }

  spend(obligations: number): void {
    this.left -= obligations;
    if (this.left < 0) throw new OutOfBudget();
  }

  /** Where the solver has given up once, further tries would be as slow. */
  private heard(outcome: Outcome): Outcome {
    if (outcome.status === 'unknown') this.spend(Infinity);
    return outcome;
  }

  async prove(obligations: readonly Obligation[]): Promise<Outcome[]> {
    if (obligations.length > 0) this.spend(QUERY + obligations.length);
    return (await this.inner.prove(obligations)).map((outcome) => this.heard(outcome));
  }

  async proveAll(obligations: readonly Obligation[]): Promise<Outcome> {
    if (obligations.length > 0) this.spend(QUERY + obligations.length);
    return this.heard(await this.inner.proveAll(obligations));
  }

  async holds(obligations: readonly Obligation[]): Promise<boolean> {
    return (await this.proveAll(obligations)).status === 'proved';
  }

  /** Whether the solver finds no contradiction in the formula. */
  async allows(hypothesis: Term, span: Span): Promise<boolean> {
    const question = {
      reason: 'a suggestion can be met',
      span,
      owner: 'suggestion',
      hypothesis,
      goal: FALSE,
      consistency: true,
    };
    const [{ status }] = await this.prove([question]);
    return status === 'proved';
  }
}
