// Traversals of expressions and statements.
import { rootOf } from './build.js';
import type { Call, Clause, Expr, Procedure, Stmt, Variable } from './program.js';

export function forEachExpr(expr: Expr, visit: (expr: Expr) => void): void {
  const pending = [expr];
  for (let next = pending.pop(); next; next = pending.pop()) {
    visit(next);
    if (next.kind === 'binder') pending.push(...next.triggers.flat());
    for (let index = next.args.length - 1; index >= 0; index--) pending.push(next.args[index]);
  }
}

export function someExpr(expr: Expr, test: (expr: Expr) => boolean): boolean {
  let found = false;
  forEachExpr(expr, (inner) => (found ||= test(inner)));
  return found;
}

export function mapChildren(expr: Expr, change: (child: Expr) => Expr): Expr {
  if (expr.args.length === 0) return expr;
  const args = expr.args.map(change);
  if (expr.kind === 'binder') return { ...expr, args, triggers: expr.triggers.map((trigger) => trigger.map(change)) };
  return args.every((arg, index) => arg === expr.args[index]) ? expr : { ...expr, args };
}

export function bodiesOf(stmt: Stmt): (readonly Stmt[])[] {
  if (stmt.kind === 'if') return [stmt.then, stmt.else];
  return 'body' in stmt ? [stmt.body] : [];
}

export function mapBodies(stmt: Stmt, change: (body: readonly Stmt[]) => readonly Stmt[]): Stmt {
  if (stmt.kind === 'if') return { ...stmt, then: change(stmt.then), else: change(stmt.else) };
  return 'body' in stmt ? { ...stmt, body: change(stmt.body) } : stmt;
}

/** Every statement at any depth, in source order. */
export function allStatements(body: readonly Stmt[], into: Stmt[] = []): Stmt[] {
  for (const stmt of body) {
    into.push(stmt);
    for (const inner of bodiesOf(stmt)) allStatements(inner, into);
  }
  return into;
}

/** As `allStatements`, but an `atomic` or `ghost` block counts as one. */
export function outerStatements(body: readonly Stmt[], into: Stmt[] = []): Stmt[] {
  for (const stmt of body) {
    into.push(stmt);
    if (stmt.kind !== 'atomic' && stmt.kind !== 'ghost')
      for (const inner of bodiesOf(stmt)) outerStatements(inner, into);
  }
  return into;
}

export function callsOf(stmt: Stmt): readonly Call[] {
  if (stmt.kind === 'par') return stmt.arms;
  return stmt.kind === 'call' || stmt.kind === 'async' ? [stmt.call] : [];
}

/** Changes each call, at any depth. */
export function mapCalls(stmt: Stmt, change: (call: Call) => Call): Stmt {
  if (stmt.kind === 'par') return { ...stmt, arms: stmt.arms.map(change) };
  if (stmt.kind === 'call' || stmt.kind === 'async') return { ...stmt, call: change(stmt.call) };
  return mapBodies(stmt, (body) => body.map((inner) => mapCalls(inner, change)));
}

export function clausesOf(stmt: Stmt): readonly Clause[] {
  if (stmt.kind === 'hint') return [stmt.clause];
  if (stmt.kind === 'yield') return stmt.clauses;
  return stmt.kind === 'while' ? [...stmt.invariants, ...stmt.measures] : [];
}

/** All annotations of a procedure. */
export function annotationsOf(procedure: Procedure): Clause[] {
  const inner = outerStatements(procedure.body ?? []).flatMap(clausesOf);
  return [...procedure.requires, ...procedure.ensures, ...procedure.measures, ...inner];
}

/** The expressions that a statement itself evaluates: not those of its annotations or of statements inside it. */
export function operandsOf(stmt: Stmt): readonly Expr[] {
  switch (stmt.kind) {
    case 'assign':
      return [...stmt.targets.filter((target) => target.kind !== 'variable'), ...stmt.values];
    case 'cas':
      return [stmt.location, stmt.expected, stmt.value];
    case 'assert':
    case 'assume':
      return [stmt.formula];
    case 'linearize':
      return [stmt.thread];
    case 'if':
    case 'while':
      return stmt.condition ? [stmt.condition] : [];
    default:
      return callsOf(stmt).flatMap((call) => call.args);
  }
}

/** The variables that a statement itself assigns. */
export function assignedBy(stmt: Stmt): readonly Variable[] {
  switch (stmt.kind) {
    case 'assign':
      return stmt.targets.map(rootOf);
    case 'cas':
      return [stmt.result, rootOf(stmt.location)];
    case 'havoc':
      return stmt.variables;
    case 'linearize':
      return stmt.writes;
    default:
      return callsOf(stmt).flatMap((call) => call.results.filter((result) => result !== undefined));
  }
}

export function isGhostCall(stmt: Stmt): boolean {
  return stmt.kind === 'call' && Boolean(stmt.call.callee.ghost);
}

export function isGhost(stmt: Stmt): boolean {
  return stmt.kind === 'ghost' || stmt.kind === 'linearize' || isGhostCall(stmt);
}
