// The points at which another thread can be waiting, with what it relies on there.
import { conjunctsOf, generated, integer, ref } from '../../../core/build.js';
import { distinctByExprs } from '../../../core/equality.js';
import { localCopy } from '../../../core/flatten.js';
import { globalsOf, isGlobal, readsOf } from '../../../core/footprint.js';
import { availabilityOf, heldAtEntry, heldAtExit } from '../../../core/linearity.js';
import { holdersOf, type Holder } from '../../../core/permissions.js';
import { SELF, type Clause, type Expr, type Procedure, type Variable } from '../../../core/program.js';
import { renaming, substitute } from '../../../core/substitute.js';
import { memoize, THREAD } from '../../../core/types.js';
import { forEachExpr, outerStatements } from '../../../core/walk.js';
import type { Layer } from '../layer.js';
import { clausesAt, type Annotated } from './grounds.js';

/** The `self` of the waiting thread. */
export const OTHER = generated('other', THREAD);

/** All in terms of the waiting thread's own copies of its locals. */
export interface YieldPoint extends Annotated {
  readonly clauses: readonly Clause[];
  /** What its procedure requires of its inputs, which never change. */
  readonly given: readonly Expr[];
  readonly holders: readonly Holder[];
  /** The waiting thread's copy of each local, and of each global under `old`, that its clauses read. */
  readonly copies: readonly (readonly [original: Variable, copy: Variable])[];
}

/** The globals that the clauses read under `old`. */
export function oldGlobals(clauses: readonly Clause[]): Variable[] {
  const found = new Set<Variable>();
  for (const { formula } of clauses)
    forEachExpr(formula, (expr) => expr.kind === 'old' && globalsOf(expr).forEach((g) => found.add(g)));
  return [...found];
}

export function statelessParts(clauses: readonly Clause[]): Expr[] {
  return clauses.flatMap(({ formula }) => conjunctsOf(formula)).filter((part) => globalsOf(part).length === 0);
}

const theirs = memoize((variable: Variable) =>
  variable === SELF ? OTHER : localCopy(variable, `other_${variable.name}`),
);
const theirOld = memoize((global: Variable) => localCopy(global, `other_old_${global.name}`));

function pointAt(
  { conventions }: Layer,
  procedure: Procedure,
  at: Annotated['at'],
  held: Iterable<Variable>,
): YieldPoint {
  const clauses = clausesAt({ procedure, at });
  const given = at === 'requires' || !conventions.yieldsAtBoundaries ? [] : statelessParts(procedure.requires);
  const own = (formulas: readonly Expr[]): Variable[] =>
    [...new Set(formulas.flatMap((f) => [...readsOf(f)]))].filter((v) => !isGlobal(v));
  const mentioned = own(clauses.map(({ formula }) => formula));
  const copies = renaming([...mentioned, ...own(given)].map((variable) => [variable, theirs(variable)]));
  const olds = oldGlobals(clauses);
  const rename = (formula: Expr): Expr =>
    substitute(formula, copies, renaming(olds.map((global) => [global, theirOld(global)])));
  return {
    procedure,
    at,
    clauses: clauses.map((clause) => ({ ...clause, formula: rename(clause.formula) })),
    given: given.map(rename),
    holders: holdersOf(held, (variable) => ref(theirs(variable))),
    copies: [
      ...mentioned.map((local) => [local, theirs(local)] as const),
      ...olds.map((global) => [global, theirOld(global)] as const),
    ],
  };
}

function pointsOf(procedure: Procedure, layer: Layer): YieldPoint[] {
  if (procedure.mover || layer.solitude.has(procedure)) return [];
  const { before } = availabilityOf(procedure);
  const inner = outerStatements(procedure.body ?? []).flatMap((stmt) => {
    if (layer.solitude.has(stmt)) return [];
    if (stmt.kind === 'yield') return [pointAt(layer, procedure, stmt, before(stmt))];
    return stmt.kind === 'while' && layer.yieldsAtHead(stmt) ? [pointAt(layer, procedure, stmt, before(stmt))] : [];
  });
  const startsAlone = procedure === layer.solitude.main && layer.solitude.startsAlone;
  const all = !layer.conventions.yieldsAtBoundaries
    ? inner
    : [
        ...(startsAlone ? [] : [pointAt(layer, procedure, 'requires', heldAtEntry(procedure))]),
        ...inner,
        pointAt(layer, procedure, 'ensures', heldAtExit(procedure)),
      ];
  // Points that say the same of the same variables are one check.
  return distinctByExprs(
    all.filter(({ clauses }) => clauses.length > 0),
    ({ clauses, given, holders }) => [
      ...[clauses, given].map(({ length }) => integer(BigInt(length))),
      ...clauses.map(({ formula }) => formula),
      ...given,
      ...holders.map(({ value }) => value),
    ],
  );
}

/** The yield points of a layer, by the globals that their formulas read. */
export const yieldPointsOf = memoize((layer: Layer): ReadonlyMap<Variable, readonly YieldPoint[]> => {
  const index = new Map<Variable, YieldPoint[]>();
  for (const point of layer.program.procedures.flatMap((procedure) => pointsOf(procedure, layer))) {
    for (const global of new Set(point.clauses.flatMap(({ formula }) => globalsOf(formula)))) {
      if (!index.get(global)?.push(point)) index.set(global, [point]);
    }
  }
  return index;
});
