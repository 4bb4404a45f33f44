// `mutex` and `rwlock`: they add who holds a lock, the invariant that ties it to the lock, and gates that say who may do what.
import * as build from '../core/build.js';
import { and, differ, equal, implies, nobody, not, operation, or, ref, rootOf } from '../core/build.js';
import { distinctByExprs, sameExpr } from '../core/equality.js';
import { ambientOf, globalsOf, isGlobal, readsOf } from '../core/footprint.js';
import { SELF, type Expr, type Stmt, type Variable } from '../core/program.js';
import { pairUp, substitute } from '../core/substitute.js';
import { BOOL, INT, mapType, setType, THREAD } from '../core/types.js';
import { assignedBy, operandsOf, someExpr } from '../core/walk.js';
import { bindAll, check, infer } from '../front/lam/elaborate/expressions.js';
import { refuse, type Place } from '../front/lam/elaborate/scope.js';
import type * as ast from '../front/lam/syntax/ast.js';
import type { TacticOf } from '../front/lam/syntax/script-ast.js';
import * as kernel from '../rules/scripts/index.js';
import type { ProofState } from '../rules/scripts/index.js';
import type { Span } from '../source/source.js';
import { placeFor } from './lookup.js';
import type { Proof } from './proof.js';
import { auxiliary, derivedFact } from './variables.js';
import { weave, type Around, type Ask } from './weave.js';

const self = ref(SELF);

/** One lock of a family, by its index. A single lock has no index, and `every` stands for the whole family. */
type Which = Expr | 'single' | 'every';

interface Lock {
  readonly held: Expr;
  readonly index?: Variable;
  readonly owner: Variable;
  readonly span: Span;
}

function unusedName({ values }: Place, stem: string): string {
  let name = stem;
  for (let suffix = 2; values.find(name); suffix++) name = `${stem}_${suffix}`;
  return name;
}

/** The indices at which the expression uses the map. */
function indicesOf(expr: Expr, map: Variable): Which[] {
  const [first, second] = expr.args;
  if (expr.kind === 'variable') return expr.variable === map ? ['every'] : [];
  if (expr.kind === 'apply' && ambientOf(expr.func).includes(map)) return ['every'];
  if (!build.isOperation(expr, 'select') || first.kind !== 'variable' || first.variable !== map)
    return expr.args.flatMap((arg) => indicesOf(arg, map));
  return [second, ...indicesOf(second, map)];
}

function distinct(locks: readonly Which[]): Which[] {
  const isOpen = (which: Which): boolean =>
    typeof which !== 'string' && someExpr(which, (e) => e.kind === 'variable' && e.variable.scope === 'bound');
  if (locks.some((which) => which === 'every' || isOpen(which))) return ['every'];
  return distinctByExprs(locks, (which) => (typeof which === 'string' ? [] : [which]));
}

function heldAt({ held, index }: Lock, which: Which): Expr {
  return typeof which === 'string' ? held : substitute(held, pairUp([index!], [which]));
}

function ownerAt({ owner, index }: Lock, which: Which): Expr {
  return which === 'single'
    ? ref(owner)
    : operation('select', THREAD, ref(owner), which === 'every' ? ref(index!) : which);
}

/** The locks whose condition the statement can change. */
function changedBy(stmt: Stmt, { held, index }: Lock): Which[] {
  const written = assignedBy(stmt);
  const locations = stmt.kind === 'assign' ? stmt.targets : stmt.kind === 'cas' ? [stmt.location] : written.map(ref);
  const relevant = locations.filter((location) => globalsOf(held).includes(rootOf(location)));
  if (!index) return relevant.length > 0 ? ['single'] : [];
  const lockOf = (location: Expr): Which => {
    const [which] = indicesOf(location, rootOf(location));
    const byIndex = indicesOf(held, rootOf(location)).every(
      (use) => typeof use !== 'string' && use.kind === 'variable' && use.variable === index,
    );
    return byIndex && typeof which !== 'string' && !written.some((variable) => readsOf(which).has(variable))
      ? which
      : 'every';
  };
  return distinct(relevant.map(lockOf));
}

/** Keeps the owner in step with the lock's condition. Only the owner may make it false. */
function tracking(stmt: Stmt, lock: Lock, ask: Ask): Around {
  const { span, index } = lock;
  const assign = (target: Expr, value: Expr): Stmt => ({ kind: 'assign', targets: [target], values: [value], span });
  const when = (condition: Expr, ...then: Stmt[]): Stmt => ({ kind: 'if', condition, then, else: [], span });
  const [before, after]: Stmt[][] = [[], []];
  for (const which of changedBy(stmt, lock)) {
    const [held, owner] = [heldAt(lock, which), ownerAt(lock, which)];
    const released = and([not(held), differ(owner, nobody)]);
    if (which === 'every') {
      const next = build.conditional(held, build.conditional(equal(owner, nobody), self, owner), nobody);
      after.push({
        kind: 'assert',
        formula: build.quantified('forall', [index!], implies(released, equal(owner, self))),
        span,
      });
      after.push(
        assign(ref(lock.owner), {
          kind: 'binder',
          binder: 'map',
          variables: [index!],
          triggers: [],
          type: lock.owner.type,
          args: [next],
        }),
      );
      continue;
    }
    const claims = [
      (was: Expr) => implies(held, was),
      (was: Expr) => implies(was, held),
      (was: Expr) => and([not(was), held]),
      () => not(held),
    ];
    const [neverTakes, neverFrees, takes, frees] = claims.map((claim) => ask(held, claim));
    const gate: Stmt = { kind: 'assert', formula: equal(owner, self), span };
    if (neverTakes && neverFrees) continue;
    if (takes || frees) {
      if (frees) before.push(gate);
      after.push(assign(owner, takes ? self : nobody));
      continue;
    }
    if (!neverTakes) after.push(when(and([held, equal(owner, nobody)]), assign(owner, self)));
    if (!neverFrees) after.push(when(released, gate, assign(owner, nobody)));
  }
  return { before, after };
}

function accessesOf(stmt: Stmt): Expr[] {
  return [
    ...operandsOf(stmt),
    ...(stmt.kind === 'assign' ? stmt.targets : stmt.kind === 'havoc' ? stmt.variables.map(ref) : []),
  ];
}

function protectedBy(protects: readonly ast.Expr[], place: Place, index?: Variable): Variable[] {
  return protects.map((syntax) => {
    const expr = infer(syntax, place);
    const [target, key] = index && build.isOperation(expr, 'select') ? expr.args : [expr];
    const fits =
      target.kind === 'variable' &&
      isGlobal(target.variable) &&
      (!index || (key?.kind === 'variable' && key.variable === index));
    return fits
      ? target.variable
      : refuse(
          'type',
          syntax.span,
          index ? `each lock protects an entry such as \`a[${index.name}]\`` : 'a lock protects global variables',
        );
  });
}

function lockInvariant(state: ProofState, lock: Lock): Promise<ProofState> {
  const which = lock.index ? 'every' : 'single';
  const tie = operation('iff', BOOL, lock.held, differ(ownerAt(lock, which), nobody));
  return kernel.addInvariant(
    state,
    derivedFact(build.quantified('forall', lock.index ? [lock.index] : [], tie), lock.span),
  );
}

export async function mutex(
  proof: Proof,
  { held: syntax, protects, owner: name, span }: TacticOf<'mutex'>,
): Promise<ProofState> {
  const outer = placeFor(proof);
  const family = syntax.kind === 'binder' && syntax.binder === 'forall' ? syntax : undefined;
  const [[index, extra], place] = bindAll(family?.bindings ?? [], outer);
  if (extra) refuse('type', syntax.span, 'a family of locks has one index');
  if (name && outer.values.find(name.text)) refuse('name', name.span, `\`${name.text}\` is declared already`);
  const owner = auxiliary(name?.text ?? unusedName(outer, 'owner'), index ? mapType(index.type, THREAD) : THREAD, span);
  const lock: Lock = { held: check(family?.body ?? syntax, BOOL, place), index, owner, span };
  const guarded = protectedBy(protects, place, index);

  const replacements = await weave(proof.state.contents, (stmt, ask) => {
    const uses = accessesOf(stmt).flatMap((expr) => guarded.flatMap((variable) => indicesOf(expr, variable)));
    const gates = (index ? distinct(uses) : uses.slice(0, 1).map((): Which => 'single')).flatMap((which): Stmt[] => {
      const owns = equal(ownerAt(lock, which), self);
      if (which === 'every') return [{ kind: 'assert', formula: build.quantified('forall', [index], owns), span }];
      // A step that runs only while the lock is free cannot meet the owner's steps.
      return ask(heldAt(lock, which), not) ? [] : [{ kind: 'assert', formula: owns, span }];
    });
    const { before, after } = tracking(stmt, lock, ask);
    const isGate = (formula: Expr): boolean => gates.flatMap(operandsOf).some((gate) => sameExpr(gate, formula));
    return { before: [...gates, ...before.filter((gate) => !isGate(operandsOf(gate)[0]))], after };
  });
  const initial: Expr = index
    ? { kind: 'binder', binder: 'map', variables: [index], triggers: [], type: owner.type, args: [nobody] }
    : nobody;
  return lockInvariant(await kernel.addVariable(proof.state, owner, initial, replacements), lock);
}

export async function rwlock(
  proof: Proof,
  { readers, writer, protects, span }: TacticOf<'rwlock'>,
): Promise<ProofState> {
  const place = placeFor(proof);
  const count = check(readers, INT, place);
  const lock: Lock = {
    held: check(writer, BOOL, place),
    owner: auxiliary(unusedName(place, 'owner'), THREAD, span),
    span,
  };
  const guarded = protectedBy(protects, place);
  const sharers = { ...auxiliary(unusedName(place, 'sharers'), setType(THREAD), span), generated: true };
  const [size, shares, owns] = [
    operation('size', INT, ref(sharers)),
    operation('in', BOOL, self, ref(sharers)),
    equal(ref(lock.owner), self),
  ];
  const gate = (formula: Expr): Stmt => ({ kind: 'assert', formula, span });
  const change = (how: 'union' | 'difference'): Stmt[] => [
    gate(how === 'union' ? not(shares) : shares),
    {
      kind: 'assign',
      targets: [ref(sharers)],
      values: [operation(how, sharers.type, ref(sharers), operation('setOf', sharers.type, self))],
      span,
    },
  ];

  let state = await kernel.addVariable(
    proof.state,
    lock.owner,
    nobody,
    await weave(proof.state.contents, (stmt, ask) => tracking(stmt, lock, ask)),
  );
  const replacements = await weave(state.contents, (stmt, ask) => {
    const writes = assignedBy(stmt).some((variable) => guarded.includes(variable));
    const reads = operandsOf(stmt).some((expr) => globalsOf(expr).some((variable) => guarded.includes(variable)));
    const before = writes ? [gate(owns)] : reads ? [gate(or([owns, shares]))] : [];
    if (!assignedBy(stmt).some((variable) => globalsOf(count).includes(variable))) return { before, after: [] };
    const [same, more, fewer] = (['eq', 'gt', 'lt'] as const).map((relation) =>
      ask(count, (was) => operation(relation, BOOL, count, was)),
    );
    const when = (relation: 'gt' | 'lt', then: Stmt[]): Stmt => ({
      kind: 'if',
      condition: operation(relation, BOOL, count, size),
      then,
      else: [],
      span,
    });
    return {
      before,
      after: same
        ? []
        : more
          ? change('union')
          : fewer
            ? change('difference')
            : [when('gt', change('union')), when('lt', change('difference'))],
    };
  });
  state = await kernel.addVariable(state, sharers, operation('setOf', sharers.type), replacements);
  const zero = build.integer(0n);
  const tie = operation('iff', BOOL, lock.held, differ(ref(lock.owner), nobody));
  return kernel.addInvariant(
    state,
    derivedFact(
      and([tie, equal(size, count), operation('ge', BOOL, count, zero), implies(lock.held, equal(count, zero))]),
      span,
    ),
  );
}
