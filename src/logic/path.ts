// What is known on the way to a point of a symbolic execution.
import { BOOL } from '../core/types.js';
import { and, conjuncts, ite, or } from './simplify.js';
import { FALSE, intern, TRUE, type Term } from './term.js';

// Looking further back for a fact costs more than asking the solver.
const LOOK_BACK = 256;

function chain(earlier: Term, fact: Term): Term {
  if (earlier === TRUE || fact === FALSE) return fact;
  return earlier === FALSE ? FALSE : intern({ op: 'and' }, BOOL, [earlier, fact]);
}

export class Path {
  static readonly START = new Path(undefined, TRUE, false);

  /** All facts. Paths share their common beginning, so the formulas of a procedure have linear size together. */
  readonly condition: Term;
  /** The branch conditions alone. Those of two paths that have parted exclude each other. */
  readonly route: Term;
  private readonly depth: number;

  private constructor(
    private readonly parent: Path | undefined,
    private readonly fact: Term,
    private readonly isBranch: boolean,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.condition = parent ? chain(parent.condition, fact) : TRUE;
    this.route = parent && isBranch ? chain(parent.route, fact) : (parent?.route ?? TRUE);
  }

  get dead(): boolean {
    return this.condition === FALSE;
  }

  assume(formula: Term): Path {
    return conjuncts(formula).reduce((path: Path, fact) => new Path(path, fact, false), this);
  }

  branch(condition: Term): Path {
    return condition === TRUE ? this : new Path(this, condition, true);
  }

  knows(formula: Term): boolean {
    const known = (from: Path | undefined, fact: Term): boolean => {
      for (let path = from; path && this.depth - path.depth < LOOK_BACK; path = path.parent)
        if (path.fact === fact) return true;
      return false;
    };
    return this.dead || conjuncts(formula).every((fact) => known(this, fact));
  }

  /** Either path, and the condition under which it was the first. */
  static join(first: Path, second: Path): { path: Path; wasFirst: Term } {
    const sides = [first, second].map((path) => ({ path, branches: [] as Term[], facts: [] as Term[] }));
    while (sides[0].path !== sides[1].path) {
      const side = sides[0].path.depth >= sides[1].path.depth ? sides[0] : sides[1];
      (side.path.isBranch ? side.branches : side.facts).push(side.path.fact);
      side.path = side.path.parent!;
    }
    const [wasFirst, wasSecond] = sides.map(({ branches }) => and(branches.reverse()));
    const [inFirst, inSecond] = sides.map(({ facts }) => and(facts.reverse()));
    return { path: sides[0].path.branch(or([wasFirst, wasSecond])).assume(ite(wasFirst, inFirst, inSecond)), wasFirst };
  }
}
