// Steps that are likely to help, read off the shape of the program. They are only proposals, as text.
import * as kernel from '../rules/scripts/index.js';
import type { Contents, Site } from '../rules/scripts/index.js';
import { rootOf } from '../core/build.js';
import { controlFlowGraph } from '../core/cfg.js';
import { footprintOf, isGlobal } from '../core/footprint.js';
import { printExpr } from '../core/print/expression.js';
import { NOBODY, SELF, type Expr, type Loop, type Procedure, type Stmt, type Variable } from '../core/program.js';
import { BOOL, typeName } from '../core/types.js';
import { allStatements, assignedBy, mapBodies, operandsOf, outerStatements } from '../core/walk.js';

/** A label that names this statement alone. */
export function addressOf(contents: Contents, stmt: Stmt): string {
  const label = kernel.labelOf(stmt);
  const namesakes = [...contents.code.values()]
    .flatMap(({ body }) => outerStatements(body))
    .filter(({ labels }) => labels?.includes(label));
  if (namesakes.length === 1) return label;
  const owner = kernel.ownerOf(contents, stmt);
  const loop = outerStatements(contents.code.get(owner)!.body).findLast(
    (outer) => outer.kind === 'while' && outerStatements(outer.body).includes(stmt),
  );
  return `${loop ? kernel.labelOf(loop) : owner.name}.${label}`;
}

/** The value that the statement stores in the variable, or in one of its entries. */
function storedIn(stmt: Stmt, variable: Variable): Expr | undefined {
  if (stmt.kind === 'cas') return rootOf(stmt.location) === variable ? stmt.value : undefined;
  return stmt.kind === 'assign'
    ? stmt.values[stmt.targets.findIndex((target) => rootOf(target) === variable)]
    : undefined;
}

const isConstant = (expr: Expr): boolean => expr.kind === 'literal' || (expr.kind === 'apply' && expr.func === NOBODY);

/** The statements of a procedure with its actions opened, and the conditions that they test made statements. */
function opened(body: readonly Stmt[]): Stmt[] {
  return body.flatMap((stmt) => {
    if (kernel.isAction(stmt)) return opened(stmt.body);
    return [
      ...(stmt.kind === 'if' && stmt.condition ? [kernel.assuming(stmt.condition, stmt.span)] : []),
      mapBodies(stmt, opened),
    ];
  });
}

/** The globals that are touched somewhere while the lock may be free. */
function touchedOutside(body: readonly Stmt[], lock: Variable, free: string): Variable[] {
  const { entry, edges } = controlFlowGraph(opened(body));
  const reached = new Set([entry]);
  const outside: Variable[] = [];
  const releases = edges
    .flat()
    .filter(({ stmt }) => stmt && storedIn(stmt, lock) && printExpr(storedIn(stmt, lock)!) === free);
  releases.forEach(({ to }) => reached.add(to));
  for (const node of reached) {
    for (const { to, stmt } of edges[node]) {
      if (stmt)
        outside.push(
          ...operandsOf(stmt).flatMap((operand) => [...footprintOf([kernel.assuming(operand, stmt.span)]).reads]),
          ...assignedBy(stmt),
        );
      if (!stmt || !storedIn(stmt, lock)) reached.add(to);
    }
  }
  return outside;
}

/** A `mutex` for each variable that is only ever set to its initial value and one other, with what is touched only in between. */
export function guessMutexes({ code, globals, init, source, invariants }: Contents): string[] {
  const bodies = [...code.values()].map(({ body }) => body);
  const statements = bodies.flatMap((body) => allStatements(body));
  const written = globals.filter(
    (global) => source.globals.includes(global) && statements.some((stmt) => assignedBy(stmt).includes(global)),
  );
  const known = invariants
    .filter(({ text }) => text)
    .flatMap(({ formula, span }) => [...footprintOf([kernel.assuming(formula, span)]).reads]);
  return written
    .filter((lock) => !known.includes(lock))
    .flatMap((lock) => {
      const initial = init.find(({ initialises }) => initialises === lock)?.formula.args[1];
      const start = initial?.kind === 'binder' && lock.type.kind === 'map' ? initial.args[0] : initial;
      const stored = statements.filter((stmt) => assignedBy(stmt).includes(lock)).map((stmt) => storedIn(stmt, lock));
      if (
        !start ||
        !isConstant(start) ||
        !stored.every((value) => value && (isConstant(value) || (value.kind === 'variable' && value.variable === SELF)))
      )
        return [];
      const free = printExpr(start);
      const values = new Set(stored.map((value) => printExpr(value!)));
      if (values.size !== 2 || !values.has(free)) return [];
      const key = lock.type.kind === 'map' ? lock.type.key : undefined;
      const outside = bodies.flatMap((body) => touchedOutside(body, lock, free));
      const guarded = written.filter(
        (global) =>
          global !== lock &&
          !outside.includes(global) &&
          (!key || (global.type.kind === 'map' && global.type.key === key)),
      );
      const cell = (global: Variable): string => (key ? `${global.name}[i]` : global.name);
      const held = start.type === BOOL ? `${free === 'true' ? '!' : ''}${cell(lock)}` : `${cell(lock)} != ${free}`;
      return guarded.length > 0
        ? [`mutex ${key ? `forall i: ${typeName(key)} :: ` : ''}${held} protects ${guarded.map(cell).join(', ')};`]
        : [];
    });
}

/** The procedures that something calls, and that do not call themselves. */
export function inlinable({ code }: Contents): Procedure[] {
  const bodyOf = (procedure: Procedure): readonly Stmt[] => code.get(procedure)!.body;
  const called = [...code.values()]
    .flatMap(({ body }) => outerStatements(body))
    .flatMap((stmt) => (stmt.kind === 'call' ? kernel.calleesOf([stmt]) : []));
  return [...new Set(called)].filter(
    (procedure) => !kernel.reachable(kernel.calleesOf(bodyOf(procedure)), bodyOf).has(procedure),
  );
}

/** Makes the action read arbitrary values for the globals that it reads, does not write, and that something else writes. */
export function guessAbstraction(contents: Contents, { action, step }: Site): string | undefined {
  const written = [...kernel.sitesIn(contents).values()].flatMap((site) => site.step.writes);
  const values = footprintOf(kernel.mapAsserts(action, () => []).body).reads;
  const reads = step.reads.filter(
    (global) => values.has(global) && written.includes(global) && !step.writes.includes(global),
  );
  return reads.length > 0
    ? `abstract read ${reads.map(({ name }) => name).join(', ')} at ${addressOf(contents, action)};`
    : undefined;
}

/** The summary that fits a loop of failed attempts: it changes only locals. */
export function guessSummary(contents: Contents, loop: Loop): string {
  const live = kernel.livenessIn(contents).get(loop)!;
  const locals = [...footprintOf(loop.body).writes].filter((variable) => !isGlobal(variable) && live.has(variable));
  return `reduce loop ${addressOf(contents, loop)} to { ${locals.length > 0 ? `havoc ${locals.map(({ name }) => name).join(', ')}; ` : ''}};`;
}
