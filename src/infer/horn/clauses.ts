// The obligations of a checker program with unknown predicates, as Horn clauses over terms.
import { checkerOf } from '../../rules/layers/checker/checker.js';
import { execute } from '../../logic/execute.js';
import { and, conjuncts, not, or } from '../../logic/simplify.js';
import { FALSE, postOrder, TRUE, type Term } from '../../logic/term.js';
import { arbitrary, translate } from '../../logic/translate.js';
import { conjunctsOf, isOperation } from '../../core/build.js';
import { readsOf } from '../../core/footprint.js';
import type { Expr } from '../../core/program.js';
import { isInterpreted, isSymbol } from './arithmetic.js';
import { isScalar, type Problem, type Unknown } from './unknowns.js';

/** One way to reach a point: the predicates met on it, in order, and all else that holds. */
interface Way {
  readonly premises: readonly Term[];
  readonly constraint: Term;
}

export interface HornClause extends Way {
  /** Absent if the premises and the constraint must contradict each other. */
  readonly head?: Term;
  /** It is about the commit, and so about all fragments up to here. */
  readonly historic: boolean;
}

// Interference is quadratic in the yields, and the solver has no chance beyond this.
const MAX_CLAUSES = 600;
const MAX_WAYS = 32;

type UnknownOf = (term: Term) => Unknown | undefined;

/** Splits path conditions, in which predicates are never negated. `follow` adds a premise to the earlier ones. */
class Ways {
  private readonly known = new Map<Term, readonly Way[]>();

  constructor(
    private readonly unknownOf: UnknownOf,
    private readonly follow: (earlier: readonly Term[], premise: Term) => readonly Term[],
  ) {}

  of(condition: Term): readonly Way[] {
    for (const term of postOrder([condition], (inner) => !this.known.has(inner)))
      this.known.set(term, this.split(term));
    return this.known.get(condition)!;
  }

  private split(term: Term): readonly Way[] {
    if (this.unknownOf(term)) return [{ premises: [term], constraint: TRUE }];
    const parts = term.args.map((arg) => this.known.get(arg)!);
    const only = (constraint: Term): Way[] => [{ premises: [], constraint }];
    if (parts.every((ways) => ways.every(({ premises }) => premises.length === 0))) return only(term);
    if (term.head.op === 'and') return parts.reduce((first, second) => this.both(first, second));
    if (term.head.op === 'or') return merged(parts.flat());
    if (term.head.op !== 'ite') return only(TRUE);
    return merged([...this.both(only(term.args[0]), parts[1]), ...this.both(only(not(term.args[0])), parts[2])]);
  }

  private both(first: readonly Way[], second: readonly Way[]): Way[] {
    return merged(
      first.flatMap((a) =>
        second.map((b) => ({
          premises: b.premises.reduce(this.follow, a.premises),
          constraint: and([a.constraint, b.constraint]),
        })),
      ),
    );
  }
}

/** Ways beyond the limit are lost, which at worst gives a proposal that does not hold. */
function merged(ways: readonly Way[]): Way[] {
  const groups = new Map<string, Way>();
  for (const { premises, constraint } of ways) {
    const key = premises.map(({ id }) => id).join();
    if (constraint !== FALSE)
      groups.set(key, { premises, constraint: or([groups.get(key)?.constraint ?? FALSE, constraint]) });
  }
  return [...groups.values()].slice(0, MAX_WAYS);
}

/** A goal that the clauses cannot express is left to other means: as an arbitrary truth value it would refute them. */
function isNumeric(goal: Term): boolean {
  return postOrder([goal]).every((term) => isScalar(term) && (isSymbol(term) || isInterpreted(term)));
}

function readsBookkeeping(formula: Expr): boolean {
  return [...readsOf(formula)].some(({ generated, name }) => generated && (name === 'committed' || name === 'done'));
}

/** Nothing, if there are too many. */
export function clausesOf({ layer, unknowns }: Problem): HornClause[] | undefined {
  const unknownOf: UnknownOf = ({ head }) => (head.op === 'apply' ? unknowns.get(head.func) : undefined);
  const whole = new Ways(unknownOf, (earlier, premise) => [...earlier, premise]);
  // A yield's predicate can say all that the earlier ones did, and the solver is far better with few premises.
  const recent = new Ways(unknownOf, (earlier, premise) => {
    const { kind } = unknownOf(premise)!;
    const outdated = kind === 'yield' ? ['yield', 'loop'] : [kind];
    return [...earlier.filter((term) => !outdated.includes(unknownOf(term)!.kind)), premise];
  });
  const axioms = and(
    layer.program.axioms.flatMap(({ formula }) => conjuncts(translate(formula, arbitrary()))).filter(isNumeric),
  );
  const clauses: HornClause[] = [];

  for (const { body, claims } of checkerOf(layer)) {
    execute(body, arbitrary(), {
      assert: (stmt, { values, path }) => {
        const { trivialIf, keep = false } = claims.get(stmt)!;
        if (path.dead || clauses.length > MAX_CLAUSES) return false;
        if (trivialIf && translate(trivialIf, values) === TRUE) return false;
        const { formula } = stmt;
        const [given, goal] = isOperation(formula, 'implies') ? formula.args : [undefined, formula];
        const facts = (given ? conjunctsOf(given) : []).map((fact) => translate(fact, values));
        const claimed = translate(goal, values);
        const head = unknownOf(claimed) && claimed;
        const refuted = head ? TRUE : not(and(conjuncts(claimed).filter(isNumeric)));
        const historic = !head && readsBookkeeping(formula);
        for (const way of (historic ? whole : recent).of(path.condition)) {
          const premises = [...way.premises, ...facts.filter(unknownOf)];
          const constraint = and([axioms, way.constraint, ...facts.filter((fact) => !unknownOf(fact)), refuted]);
          if (constraint !== FALSE) clauses.push({ premises, constraint, head, historic });
        }
        return keep && !head;
      },
    });
    if (clauses.length > MAX_CLAUSES) return undefined;
  }
  return clauses;
}
