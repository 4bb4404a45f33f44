// Answers from the cache, and hands the rest to a prover that solves.
import { refutation, type Obligation, type Outcome, type Prover, type Sampler } from '../../logic/obligation.js';
import { FALSE, type Term } from '../../logic/term.js';
import type { ProverHooks, Statistics } from '../prover.js';
import type { Cache } from './cache.js';
import { Fingerprints } from './fingerprint.js';
import type { Shelf } from './shelf.js';

export interface CountingProver extends Prover {
  readonly statistics: Statistics;
}

export interface CacheSetting {
  readonly cache: Cache;
  /** The file that is being checked. */
  readonly path: string;
  readonly axioms: readonly Term[];
  /** How often a solver has hung or crashed. */
  readonly breakdowns: () => number;
  readonly hooks?: ProverHooks;
}

interface Question {
  readonly obligation: Obligation;
  readonly formula: Term;
  /** Absent if simplification settles it. */
  readonly key?: string;
}

const PROVED: Outcome = { status: 'proved' };
const FAILED: Outcome = { status: 'failed' };

export class CachingProver implements CountingProver {
  /** Names the symbols of the axioms, which every formula must name alike. */
  private readonly theory = new Fingerprints();
  private readonly shelf: Shelf;
  private readonly breakdownsBefore: number;
  /** Formulas that are counted already, and that `proveAll` does not count again. */
  private readonly counted = new WeakSet<Term>();

  /** Hits are added to the statistics of `inner`. */
  constructor(
    private readonly inner: CountingProver,
    private readonly setting: CacheSetting,
  ) {
    const axioms = setting.axioms.map((axiom) => this.theory.withDefinitions(axiom));
    this.shelf = setting.cache.shelf(setting.path, axioms.join());
    this.breakdownsBefore = setting.breakdowns();
  }

  get statistics(): Statistics {
    return this.inner.statistics;
  }

  get sampler(): Sampler {
    return this.inner.sampler;
  }

  async prove(obligations: readonly Obligation[]): Promise<Outcome[]> {
    const questions = this.questions(obligations);
    // A user's claim fails only with a counterexample, which is not kept. To a tactic, "not proved" is an ordinary answer.
    const isClaim = (obligation: Obligation): boolean => this.setting.hooks?.triage?.causeOf(obligation) !== undefined;
    const known = questions.map(({ key, obligation }) => {
      const proved = key === undefined ? undefined : this.shelf.get(key);
      return proved === false && isClaim(obligation) ? undefined : proved;
    });
    const open = questions.filter((_, index) => known[index] === undefined);
    for (const { obligation, formula } of questions) if (!obligation.consistency) this.counted.add(formula);
    this.hit(questions.length - open.length);
    const solved = await this.inner.prove(open.map(({ obligation }) => obligation));
    open.forEach(({ obligation, key }, index) => {
      if (solved[index].status === 'proved' || !isClaim(obligation))
        this.keep(key, solved[index], obligation.consistency);
    });
    let next = 0;
    return known.map((proved) => (proved === undefined ? solved[next++] : proved ? PROVED : FAILED));
  }

  async proveAll(obligations: readonly Obligation[]): Promise<Outcome> {
    // `proveAll` does not turn an obligation round, so its answer would be filed under the wrong question.
    if (obligations.some(({ consistency }) => consistency)) return this.inner.proveAll(obligations);
    const questions = this.questions(obligations).filter(({ key }) => key !== undefined);
    if (questions.length === 0) return PROVED;
    // A failure does not say which one failed, and comes of less effort than `prove` spends, so it has a key of its own.
    const whole = this.shelf.keyOf(`all ${questions.map(({ key }) => key).join('')}`);
    const known = this.shelf.get(whole);
    const proved = new Set(questions.filter(({ key }) => this.shelf.get(key!)));
    const hits = known === undefined ? [...proved] : questions;
    this.hit(new Set(hits.map(({ formula }) => formula).filter((formula) => !this.counted.has(formula))).size);
    const open = questions.filter((question) => !proved.has(question)).map(({ obligation }) => obligation);
    const outcome = await (known === undefined ? this.inner.proveAll(open) : known ? PROVED : FAILED);
    this.keep(whole, outcome);
    if (outcome.status !== 'proved') return outcome;
    for (const { key, formula } of questions) {
      this.keep(key, outcome);
      this.counted.add(formula);
    }
    return outcome;
  }

  /** The obligations of one owner share most of their terms, so they share a naming, and are hashed once. */
  private questions(obligations: readonly Obligation[]): Question[] {
    const namings = new Map<string, Fingerprints>();
    return obligations.map((obligation) => {
      const { hypothesis, consistency, layer, owner, apart } = obligation;
      const formula = consistency ? hypothesis : refutation(obligation);
      if (formula === FALSE) return { obligation, formula };
      // Each pair of actions stands alone, so that an edit to one partner does not rename the variables of the others.
      const batch = `${layer} ${owner} ${apart}`;
      if (!namings.has(batch)) namings.set(batch, new Fingerprints(this.theory));
      const key = this.shelf.keyOf(
        `${consistency ? 'consistent' : 'unsat'} ${namings.get(batch)!.withDefinitions(formula)}`,
      );
      return { obligation, formula, key };
    });
  }

  private keep(key: string | undefined, { status }: Outcome, consistency = false): void {
    if (key === undefined || status === 'unknown') return;
    // Any answer but `unsat` may only mean that a solver hung or crashed, which the next run need not repeat.
    const unsat = (status === 'proved') !== consistency;
    if (unsat || this.setting.breakdowns() === this.breakdownsBefore) this.shelf.set(key, status === 'proved');
  }

  private hit(count: number): void {
    const { statistics, setting } = this;
    setting.hooks?.signal?.throwIfAborted();
    statistics.obligations += count;
    statistics.settled += count;
    statistics.cached += count;
    setting.hooks?.onProgress?.(statistics);
  }
}
