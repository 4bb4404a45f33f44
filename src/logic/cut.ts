// Points of a long symbolic execution at which a proof can start afresh.
import type { Stmt } from '../core/program.js';
import { BOOL } from '../core/types.js';
import { bodiesOf } from '../core/walk.js';
import { fresh, TRUE, type Term } from './term.js';
import type { Valuation } from './translate.js';

export class Cut {
  /** Terms with a smaller id were made before this point. */
  readonly age = fresh('now', BOOL).id;
  /** An earlier cut whose condition follows from this one's. */
  readonly previous?: Cut;
  /** The conjuncts that the condition has gained since then, latest first. */
  readonly facts: readonly Term[];
  /** The earliest cut on the way here that has facts. */
  readonly first: Cut;

  constructor(
    readonly condition: Term,
    readonly values: Valuation,
    previous?: Cut,
  ) {
    const earlier = previous?.condition ?? TRUE;
    const facts: Term[] = [];
    let rest = condition;
    for (; rest !== earlier && rest.head.op === 'and' && rest.args.length === 2; rest = rest.args[0])
      facts.push(rest.args[1]);
    this.facts = rest === earlier ? facts : [...facts, rest];
    this.previous = rest === earlier || earlier === TRUE ? previous : undefined;
    this.first = this.previous && earlier !== TRUE ? this.previous.first : this;
  }
}

// Roughly what each statement adds to the solver's search.
const WEIGHTS: Partial<Record<Stmt['kind'], number>> = { if: 4, havoc: 2, cas: 2, assign: 1 };
const STRETCH = 32;
// Lighter code is proved faster whole.
const LONG = 200;
const MANY_FACTS = 128;

const statesFact = (stmt?: Stmt): boolean => stmt?.kind === 'assert' || stmt?.kind === 'assume';

/** The statements after which to cut: none in short code. */
export function cutPoints(body: readonly Stmt[]): ReadonlySet<Stmt> {
  const points = new Set<Stmt>();
  const weigh = (statements: readonly Stmt[]): number => {
    let [total, atCut, assumed] = [0, 0, 0];
    for (const [index, stmt] of statements.entries()) {
      const inner = bodiesOf(stmt);
      total += inner.reduce((sum, list) => sum + weigh(list), WEIGHTS[stmt.kind] ?? 0);
      // Most is known after a join or a run of asserts and assumes, so one is worth waiting for.
      const due = inner.length > 0 || statesFact(stmt) ? STRETCH : 1.5 * STRETCH;
      const next = statements.at(index + 1);
      // So many facts in a row, like the initial values of all globals, are mostly of no use to any one assert.
      assumed = stmt.kind === 'assume' ? assumed + 1 : 0;
      if (assumed >= MANY_FACTS && next?.kind !== 'assume') total += LONG;
      else if (total - atCut < due || statesFact(next)) continue;
      points.add(stmt);
      atCut = total;
    }
    return total;
  };
  return weigh(body) < LONG ? new Set() : points;
}
