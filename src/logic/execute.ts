// Symbolic execution of code without loops or calls. Branches are joined, so the result is linear in the code.
import { conjunctsOf, rootOf } from '../core/build.js';
import type { Expr, Location, Stmt, StmtOf, Target, Variable } from '../core/program.js';
import { BOOL } from '../core/types.js';
import { Cut } from './cut.js';
import { Path } from './path.js';
import { equal, ite, not } from './simplify.js';
import { lookup, merged, updated, type Store } from './store.js';
import { FALSE, fresh, TRUE, type Term } from './term.js';
import { freshChoice, translate, written, type Valuation } from './translate.js';

export interface State {
  readonly values: Valuation;
  readonly path: Path;
}

export interface Observer {
  /** The statements after which to cut. */
  readonly cutAfter?: ReadonlySet<Stmt>;
  /** Meets every assert, on a dead path too. Returns whether the code after it may assume its formula. */
  assert(stmt: StmtOf<'assert'>, state: State, cut: Cut | undefined): boolean;
  /** Meets each statement when it has run. */
  after?(stmt: Stmt, state: State): void;
}

export interface Execution extends State {
  /** The values that `havoc` and `*` picked, in order. */
  readonly choices: readonly Term[];
}

interface Point {
  readonly store: Store;
  readonly path: Path;
}

const RETURN: Target = {};

/** The case of the value that the path has chosen, as after a test of a `cas`. */
function onPath(value: Term, path: Path): Term {
  if (value.head.op !== 'ite') return value;
  const [condition, then, otherwise] = value.args;
  return path.knows(condition) ? then : path.knows(not(condition)) ? otherwise : value;
}

/** A formula within the fact, and a value that it has wherever the fact holds. */
function statedValue(fact: Expr, values: Valuation): [Expr, Term] {
  const [first, second] = fact.args;
  const operator = fact.kind === 'operation' && fact.operator;
  if (operator === 'not') return [first, FALSE];
  if (operator === 'iff' || (operator === 'eq' && first.type === BOOL)) return [first, translate(second, values)];
  return [fact, TRUE];
}

export function execute(body: readonly Stmt[], initial: Valuation, observer: Observer): Execution {
  const choices: Term[] = [];
  const variables: Variable[] = [];
  const slots = new Map<Variable, number>();
  const exits = new Map<Target, Point[]>();
  // In long code, what the path says of a value is applied at once, or each step would carry all those before it.
  const long = Boolean(observer.cutAfter?.size);
  let cut = long ? new Cut(Path.START.condition, initial) : undefined;

  const valuesAt =
    ({ store, path }: Point): Valuation =>
    (variable) => {
      const slot = slots.get(variable);
      const value = (slot === undefined ? undefined : lookup(store, slot)) ?? initial(variable);
      return long ? onPath(value, path) : value;
    };
  const set = (point: Point, variable: Variable, value: Term): Point => {
    if (!slots.has(variable)) slots.set(variable, variables.push(variable) - 1);
    return { path: point.path, store: updated(point.store, slots.get(variable)!, value) };
  };
  const write = (point: Point, location: Location, value: Term, before: Valuation): Point => {
    const root = rootOf(location);
    return set(
      point,
      root,
      location.kind === 'variable' ? value : written(location, value, valuesAt(point)(root), before),
    );
  };
  const choose = (value: Term): Term => (choices.push(value), value);

  function assume(point: Point, formula: Expr): Point {
    const next = { store: point.store, path: point.path.assume(translate(formula, valuesAt(point))) };
    if (!long) return next;
    return conjunctsOf(formula).reduce((known: Point, part) => {
      const [flag, value] = statedValue(part, valuesAt(point));
      return flag.kind === 'variable' ? set(known, flag.variable, value) : known;
    }, next);
  }

  function join(first: Point, second: Point): Point {
    if (first.path.dead || second.path.dead) return first.path.dead ? second : first;
    const { path, wasFirst } = Path.join(first.path, second.path);
    const either = (slot: number, a?: Term, b?: Term): Term =>
      ite(wasFirst, a ?? initial(variables[slot]), b ?? initial(variables[slot]));
    return { path, store: merged(first.store, second.store, either) };
  }

  function block(target: Target, statements: readonly Stmt[], start: Point): Point {
    const leaving: Point[] = [];
    exits.set(target, leaving);
    const end = sequence(statements, start);
    return leaving.reduceRight((later, earlier) => join(earlier, later), end);
  }

  /** Not every way to the code that follows passes the cuts inside, so they are forgotten. */
  function sequence(statements: readonly Stmt[], start: Point): Point {
    const outer = cut;
    const end = statements.reduce(step, start);
    cut = outer;
    return end;
  }

  function step(point: Point, stmt: Stmt): Point {
    const next = transfer(point, stmt);
    observer.after?.(stmt, { values: valuesAt(next), path: next.path });
    if (observer.cutAfter?.has(stmt) && !next.path.dead) cut = new Cut(next.path.condition, valuesAt(next), cut);
    return next;
  }

  function transfer(point: Point, stmt: Stmt): Point {
    const { store, path } = point;
    const values = valuesAt(point);
    switch (stmt.kind) {
      case 'assign':
        return stmt.targets.reduce(
          (next, target, i) => write(next, target, translate(stmt.values[i], values), values),
          point,
        );
      case 'cas': {
        const current = translate(stmt.location, values);
        const matches = equal(current, translate(stmt.expected, values));
        const root = rootOf(stmt.location);
        const swapped = valuesAt(write(point, stmt.location, translate(stmt.value, values), values))(root);
        return set(set(point, root, ite(matches, swapped, values(root))), stmt.result, matches);
      }
      case 'havoc':
        return stmt.variables.reduce(
          (next, variable) => set(next, variable, choose(fresh(variable.name, variable.type))),
          point,
        );
      case 'assert':
        return observer.assert(stmt, { values, path }, cut) ? assume(point, stmt.formula) : point;
      case 'assume':
        return assume(point, stmt.formula);
      case 'if': {
        const condition = stmt.condition ? translate(stmt.condition, values) : choose(freshChoice());
        const then = sequence(stmt.then, { store, path: path.branch(condition) });
        return join(then, sequence(stmt.else, { store, path: path.branch(not(condition)) }));
      }
      case 'block':
        return block(stmt.target, stmt.body, point);
      case 'break':
      case 'return':
        exits.get(stmt.kind === 'break' ? stmt.target : RETURN)!.push(point);
        return { store, path: path.assume(FALSE) };
      default:
        throw new Error(`cannot execute \`${stmt.kind}\` symbolically`);
    }
  }

  const end = block(RETURN, body, { store: undefined, path: Path.START });
  return { values: valuesAt(end), path: end.path, choices };
}
