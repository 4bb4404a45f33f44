// The asserts that a `guarded_by` stands for.
import { not, quantified, ref } from '../../core/build.js';
import { distinctByExprs } from '../../core/equality.js';
import { flatten, localCopy } from '../../core/flatten.js';
import { footprintOf, globalsOf } from '../../core/footprint.js';
import type { Expr, Range, Stmt, StmtOf, Target } from '../../core/program.js';
import { pairUp, substitute, substituteAll } from '../../core/substitute.js';
import { mapBodies } from '../../core/walk.js';
import { accessesOf, writesOf } from './accesses.js';
import { guardBehind, type AccessGate, type Guard } from './guard.js';

/** The layers at which all that the guard reads is real. */
export function layersInForce({ formula }: Guard): Range {
  const ranges = globalsOf(formula).map(({ layers }) => layers);
  return {
    low: Math.max(0, ...ranges.map(({ low }) => low)) + 1,
    high: Math.min(...ranges.map(({ high }) => high)),
  };
}

/** For one entry, or without a key for the whole variable. */
export function guardAt({ key, formula }: Guard, entry: Expr | undefined): Expr {
  const keys = key ? [key] : [];
  return entry ? substitute(formula, pairUp(keys, [entry])) : quantified('forall', keys, formula);
}

/** What must hold just before the statement, for its own accesses. */
export function gatesOf(stmt: Stmt, guards: readonly Guard[]): StmtOf<'assert'>[] {
  const gates: AccessGate[] = [];
  const writes = guards.some(({ writesOnly }) => writesOnly) ? writesOf(stmt) : [];
  for (const access of [...accessesOf(stmt), ...writes]) {
    const { global, key, span, wherever } = access;
    const guard = guards.find((one) => one.global === global && (!one.writesOnly || writes.includes(access)));
    if (!guard) continue;
    const formula = wherever(guardAt(guard, key));
    gates.push({ kind: 'assert', formula, span, guard, from: layersInForce(guard).low });
  }
  return distinctByExprs(gates, ({ formula }) => [formula]);
}

/** Each gate stands just before its access, so one step can take a lock and then use it. */
export function withGates(body: readonly Stmt[], guards: readonly Guard[]): Stmt[] {
  return body.flatMap((stmt) => [...gatesOf(stmt, guards), mapBodies(stmt, (inner) => withGates(inner, guards))]);
}

/**
 * Ghost code that checks the gates of a step, by running it on copies of what it writes. It serves where the guard is
 * ghost state: inside the step, mover checks would rely on the gates, and they do not see ghost code falsify one.
 */
export function rehearsal(step: Stmt, guards: readonly Guard[]): Stmt {
  const { span } = step;
  if (step.kind !== 'atomic' && step.kind !== 'call')
    return { kind: 'ghost', locals: [], body: gatesOf(step, guards), span };
  const { body, locals } = flatten([step]);
  const target: Target = { name: 'Rehearsal' };
  const neverStopping = (statements: readonly Stmt[]): Stmt[] =>
    statements.map((stmt): Stmt => {
      if (stmt.kind !== 'assume' && (stmt.kind !== 'assert' || guardBehind(stmt)))
        return { ...mapBodies(stmt, neverStopping), labels: undefined };
      return { kind: 'if', condition: not(stmt.formula), then: [{ kind: 'break', target, span }], else: [], span };
    });
  const written = [...footprintOf(body).writes].filter((variable) => !locals.includes(variable));
  const copies = [...written, ...locals].map((variable) => ({ ...localCopy(variable), generated: true }));
  const run = substituteAll(neverStopping(withGates(body, guards)), pairUp([...written, ...locals], copies.map(ref)));
  const start: Stmt[] = written.map((variable, index) => ({
    kind: 'assign',
    targets: [ref(copies[index])],
    values: [ref(variable)],
    span,
  }));
  return { kind: 'ghost', locals: copies, body: [...start, { kind: 'block', target, body: run, span }], span };
}
