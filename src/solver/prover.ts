// Decides obligations. Only `unsat` proves.
import { groupedBy, inParts } from '../core/lists.js';
import { sizeFacts } from '../logic/counting.js';
import { refutation, type Obligation, type Outcome, type Prover, type Sampler } from '../logic/obligation.js';
import { and, or } from '../logic/simplify.js';
import { FALSE, type Term } from '../logic/term.js';
import { CrossChecker } from './cross-check.js';
import { decide, FAILED, PROVED, type Effort, type Manner } from './decide.js';
import type { SolverPool } from './pool.js';
import { samplerOf } from './sampler.js';
import type { Answer, Query } from './session.js';
import { StretchProver } from './stretches.js';
import type { Theory } from './theory.js';

// Budgets in the solver's steps. A second buys between about 100,000 and 2,000,000 of them.
const STEPS_PER_SECOND = 1_000_000;
const BATCH = 300_000;
const CONSISTENCY = 30_000;
const CONSISTENT_AT_ONCE = 12;

const MAX_TRIAL_BYTES = 10_000;

// A batch that is not proved whole is split into this many.
const SPLIT = 4;

const MOOT: Outcome = { status: 'unknown', reason: 'another claim with the same cause fails', moot: true };
export const GAVE_UP = 'the solver found no proof';

export interface Statistics {
  obligations: number;
  solverQueries: number;
  cached: number;
  /** The obligations that have an outcome so far. */
  settled: number;
}

/** Spares the work on a program that is wrong. It can lose a proof, but never make one. */
export interface Triage {
  /** Obligations with one cause are decided in turn, the lowest `rank` first. One without a cause is left to the solver. */
  causeOf(obligation: Obligation): { readonly key: unknown; readonly rank: number } | undefined;
  isMoot(obligation: Obligation): boolean;
  /** Hears that one of them is not proved at the first try. */
  suspect(obligations: readonly Obligation[]): void;
  /** Whether a glance finds a counterexample. Nothing is moot for that. */
  isPlainlyFalse(obligation: Obligation, sampler: Sampler): Promise<boolean>;
  /** Whether it has a counterexample. */
  refutes(obligation: Obligation, sampler: Sampler, effort: Effort): Promise<boolean>;
}

export interface ProverHooks {
  readonly triage?: Triage;
  readonly signal?: AbortSignal;
  readonly crossChecker?: CrossChecker;
  readonly onProgress?: (statistics: Readonly<Statistics>) => void;
}

/** A formula that must be unsatisfiable, and where its outcome goes. */
interface Task {
  readonly formula: Term;
  readonly obligation: Obligation;
  settle(outcome: Outcome): void;
}

export class SmtProver implements Prover {
  readonly statistics: Statistics = { obligations: 0, solverQueries: 0, cached: 0, settled: 0 };
  readonly sampler: Sampler;
  private readonly outcomes = new WeakMap<Term, Promise<Outcome>>();

  constructor(
    private readonly pool: SolverPool,
    private readonly theory: Theory,
    private readonly hooks: ProverHooks = {},
    /** Names a query, in a dump or a dispute. */
    private readonly labelOf: (obligation: Obligation) => string = ({ owner }) => owner,
  ) {
    this.sampler = samplerOf(theory.axioms, (query, label) => this.ask(query, label));
  }

  async prove(obligations: readonly Obligation[]): Promise<Outcome[]> {
    const { statistics } = this;
    statistics.obligations += obligations.length;
    this.hooks.onProgress?.(statistics);
    const batches = new Map<string, Task[]>();
    const consistent = this.consistencyOf(obligations.filter(({ consistency }) => consistency));
    const outcomeOf = (obligation: Obligation): Promise<Outcome> | Outcome => {
      if (obligation.consistency) return consistent.get(obligation)!;
      const formula = refutation(obligation);
      if (formula === FALSE) return PROVED;
      const key = obligation.layer === undefined ? obligation.owner : `${obligation.owner} layer ${obligation.layer}`;
      if (!this.outcomes.has(formula)) {
        if (!batches.has(key)) batches.set(key, []);
        this.outcomes.set(formula, new Promise((settle) => batches.get(key)!.push({ formula, obligation, settle })));
      }
      return this.outcomes.get(formula)!;
    };
    const outcomes = obligations.map(outcomeOf).map(async (pending) => {
      const outcome = await pending;
      statistics.settled++;
      this.hooks.onProgress?.(statistics);
      return outcome;
    });
    const tasks = [...batches.values()].flat();
    const solving = Promise.all([...batches].map(([label, batch]) => this.solveOwner(batch, label))).catch(
      (error: unknown) => {
        // An abandoned task has no outcome for a later call to wait for.
        for (const { formula } of tasks) this.outcomes.delete(formula);
        throw error;
      },
    );
    return (await Promise.all([Promise.all(outcomes), solving]))[0];
  }

  async proveAll(obligations: readonly Obligation[]): Promise<Outcome> {
    const formulas = [...new Set(obligations.map(refutation))].filter((formula) => formula !== FALSE);
    const known = await Promise.all(formulas.map((formula) => this.outcomes.get(formula)));
    const open = formulas.filter((_, index) => !known[index]);
    this.statistics.obligations += open.length;
    this.hooks.onProgress?.(this.statistics);
    const outcome =
      known.find((one) => one && one.status !== 'proved') ?? (await this.untilFailure(open, obligations[0]?.owner));
    this.statistics.settled += open.length;
    return outcome;
  }

  /** Halves the formulas only as far as it takes to be sure of one failure. */
  private async untilFailure(formulas: readonly Term[], label: string): Promise<Outcome> {
    if (formulas.length === 0) return PROVED;
    const whole = or(formulas);
    const remember = (outcome: Outcome): Outcome => {
      for (const formula of outcome === PROVED ? formulas : [whole])
        this.outcomes.set(formula, Promise.resolve(outcome));
      return outcome;
    };
    const known = this.outcomes.get(whole);
    if (known) return known;
    if (formulas.length === 1) return remember(await this.decide(whole, label, { hasty: true }));
    const { script, pruned } = this.theory.script(whole, false);
    const text = String(script);
    // With quantifiers, refuting many formulas at once costs far more than meeting the first that fails.
    const tooLarge = script.quantified && text.length > MAX_TRIAL_BYTES;
    const result =
      tooLarge ||
      (await this.refute({ script: text, strategy: 'matching', isolated: false, budget: BATCH }, label)).result;
    if (result === 'unsat') return remember(PROVED);
    if (result === 'sat' && !pruned && !script.symbols.words.partial && sizeFacts(whole).length === 0)
      return remember(FAILED);
    const middle = formulas.length >> 1;
    const first = await this.untilFailure(formulas.slice(0, middle), label);
    if (first.status === 'failed') return first;
    const second = await this.untilFailure(formulas.slice(middle), label);
    return second.status === 'proved' ? first : second;
  }

  private ask(query: Omit<Query, 'scope'>, label: string): Promise<Answer> {
    this.statistics.solverQueries++;
    const budget = Math.min(query.budget, this.pool.options.timeout * STEPS_PER_SECOND);
    return this.pool.ask({ ...query, budget, scope: this.theory.scope }, label, this.hooks.signal);
  }

  /** For a query whose `unsat` is a proof. */
  private async refute(query: Omit<Query, 'scope'>, label: string): Promise<Answer> {
    const { crossChecker, signal } = this.hooks;
    const answer = await this.ask(query, label);
    return answer.result === 'unsat' && crossChecker
      ? crossChecker.review({ ...query, scope: this.theory.scope }, label, signal)
      : answer;
  }

  /** One try at many obligations, with a budget that grows with their text. */
  private async attempt(formula: Term, label: string): Promise<Answer['result']> {
    const whole = this.theory.script(formula, false).script;
    const script = String(whole);
    // Steps that mix sequences with quantifiers are many times slower, and the parts are far easier than the whole.
    const budget = (BATCH + 10 * script.length) / (whole.quantified && script.includes('(seq.') ? 10 : 1);
    return (await this.refute({ script, strategy: 'matching', isolated: false, budget: Math.ceil(budget) }, label))
      .result;
  }

  /** What a long procedure's stretches do not prove is decided with its whole history. */
  private async solveOwner(batch: readonly Task[], label: string): Promise<void> {
    const open = new Map(batch.map((task) => [task.obligation, task]));
    if (batch.some(({ obligation }) => obligation.place)) {
      const stretches = new StretchProver(
        async (formula) => (await this.attempt(formula, `a stretch of ${label}`)) === 'unsat',
      );
      const { triage } = this.hooks;
      const proved = (obligation: Obligation): void => {
        open.get(obligation)!.settle(PROVED);
        open.delete(obligation);
      };
      await stretches.prove(
        [...open.keys()],
        proved,
        triage && ((obligation) => triage.isPlainlyFalse(obligation, this.sampler)),
      );
    }
    if (open.size > 0) await this.solve([...open.values()], label);
  }

  /** Most obligations hold, so one query tries them all. With `known`, that query has been asked of them and a few more. */
  private async solve(tasks: readonly Task[], label: string, known?: Answer['result']): Promise<void> {
    const { triage } = this.hooks;
    const batch = tasks.filter((task) => !triage?.isMoot(task.obligation) || void task.settle(MOOT));
    if (batch.length <= 1) return batch[0]?.settle(await this.judge(batch[0]));
    const causeOf = (task: Task): ReturnType<Triage['causeOf']> => triage?.causeOf(task.obligation);
    const isRanked = known && batch.some((task) => causeOf(task)?.rank !== causeOf(batch[0])?.rank);
    const result = isRanked ? known : await this.attempt(or(batch.map((task) => task.formula)), label);
    if (result === 'unsat') return batch.forEach((task) => task.settle(PROVED));
    // Halving finds a few quick failures cheaply; where effort ran out, it would only spend the same effort again.
    const quick = result === 'sat' || result === 'incomplete';
    const count = batch.length <= (quick ? 2 * SPLIT : 64) ? Infinity : SPLIT;
    if (quick) triage?.suspect(batch.map(({ obligation }) => obligation));
    const causes = [...groupedBy(batch, (task) => causeOf(task)?.key ?? task).values()];
    if (causes.length > 1) {
      const parts = inParts(causes, count);
      return void (await Promise.all(
        parts.map((part) => this.solve(part.flat(), label, part.length === 1 ? result : undefined)),
      ));
    }
    const ranks = [...groupedBy(batch, (task) => causeOf(task)!.rank)].sort(([a], [b]) => a - b).map(([, own]) => own);
    for (const part of ranks.length > 1 ? ranks : inParts(batch, count)) await this.solve(part, label);
  }

  /** Under a triage, only a counterexample makes a failure. */
  private async judge({ formula, obligation }: Task): Promise<Outcome> {
    const { triage } = this.hooks;
    const label = this.labelOf(obligation);
    if (!triage?.causeOf(obligation)) return this.decide(formula, label);
    const refutes = (effort: Effort): Promise<boolean> => triage.refutes(obligation, this.sampler, effort);
    // A query with a long history is slow, whatever comes of it.
    if (obligation.place && (await refutes('glance'))) return FAILED;
    const outcome = await this.decide(formula, label, { isFalse: refutes });
    if (outcome.status === 'proved') return outcome;
    return (await refutes('full'))
      ? FAILED
      : outcome.status === 'failed'
        ? { status: 'unknown', reason: GAVE_UP }
        : outcome;
  }

  private decide(formula: Term, label: string, manner?: Manner): Promise<Outcome> {
    return decide(formula, this.theory, (query) => this.refute(query, label), manner);
  }

  /** Most hypotheses can even hold at once, so one query tries several. */
  private consistencyOf(checks: readonly Obligation[]): Map<Obligation, Promise<Outcome>> {
    const outcomes = new Map<Obligation, Promise<Outcome>>();
    for (let start = 0; start < checks.length; start += CONSISTENT_AT_ONCE) {
      const group = checks.slice(start, start + CONSISTENT_AT_ONCE);
      const together = this.consistent(group);
      for (const check of group)
        outcomes.set(
          check,
          together.then((outcome) => (outcome === PROVED || group.length === 1 ? outcome : this.consistent([check]))),
        );
    }
    return outcomes;
  }

  /** Whether the hypotheses can hold at once. A contradiction counts only if the solver shows it, but the solver must have looked. */
  private async consistent(checks: readonly Obligation[]): Promise<Outcome> {
    const [hypothesis, claim] = [and(checks.map((check) => check.hypothesis)), this.labelOf(checks[0])];
    if (hypothesis === FALSE) return FAILED;
    const { script } = this.theory.script(hypothesis, true);
    const query = { script: String(script), isolated: false, budget: CONSISTENCY };
    let answer = await this.ask({ ...query, strategy: 'matching' }, claim);
    if (answer.result === 'incomplete' || answer.result === 'exhausted')
      // Where a search is unsound, it can only find a contradiction that holds of infinite types.
      answer = await this.ask({ ...query, strategy: 'search' }, claim);
    if (
      script.hasWords &&
      (answer.result === 'sat' ? script.symbols.words.partial : !['unsat', 'broken'].includes(answer.result))
    ) {
      const bits = String(this.theory.script(hypothesis, true, false, true).script);
      answer = await this.ask({ ...query, script: bits, strategy: 'search' }, claim);
    }
    if (answer.result === 'broken') return { status: 'unknown', reason: answer.reason };
    return answer.result === 'unsat' ? FAILED : PROVED;
  }
}
