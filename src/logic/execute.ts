// Symbolic execution of code without loops or calls. Branches are joined, so the result is linear in the code.
import { rootOf } from '../program/build.js';
import type { Location, Stmt, StmtOf, Target, Variable } from '../program/program.js';
import { Path } from './path.js';
import { equal, ite, not } from './simplify.js';
import { lookup, merged, updated, type Store } from './store.js';
import { FALSE, fresh, type Term } from './term.js';
import { freshChoice, translate, written, type Valuation } from './translate.js';

export interface State {
  readonly values: Valuation;
  readonly path: Path;
}

export interface Observer {
  /** Meets every assert, on a dead path too. Returns whether the code after it may assume its formula. */
  assert(stmt: StmtOf<'assert'>, state: State): boolean;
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

export function execute(body: readonly Stmt[], initial: Valuation, observer: Observer): Execution {
  const choices: Term[] = [];
  const variables: Variable[] = [];
  const slots = new Map<Variable, number>();
  const exits = new Map<Target, Point[]>();

  const valuesAt =
    ({ store }: Point): Valuation =>
    (variable) => {
      const slot = slots.get(variable);
      return (slot === undefined ? undefined : lookup(store, slot)) ?? initial(variable);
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
    const end = statements.reduce(step, start);
    return leaving.reduceRight((later, earlier) => join(earlier, later), end);
  }

  function step(point: Point, stmt: Stmt): Point {
    const next = transfer(point, stmt);
    observer.after?.(stmt, { values: valuesAt(next), path: next.path });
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
        return observer.assert(stmt, { values, path })
          ? { store, path: path.assume(translate(stmt.formula, values)) }
          : point;
      case 'assume':
        return { store, path: path.assume(translate(stmt.formula, values)) };
      case 'if': {
        const condition = stmt.condition ? translate(stmt.condition, values) : choose(freshChoice());
        const then = stmt.then.reduce(step, { store, path: path.branch(condition) });
        return join(then, stmt.else.reduce(step, { store, path: path.branch(not(condition)) }));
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
