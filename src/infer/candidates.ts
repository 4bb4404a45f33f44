// The formulas to try at each site of one layer.
import { conjunctsOf, equal, implies, isOperation, not, quantified, ref } from '../core/build.js';
import { localCopy } from '../core/flatten.js';
import { footprintOf, globalsOf, isGlobal, readsOf, usesOld } from '../core/footprint.js';
import { liveBefore } from '../core/liveness.js';
import { Names } from '../core/names.js';
import { printExpr } from '../core/print/expression.js';
import {
  COMMITTED,
  SELF,
  topLayer,
  type Expr,
  type Loop,
  type Procedure,
  type Stmt,
  type Variable,
} from '../core/program.js';
import { pairUp, substitute } from '../core/substitute.js';
import { BOOL, INT } from '../core/types.js';
import {
  allStatements,
  annotationsOf,
  callsOf,
  forEachExpr,
  mapChildren,
  operandsOf,
  outerStatements,
} from '../core/walk.js';
import { isYielding, type Layer } from '../rules/layers/layer.js';
import { excerpt } from '../source/source.js';
import { atMost, cluesIn, isShared, measuresFor, old, relationsOf, statesOf, type Clues } from './atoms.js';
import type { Formula } from './plan.js';
import type { Site } from './sites.js';

// Past this many at one site, the later and less likely ones are left out.
const MAX_PER_SITE = 400;

const isLoose = (expr: Expr): boolean =>
  expr.kind === 'binder' ||
  expr.kind === 'let' ||
  (['or', 'implies', 'iff', 'ite'] as const).some((operator) => isOperation(expr, operator));

/** The locals that matter after each yield, and at the head of each loop. */
function liveAtSites(procedure: Procedure): Map<Stmt, Variable[]> {
  const { inputs, outputs, locals, body = [] } = procedure;
  const claimed = annotationsOf(procedure).flatMap(({ formula }) => [...readsOf(formula)]);
  const live = new Map<Stmt, Variable[]>();
  liveBefore(body, new Set([...inputs, ...outputs]), (stmt, variables) =>
    live.set(
      stmt,
      [...inputs, ...outputs, ...locals].filter(
        (local) => !local.generated && (variables.has(local) || claimed.includes(local)),
      ),
    ),
  );
  return live;
}

/** Inside an inline procedure, a variable of the caller goes by the name of the parameter. */
function namesAt({ procedure: { name } }: Site, procedure: Procedure, stmt: Stmt): Names {
  const names = new Names(undefined, true);
  if (name.text === procedure.name) return names;
  const near = allStatements(procedure.body ?? []).filter(
    ({ span }) => span.file === stmt.span.file && span.start > name.span.start,
  );
  for (const operand of near.toSorted((a, b) => a.span.start - b.span.start).flatMap(operandsOf))
    forEachExpr(
      operand,
      (inner) => inner.kind === 'variable' && inner.span && names.declare(inner.variable, excerpt(inner.span)),
    );
  return names;
}

/** A claim about the end of a loop, with its bound replaced by its counter. */
function partWay(facts: readonly Expr[], conditions: readonly Expr[]): Expr[] {
  return conditions.flatMap((condition) => {
    const [a, b] = condition.args;
    if (a?.type !== INT || b?.type !== INT) return [];
    return [
      [a, b],
      [b, a],
    ].flatMap(([counter, bound]) => {
      const text = printExpr(bound);
      const swap = (expr: Expr): Expr =>
        expr.kind === bound.kind && printExpr(expr) === text ? counter : mapChildren(expr, swap);
      return counter.kind === 'variable' && bound.kind !== 'literal'
        ? [atMost(counter, bound), ...facts.map(swap)]
        : [];
    });
  });
}

/** The conditions under which a loop goes on. */
function guardsOf({ condition, body }: Loop): Expr[] {
  const exits = outerStatements(body).flatMap((stmt) =>
    stmt.kind === 'if' && stmt.condition ? [not(stmt.condition), stmt.condition] : [],
  );
  return [...(condition ? [condition] : []), ...exits].flatMap(conjunctsOf);
}

export class Candidates {
  private readonly found = new Map<Site | undefined, Map<string, Formula>>();
  private readonly globals: readonly Expr[];

  /** With `rich`, also disjunctions, quantifiers and `committed`. */
  constructor(
    private readonly layer: Layer,
    private readonly siteOf: (stmt: Stmt) => Site | undefined,
    private readonly rich: boolean,
    unmeasured: ReadonlySet<Site>,
  ) {
    const { procedures, globals } = layer.program;
    this.globals = globals.map(ref);
    const clues = procedures.map(cluesIn);
    procedures.forEach((procedure, index) => {
      for (const [stmt, live] of liveAtSites(procedure)) {
        const site = siteOf(stmt);
        if (!site || (stmt.kind !== 'yield' && stmt.kind !== 'while')) continue;
        if (stmt.kind === 'while' && unmeasured.has(site))
          this.add(
            [...guardsOf(stmt).flatMap(measuresFor), ...live.filter(({ type }) => type === INT).map(ref)],
            stmt,
            procedure,
          );
        this.add(this.at(stmt, procedure, live, clues[index]), stmt, procedure);
      }
    });
    this.add(this.invariants(clues));
  }

  get all(): Formula[] {
    return [...this.found.values()].flatMap((formulas) => [...formulas.values()]);
  }

  /** At a yield or a loop, or else at the top level. An integer is a measure. */
  add(formulas: readonly Expr[], stmt?: Stmt, procedure?: Procedure, limit = MAX_PER_SITE): void {
    const site = stmt && this.siteOf(stmt);
    if (stmt && !site) return;
    const { number: layer, whole } = this.layer;
    const names = site && namesAt(site, procedure!, stmt);
    const known = this.found.get(site) ?? new Map<string, Formula>();
    this.found.set(site, known);
    const own = layer === (procedure?.layer ?? topLayer(whole));
    for (const formula of formulas) {
      const text = printExpr(formula, names);
      // `a >= b` and `b <= a` are one candidate, in the spelling that comes first.
      const key = isOperation(formula, 'ge') ? printExpr(atMost(formula.args[1], formula.args[0]), names) : text;
      if (known.size < limit && formula.kind !== 'literal' && !known.has(key))
        known.set(key, { site, layer, own, text, loose: isLoose(formula), measure: formula.type === INT });
    }
  }

  private at(
    stmt: Stmt,
    procedure: Procedure,
    live: readonly Variable[],
    { facts, conditions, numbers, entries }: Clues,
  ): Expr[] {
    const loop = stmt.kind === 'while' ? stmt : undefined;
    const written = loop && footprintOf(loop.body).writes;
    const run = outerStatements(procedure.body ?? [])
      .flatMap(callsOf)
      .map(({ callee }) => (callee.kind === 'action' ? callee : callee.spec).body);
    const used = new Set(
      [procedure.body ?? [], procedure.spec.body, ...run].flatMap((body) => [
        ...footprintOf(body).reads,
        ...footprintOf(body).writes,
      ]),
    );
    const globals = this.globals.filter(
      (global) => globalsOf(global).some((variable) => used.has(variable)) || this.rich,
    );
    const values = [...live.map(ref), ref(SELF), ...globals];
    const inScope = (formula: Expr): boolean =>
      [...readsOf(formula)].every(
        (variable) => isGlobal(variable) || variable.scope === 'builtin' || live.includes(variable),
      );
    const yielding = !loop || isYielding(loop);
    // A thread remembers its locals across a yield, but the others know of them only what the yield says.
    const told = new Set(yielding ? [...facts, ...conditions] : []);
    const worthSaying = (formula: Expr): boolean =>
      inScope(formula) &&
      ((isShared(formula) && yielding) ||
        told.has(formula) ||
        [...readsOf(formula)].some((variable) => written?.has(variable) || variable === COMMITTED));
    const states = statesOf(values, true);
    const read = entries.flatMap((entry) =>
      live.filter(({ type }) => type === entry.type).map((local) => equal(ref(local), entry)),
    );
    const stated = [...facts, ...conditions, ...states, ...read];
    const growth = annotationsOf(procedure).some(({ formula }) => usesOld(formula))
      ? globals.flatMap((now) => [
          equal(now, old(now)),
          ...(now.type === INT ? [atMost(old(now), now), atMost(now, old(now))] : []),
        ])
      : [];
    const relations = relationsOf(
      [...values, ...this.globals.filter((global) => !globals.includes(global) && global.type.kind === 'set')],
      numbers,
      this.layer.whole,
    );
    const plain = [...stated, ...growth, ...(loop ? partWay(facts, guardsOf(loop)) : []), ...relations];
    if (!this.rich) return plain.filter(worthSaying);
    const flags = live.filter(({ type }) => type === BOOL).map(ref);
    const commits = loop && isYielding(loop) && this.layer.disappears(procedure) && !procedure.spec.implicit;
    const progress = commits
      ? [not(ref(COMMITTED)), ...flags.flatMap((flag) => [flag, not(flag)]).map((flag) => equal(ref(COMMITTED), flag))]
      : [];
    const premises = [...states, ...conditions];
    return [
      ...progress,
      ...plain,
      ...cases(premises, [...stated, ...relations.filter(({ kind }) => kind === 'apply')]),
    ].filter(worthSaying);
  }

  private invariants(clues: readonly Clues[]): Expr[] {
    const { program, whole } = this.layer;
    const initial = program.init.flatMap(({ formula }) => conjunctsOf(formula));
    const numbers = new Set(clues.flatMap((own) => [...own.numbers]));
    for (const fact of initial)
      forEachExpr(
        fact,
        (inner) => inner.kind === 'literal' && typeof inner.value === 'bigint' && numbers.add(inner.value),
      );
    const stated = clues
      .flatMap(({ facts, conditions }) => [...facts, ...conditions])
      .filter((formula) => isShared(formula) && !usesOld(formula));
    const closed = (formula: Expr): boolean => isShared(formula) && [...readsOf(formula)].every(isGlobal);
    const states = statesOf(this.globals, false);
    const plain = [...initial, ...stated, ...states, ...relationsOf(this.globals, numbers, whole)].filter(closed);
    if (!this.rich) return plain;
    const premises = [...states, ...clues.flatMap(({ conditions }) => conditions)].filter(closed);
    return [...plain, ...stated.filter((formula) => !closed(formula)).flatMap(generalised), ...cases(premises, plain)];
  }
}

/** `a ==> b`, conclusion by conclusion, so that a limit cuts off the least likely. */
function cases(premises: readonly Expr[], conclusions: readonly Expr[]): Expr[] {
  const distinct = (exprs: readonly Expr[]): Expr[] => [
    ...new Map(exprs.map((expr) => [printExpr(expr), expr])).values(),
  ];
  const unrelated = (a: Expr, b: Expr): boolean =>
    [...readsOf(b)].some((variable) => variable !== SELF && !readsOf(a).has(variable));
  const cased = distinct(premises).filter(({ kind }) => kind !== 'literal');
  return distinct(conclusions).flatMap((conclusion) =>
    cased.filter((premise) => unrelated(premise, conclusion)).map((premise) => implies(premise, conclusion)),
  );
}

/** A fact about one local, for all values in its place. */
function generalised(formula: Expr): Expr[] {
  const locals = [...readsOf(formula)].filter((variable) => !isGlobal(variable));
  if (locals.length !== 1 || locals[0].scope === 'builtin') return [];
  const bound: Variable = { ...localCopy(locals[0], 'k'), scope: 'bound', generated: false };
  return [quantified('forall', [bound], substitute(formula, pairUp(locals, [ref(bound)])))];
}
