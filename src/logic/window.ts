// Asks about the code after a cut without the history before it, in a formula whose size does not depend on that history.
import { BOOL, memoize } from '../core/types.js';
import type { Cut } from './cut.js';
import { and, implies, not, rewrite } from './simplify.js';
import { fresh, type Term } from './term.js';

export interface Sequent {
  readonly hypothesis: Term;
  readonly goal: Term;
}

// A term from before the cut is kept if it is this small, and otherwise only down to this depth.
const SMALL = 24;
const DEPTH = 12;
const WIDTH = 32;

const LATEST_FACTS = 8;
const FACTS_PER_LEAF = 16;
const CUTS_BACK = 64;
// Facts bring new leaves, and those bring more facts.
const ROUNDS = 2;

function isSmall(root: Term): boolean {
  const parts = [root];
  for (const part of parts) if (part.args.length > SMALL || parts.push(...part.args) > SMALL) return false;
  return true;
}

/** Joins build their flags from connectives, so each operand of one leads further back. */
function stepBelow({ head: { op }, args }: Term): number {
  return op === 'ite' || op === 'and' || op === 'or' ? args.length + 1 : 1;
}

/** Where a window ends: at variables, and at the old terms that it hides. */
class Border {
  readonly leaves = new Set<Term>();
  private readonly seen = new Set<Term>();

  constructor(
    private readonly age: number,
    private readonly history?: Term,
  ) {}

  /** Breadth first, so that a term's depth is its least. */
  include(roots: readonly Term[]): void {
    const levels: (Term[] | undefined)[] = [[...roots]];
    for (const [depth, level] of levels.entries()) {
      for (const term of level ?? []) {
        if (this.seen.has(term)) continue;
        const old = term.id < this.age && term.loose === 0;
        if (term.head.op === 'variable' || (old && this.hides(term, depth))) {
          this.leaves.add(term);
          continue;
        }
        this.seen.add(term);
        const below = (levels[depth + (old ? stepBelow(term) : 0)] ??= []);
        for (const arg of term.args) below.push(arg);
      }
    }
  }

  /** The leaves that no later formula has shown to be needed whole. */
  hidden(): Term[] {
    return [...this.leaves].filter((term) => term.args.length > 0 && !this.seen.has(term));
  }

  private hides(term: Term, depth: number): boolean {
    const joins = term.head.op === 'ite' && term.type !== BOOL;
    return (term === this.history || joins || depth >= DEPTH || term.args.length > WIDTH) && !isSmall(term);
  }
}

/** A fact counts as being about its youngest leaf, which tells the facts of one step from those of the next. */
const factsByLeaf = memoize((cut: Cut): ReadonlyMap<Term | undefined, readonly Term[]> => {
  const index = new Map<Term | undefined, Term[]>();
  for (const fact of cut.facts) {
    const border = new Border(Infinity);
    border.include([fact]);
    const leaf = [...border.leaves].sort((a, b) => b.id - a.id).at(0);
    if (!index.get(leaf)?.push(fact)) index.set(leaf, [fact]);
  }
  return index;
});

/** The latest, and those from the start of the code, where its `requires` stand. */
function factsAbout(leaf: Term | undefined, cut: Cut): Term[] {
  const found: Term[] = [];
  let at: Cut | undefined = cut;
  for (let back = 0; at && at.age > (leaf?.id ?? 0) && back < CUTS_BACK; at = at.previous, back++) {
    found.push(...(factsByLeaf(at).get(leaf) ?? []).slice(0, FACTS_PER_LEAF - found.length));
  }
  return [...found, ...(factsByLeaf(cut.first).get(leaf) ?? []).slice(-4 * FACTS_PER_LEAF)];
}

/**
 * A sequent is valid if `given` and its refutation are unsatisfiable together, provided that the lemmas follow from the
 * cut's condition. For `given` is then a valid formula, and replacing terms by fresh variables only adds models.
 */
export function windowAfter(
  cut: Cut,
  lemmas: readonly Term[],
  sequents: readonly Sequent[],
): { given: Term; refutations: Term[] } {
  const border = new Border(cut.age, cut.condition);
  const parts = sequents.flatMap(({ hypothesis, goal }) => [hypothesis, goal]);
  const known = new Set([...lemmas, ...cut.facts.slice(0, LATEST_FACTS), ...factsAbout(undefined, cut)]);
  border.include([cut.condition, ...parts, ...known]);
  for (let round = 0; round < ROUNDS; round++) {
    const facts = [...border.leaves].flatMap((leaf) => factsAbout(leaf, cut));
    facts.forEach((fact) => known.add(fact));
    border.include(facts);
  }
  const unknowns = new Map(border.hidden().map((term) => [term, fresh('earlier', term.type)]));
  const [reached, ...rest] = rewrite([cut.condition, ...parts, ...known], unknowns);
  return {
    given: implies(reached, and(rest.slice(parts.length))),
    refutations: sequents.map((_, index) => and([rest[2 * index], not(rest[2 * index + 1])])),
  };
}
