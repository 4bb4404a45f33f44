// Steps that are likely to help, read off the shape of the program. They are only proposals, as text.
import { conjunctsOf, isTrue, not, rootOf } from '../core/build.js';
import { controlFlowGraph } from '../core/cfg.js';
import { footprintOf, globalsOf, isGlobal } from '../core/footprint.js';
import { printExpr } from '../core/print/expression.js';
import { NOBODY, SELF, type Expr, type Loop, type Procedure, type Stmt, type Variable } from '../core/program.js';
import { BOOL, typeName } from '../core/types.js';
import { allStatements, assignedBy, bodiesOf, mapBodies, operandsOf, outerStatements } from '../core/walk.js';
import * as kernel from '../rules/scripts/index.js';
import type { Contents, Site } from '../rules/scripts/index.js';
import { spelt } from './lookup.js';

/** A label that names this statement alone. */
export function addressOf(contents: Contents, stmt: Stmt): string {
  const label = spelt(kernel.labelOf(stmt));
  const namesakes = [...contents.code.values()]
    .flatMap(({ body }) => outerStatements(body))
    .filter(({ labels }) => labels?.some((other) => spelt(other) === label));
  if (namesakes.length === 1) return label;
  const loop = loopAround(contents, stmt);
  return `${loop ? spelt(kernel.labelOf(loop)) : kernel.ownerOf(contents, stmt).name}.${label}`;
}

export function loopAround(contents: Contents, stmt: Stmt): Loop | undefined {
  return outerStatements(contents.code.get(kernel.ownerOf(contents, stmt))!.body).findLast(
    (outer): outer is Loop => outer.kind === 'while' && outerStatements(outer.body).includes(stmt),
  );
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

/** The statements that can run while the lock is free. */
function runOutside(body: readonly Stmt[], lock: Variable, free: string): Stmt[] {
  const { entry, edges } = controlFlowGraph(opened(body));
  const reached = new Set([entry]);
  const outside: Stmt[] = [];
  const releases = edges
    .flat()
    .filter(({ stmt }) => stmt && storedIn(stmt, lock) && printExpr(storedIn(stmt, lock)!) === free);
  releases.forEach(({ to }) => reached.add(to));
  for (const node of reached) {
    for (const { to, stmt } of edges[node]) {
      if (stmt) outside.push(stmt);
      if (!stmt || !storedIn(stmt, lock)) reached.add(to);
    }
  }
  return outside;
}

function touchedBy(stmt: Stmt): Variable[] {
  const reads = operandsOf(stmt).flatMap((operand) => [...footprintOf([kernel.assuming(operand, stmt.span)]).reads]);
  return [...reads, ...assignedBy(stmt)];
}

interface Lock {
  readonly lock: Variable;
  /** The tactic, without its `;`. */
  readonly mutex: string;
  /** The globals that are touched only while it is held, and those that are only written then. */
  readonly guarded: readonly Variable[];
  readonly published: readonly Variable[];
  readonly outside: readonly Stmt[];
}

/** Each variable that is only ever set to its initial value and one other. */
function locksIn({ code, globals, init, source, invariants }: Contents): Lock[] {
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
      const outside = bodies.flatMap((body) => runOutside(body, lock, free));
      const [touched, assigned] = [outside.flatMap(touchedBy), outside.flatMap(assignedBy)];
      const guarded = written.filter(
        (global) =>
          global !== lock &&
          !touched.includes(global) &&
          (!key || (global.type.kind === 'map' && global.type.key === key)),
      );
      const cell = (global: Variable): string => (key ? `${global.name}[i]` : global.name);
      const held = start.type === BOOL ? `${free === 'true' ? '!' : ''}${cell(lock)}` : `${cell(lock)} != ${free}`;
      const protects = guarded.length > 0 ? ` protects ${guarded.map(cell).join(', ')}` : '';
      const mutex = `mutex ${key ? `forall i: ${typeName(key)} :: ` : ''}${held}${protects}`;
      const published = written.filter((global) => !key && touched.includes(global) && !assigned.includes(global));
      return [{ lock, mutex, guarded, published, outside }];
    });
}

/** A `mutex` for each lock, with what is touched only while it is held. */
export function guessMutexes(contents: Contents): string[] {
  return locksIn(contents).flatMap(({ mutex, guarded }) => (guarded.length > 0 ? [`${mutex};`] : []));
}

/**
 * The steps for each lock. Where a global is written under it but also read without it, `protects` would claim too much,
 * so only the accesses under the lock get the gate.
 */
export function guessLocking(contents: Contents): string[][] {
  return locksIn(contents).flatMap(({ lock, mutex, guarded, published, outside }) => {
    const holders = [...kernel.sitesIn(contents).values()].filter(
      ({ action, step }) =>
        !step.writes.includes(lock) &&
        published.some((global) => step.reads.includes(global) || step.writes.includes(global)) &&
        !allStatements(action.body).some(({ span }) => outside.some((stmt) => stmt.span === span)),
    );
    if (holders.length === 0) return guarded.length > 0 ? [[`${mutex};`]] : [];
    const owner = `${lock.name}_owner`;
    const labels = new Set(holders.map(({ action }) => addressOf(contents, action)));
    return [[`${mutex} as ${owner};`, `assert ${owner} == self at ${[...labels].join(', ')};`]];
  });
}

function successorOf(contents: Contents, { action, procedure }: Site): Stmt | undefined {
  const { body } = contents.code.get(procedure)!;
  const sequence = [body, ...outerStatements(body).flatMap(bodiesOf)].find((part) => part.includes(action))!;
  return sequence[sequence.indexOf(action) + 1];
}

/** The tests on which a `split` of the action may help: that of the branch after it, and its own. */
export function guessSplits(contents: Contents, site: Site): Expr[] {
  const next = successorOf(contents, site);
  if (!next) return [];
  // After `reduce`, the branch is part of the next action.
  const following = kernel.isAction(next) ? next.body.filter(({ kind }) => kind === 'if').slice(0, 1) : [next];
  const tests = [...following, ...allStatements(site.action.body)].flatMap((stmt) =>
    stmt.kind === 'if' && stmt.condition ? [stmt.condition] : [],
  );
  // Only the second case has labels of its own for what follows, so a branch inside an action is tried both ways round.
  const all = kernel.isAction(next) ? tests.flatMap((test) => [test, not(test)]) : tests;
  return [...new Map(all.map((test) => [printExpr(test), test])).values()];
}

/** What may let the two cases of a split merge with what follows them, the mildest first. */
export function guessCases(contents: Contents, cases: readonly Site[], test: Expr): string[][] {
  const abstractions = [[], ...cases.flatMap((site) => guessAbstractions(contents, site, true).map((text) => [text]))];
  const next = cases.length === 2 ? successorOf(contents, cases[1]) : undefined;
  if (!next || !kernel.isAction(next) || globalsOf(test).length > 0) return abstractions;
  const gate = `assert ${printExpr(not(test))} at ${addressOf(contents, next)};`;
  return abstractions.flatMap((texts) => [texts, [...texts, gate]]);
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

/**
 * Ways to make the action read arbitrary values for the globals that it reads, does not write, and that something else
 * writes: all of them, and then each alone. One case of a split may be a failed `cas`, which only seems to write.
 */
export function guessAbstractions(contents: Contents, { action, step }: Site, isCase = false): string[] {
  const written = [...kernel.sitesIn(contents).values()].flatMap((site) => site.step.writes);
  const values = footprintOf(kernel.mapAsserts(action, () => []).body).reads;
  const swapped = allStatements(isCase ? action.body : []).flatMap((stmt) =>
    stmt.kind === 'cas' ? [rootOf(stmt.location)] : [],
  );
  const reads = step.reads.filter(
    (global) =>
      values.has(global) && written.includes(global) && (swapped.includes(global) || !step.writes.includes(global)),
  );
  const choices = reads.length > 1 ? [reads, ...reads.map((read) => [read])] : reads.map((read) => [read]);
  return choices.map(
    (some) => `abstract read ${some.map(({ name }) => name).join(', ')} at ${addressOf(contents, action)};`,
  );
}

function changedLocals(contents: Contents, loop: Loop): Variable[] {
  const live = kernel.livenessIn(contents).get(loop)!;
  return [...footprintOf(loop.body).writes].filter((variable) => !isGlobal(variable) && live.has(variable));
}

/** The summary that fits a loop of failed attempts: it changes only locals. Any attempt leaves the `facts` true. */
export function guessSummary(contents: Contents, loop: Loop, facts: readonly string[] = []): string {
  const names = changedLocals(contents, loop).map(({ name }) => name);
  const havoc = names.length > 0 ? `havoc ${names.join(', ')}; ` : '';
  const code = facts.length > 0 ? `if (*) { ${havoc}assume ${facts.join(' && ')}; } ` : havoc;
  return `reduce loop ${addressOf(contents, loop)} to { ${code}};`;
}

/** What a failed attempt may leave true: a value of each flag that it sets, and the test of the loop before `hoist`. */
export function guessFacts(contents: Contents, loop: Loop, test?: Expr): string[] {
  const flags = changedLocals(contents, loop).flatMap(({ name, type }) => (type === BOOL ? [`!${name}`, name] : []));
  const parts = test && !isTrue(test) ? conjunctsOf(test).map((part) => printExpr(part)) : [];
  return [...new Set([...flags, ...parts.map((text) => (/\|\||==>/.test(text) ? `(${text})` : text))])];
}
