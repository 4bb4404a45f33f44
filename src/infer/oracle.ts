// Quick questions about many checks at once. A wrong answer can cost a proof, but the checker has the last word.
import { and, not, or } from '../logic/simplify.js';
import { FALSE, type Term } from '../logic/term.js';
import { halves } from '../core/lists.js';
import type { Answer, Query } from '../solver/session.js';
import { parseSexprs } from '../solver/sexpr.js';
import type { Theory } from '../solver/theory.js';
import { splitBy, type Check } from './checks.js';

export type Ask = (query: Omit<Query, 'scope'>) => Promise<Answer>;

const BUDGET = 250_000;

function someFails(checks: readonly Check[]): Term {
  const groups = splitBy(checks, 'hypothesis');
  return or(groups.map((group) => and([group[0].hypothesis, or(group.map(({ goal }) => not(goal)))])));
}

export class Oracle {
  /** The length of all queries so far: a measure of work that is the same on every machine. */
  sent = 0;

  constructor(
    private readonly theory: Theory,
    private readonly ask: Ask,
  ) {}

  private async query(
    checks: readonly Check[],
    probes: readonly Term[],
    assumptions?: readonly Term[],
  ): Promise<Answer & { names?: string[] }> {
    const formula = someFails(checks);
    if (formula === FALSE) return { result: 'unsat' };
    const { script } = this.theory.script(formula, false);
    const [texts, names] = [probes, assumptions].map((terms) => terms?.map((term) => script.probe(term)));
    const text = String(script);
    this.sent += text.length;
    const answer = await this.ask({
      script: text,
      strategy: 'matching',
      isolated: false,
      budget: BUDGET,
      probes: texts,
      assumptions: names,
    });
    return { ...answer, names };
  }

  /** Each owner's checks are a query of their own. */
  async allHold(checks: readonly Check[]): Promise<boolean> {
    return (await Promise.all(splitBy(checks, 'owner').map((own) => this.holdTogether(own)))).every(Boolean);
  }

  private async holdTogether(checks: readonly Check[]): Promise<boolean> {
    const { result } = await this.query(checks, []);
    if (result !== 'exhausted' || checks.length === 1) return result === 'unsat';
    const [first, second] = halves(checks);
    return (await this.holdTogether(first)) && this.holdTogether(second);
  }

  /** Some of the checks that fail, all with one hypothesis; none if they all hold. One countermodel refutes many. */
  async failing(checks: readonly Check[]): Promise<readonly Check[]> {
    const answer = await this.query(checks, checks.length > 1 ? checks.map(({ goal }) => goal) : []);
    if (answer.result === 'unsat') return [];
    if (checks.length === 1) return checks;
    const [values = []] = parseSexprs('values' in answer ? (answer.values ?? '') : '');
    const refuted = checks.filter((_, index) => values.length === checks.length && values[index][1] === 'false');
    return refuted.length > 0 ? refuted : (await Promise.all(halves(checks).map((half) => this.failing(half)))).flat();
  }

  /** Those of the switches, all taken to be on, that a proof of the checks uses. */
  async core(checks: readonly Check[], switches: readonly Term[]): Promise<readonly Term[]> {
    const answer = await this.query(checks, [], switches);
    if (answer.result === 'unsat') {
      const [used = []] = parseSexprs(answer.core ?? '');
      return switches.filter((_, index) => answer.names && used.includes(answer.names[index]));
    }
    return checks.length === 1
      ? switches
      : (await Promise.all(halves(checks).map((half) => this.core(half, switches)))).flat();
  }
}
