// Where a thread seems to hold what a `write_guarded_by` asks for. A read there gets the guard as its gate, and so moves both
// ways. That gate is proved like any other: a wrong guess here can only lose a proof.
import { conjunctsOf, equal, isOperation, rootOf } from '../../core/build.js';
import { sameExpr } from '../../core/equality.js';
import { footprintOf, globalsOf, readsOf } from '../../core/footprint.js';
import type { Call, Clause, Expr, Procedure, Stmt, Target } from '../../core/program.js';
import { pairUp, renaming, substitute } from '../../core/substitute.js';
import { bodiesOf, callsOf, outerStatements } from '../../core/walk.js';

/** Nothing where no run arrives. */
type Facts = readonly Expr[] | undefined;

export function factsOf(formula: Expr): Expr[] {
  return conjunctsOf(formula).flatMap((part) =>
    part.kind === 'apply' && part.func.body
      ? factsOf(substitute(part.func.body, pairUp(part.func.inputs, part.args)))
      : [part],
  );
}

export function knows(facts: readonly Expr[], fact: Expr): boolean {
  const turned = isOperation(fact, 'eq') ? equal(fact.args[1], fact.args[0]) : fact;
  return facts.some((known) => sameExpr(known, fact) || sameExpr(known, turned));
}

const common = (a: Facts, b: Facts): Facts => (a && b ? a.filter((fact) => knows(b, fact)) : (a ?? b));

class Flow {
  readonly before = new Map<Stmt, readonly Expr[]>();
  private readonly exits = new Map<Target, Facts>();

  constructor(private readonly layer: number) {}

  stated(clauses: readonly Clause[]): Expr[] {
    return clauses.filter(({ layers }) => layers.high >= this.layer).flatMap(({ formula }) => factsOf(formula));
  }

  through(body: readonly Stmt[], start: Facts, actual: (expr: Expr) => Expr = (expr) => expr): Facts {
    return body.reduce((facts: Facts, stmt) => facts && this.step(stmt, facts, actual), start);
  }

  private waits(stmt: Stmt): boolean {
    if (stmt.kind === 'yield') return stmt.layers.some(({ high }) => high >= this.layer);
    return (
      stmt.kind !== 'async' &&
      callsOf(stmt).some(({ callee }) => callee.kind === 'procedure' && callee.layer === this.layer && !callee.mover)
    );
  }

  private step(stmt: Stmt, facts: readonly Expr[], actual: (expr: Expr) => Expr): Facts {
    this.before.set(stmt, facts);
    const without = (body: readonly Stmt[]): Expr[] =>
      facts.filter((fact) => ![...readsOf(fact)].some((read) => footprintOf(body).writes.has(read)));
    const left = (target: Target, end: Facts): Facts => common(end, this.exits.get(target));
    switch (stmt.kind) {
      case 'assign':
        return stmt.targets.reduce(
          (known: readonly Expr[], target, index) => assigned(known, actual(target), actual(stmt.values[index])),
          facts,
        );
      case 'assert':
      case 'assume':
        return [...facts, ...factsOf(actual(stmt.formula))];
      case 'hint':
        return [...facts, ...this.stated([stmt.clause])];
      case 'yield':
        return this.waits(stmt) ? this.stated(stmt.clauses) : facts;
      case 'if':
        return common(this.through(stmt.then, facts, actual), this.through(stmt.else, facts, actual));
      case 'block':
        return left(stmt.target, this.through(stmt.body, facts, actual));
      case 'while': {
        const head = [
          ...(outerStatements(stmt.body).some((inner) => this.waits(inner)) ? [] : without(stmt.body)),
          ...this.stated(stmt.invariants),
        ];
        this.through(stmt.body, head, actual);
        return left(stmt.target, stmt.condition?.kind === 'literal' ? undefined : head);
      }
      case 'break':
        return void this.exits.set(stmt.target, left(stmt.target, facts));
      case 'continue':
      case 'return':
        return undefined;
      case 'call':
        return this.called(stmt.call, this.waits(stmt) ? [] : facts, actual);
      case 'atomic':
      case 'ghost':
        return this.through(bodiesOf(stmt).flat(), facts, actual);
      default:
        return this.waits(stmt) ? [] : without([stmt]);
    }
  }

  private called({ callee, args, results }: Call, facts: readonly Expr[], actual: (expr: Expr) => Expr): Facts {
    const isAction = callee.kind === 'action' || callee.layer < this.layer;
    const { inputs, outputs, body = [] } = isAction && callee.kind === 'procedure' ? callee.spec : callee;
    const names = new Map([
      ...pairUp(inputs, args.map(actual)),
      ...renaming(outputs.flatMap((output, at) => (results[at] ? [[output, results[at]] as const] : []))),
    ]);
    const passed = (expr: Expr): Expr => substitute(expr, names);
    const kept = facts.filter((fact) => !results.some((result) => result && readsOf(fact).has(result)));
    if (isAction) return new Flow(this.layer).through(body, kept, passed) ?? [];
    const stateless = kept.filter((fact) => !globalsOf(fact).some((global) => callee.modifies.includes(global)));
    return [...stateless, ...this.stated(callee.ensures).map(passed)];
  }
}

/** A write to one entry is taken to leave the others alone, and a copy of a local to inherit its facts. */
function assigned(facts: readonly Expr[], target: Expr, value: Expr): Expr[] {
  const root = rootOf(target);
  const touches = (expr: Expr): boolean => sameExpr(expr, target) || expr.args.some(touches);
  const kept = facts.filter((fact) => (target.kind === 'variable' ? !readsOf(fact).has(root) : !touches(fact)));
  if (root.scope === 'global')
    return [...kept, value.kind === 'literal' && value.value === true ? target : equal(target, value)];
  if (target.kind !== 'variable' || value.kind !== 'variable') return kept;
  return [
    ...kept,
    ...kept
      .filter((fact) => readsOf(fact).has(value.variable))
      .map((fact) => substitute(fact, renaming([[value.variable, root]]))),
  ];
}

/** What seems to hold before each statement of the procedure, at its own layer. */
export function factsIn({ body = [], requires, layer }: Procedure): ReadonlyMap<Stmt, readonly Expr[]> {
  const flow = new Flow(layer);
  flow.through(body, flow.stated(requires));
  return flow.before;
}
