// Which locals seem to hold private objects, and where those escape. Each guess becomes a gate or an annotation that is
// proved, so a slip here can lose a proof, but never make one.
import { isOperation, rootOf } from '../../core/build.js';
import { isGlobal, readsOf } from '../../core/footprint.js';
import { groupedBy } from '../../core/lists.js';
import { liveBefore } from '../../core/liveness.js';
import type { Action, Expr, Loop, Procedure, Stmt, Target, Variable } from '../../core/program.js';
import { assignedBy, callsOf, isGhost } from '../../core/walk.js';
import { allocationOf, recordBehind } from './record.js';

/** A private object goes by the `new` that made it. A `shared` or `usable` reference may be `null`. */
export type Standing = Stmt | 'shared' | 'usable';

/** What holds on the paths on which the flags have these values. */
export interface Case {
  readonly flags: ReadonlyMap<Variable, boolean>;
  readonly locals: ReadonlyMap<Variable, Standing>;
}

const MAX_CASES = 8;
const MAX_ROUNDS = 6;

export const isOwn = (standing: Standing | undefined): standing is Stmt => typeof standing === 'object';
export const canBePrivate = ({ type }: { readonly type: Variable['type'] }): boolean =>
  recordBehind(type)?.freed === false;
export const localIn = (expr: Expr): Variable | undefined =>
  expr.kind === 'variable' && !isGlobal(expr.variable) ? expr.variable : undefined;

/** The object whose field the location is part of. */
export function objectOf(location: Expr): Expr | undefined {
  const [whole, key] = location.args;
  if (location.kind === 'variable' || !whole) return undefined;
  return isOperation(location, 'select') && whole.kind === 'variable'
    ? recordBehind(whole.variable) && key
    : objectOf(whole);
}

function joined(cases: readonly Case[]): Case {
  const [first] = cases;
  const locals = [...first.locals].flatMap(([local, standing]): [Variable, Standing][] => {
    const all = cases.map((one) => one.locals.get(local));
    if (all.includes(undefined)) return [];
    return [[local, all.every((other) => other === standing) || all.every(isOwn) ? standing : 'usable']];
  });
  return {
    flags: new Map([...first.flags].filter(([flag, value]) => cases.every(({ flags }) => flags.get(flag) === value))),
    locals: new Map(locals),
  };
}

export class Escapes {
  /** Before each statement. For a loop, at its head. */
  readonly before = new Map<Stmt, readonly Case[]>();
  /** The locals whose objects the statement may let out. */
  readonly published = new Map<Stmt, Set<Variable>>();
  readonly liveAt = new Map<Stmt, ReadonlySet<Variable>>();
  private readonly holds = new Map<Stmt, Set<Stmt>>();
  private readonly jumps = { break: new Map<Target, Case[]>(), continue: new Map<Target, Case[]>() };
  private readonly numbers = new Map<object, number>();

  /** `isVouchedFor` tells the globals and fields whose references an invariant keeps shared. */
  constructor(
    private readonly callable: Action | Procedure,
    private readonly isVouchedFor: (global: Variable) => boolean,
    given: readonly Variable[],
  ) {
    const { body = [], outputs } = callable;
    liveBefore(body, new Set(outputs), (stmt, live) => this.liveAt.set(stmt, live));
    this.through(body, [{ flags: new Map(), locals: new Map(given.map((input) => [input, 'shared'])) }]);
  }

  /** The same in every case, if anything. */
  standingAt(stmt: Stmt, object: Expr): Standing | undefined {
    const [cases, local] = [this.before.get(stmt) ?? [], localIn(object)];
    return local && cases.length > 0 ? joined(cases).locals.get(local) : undefined;
  }

  private number(thing: object | string): number | string {
    return typeof thing === 'string'
      ? thing
      : (this.numbers.get(thing) ?? this.numbers.set(thing, this.numbers.size).get(thing)!);
  }

  private keyOf(entries: ReadonlyMap<Variable, Standing | boolean>): string {
    return [...entries]
      .map(([variable, value]) => `${this.number(variable)} ${typeof value === 'boolean' ? value : this.number(value)}`)
      .sort()
      .join();
  }

  private merged(cases: readonly Case[]): Case[] {
    const distinct = [...groupedBy(cases, ({ flags }) => this.keyOf(flags)).values()].map(joined);
    return distinct.length > MAX_CASES ? [joined(distinct)] : distinct;
  }

  private through(body: readonly Stmt[], start: readonly Case[]): Case[] {
    return body.reduce((cases: Case[], stmt) => this.merged(this.step(stmt, cases)), [...start]);
  }

  private step(stmt: Stmt, cases: Case[]): Case[] {
    this.before.set(stmt, cases);
    const taken = (kind: 'break' | 'continue', target: Target): Case[] => this.jumps[kind].get(target)?.splice(0) ?? [];
    const made = allocationOf(stmt);
    if (isGhost(stmt)) return cases;
    if (made) return cases.map((one) => this.assigned(one, made.made, stmt));
    switch (stmt.kind) {
      case 'if':
        return [
          ...this.through(stmt.then, where(cases, stmt.condition, true)),
          ...this.through(stmt.else, where(cases, stmt.condition, false)),
        ];
      case 'atomic':
        return this.through(stmt.body, cases);
      case 'block':
        return [...this.through(stmt.body, cases), ...taken('break', stmt.target)];
      case 'while':
        return this.loop(stmt, cases, taken);
      case 'break':
      case 'continue':
        this.jumps[stmt.kind].set(stmt.target, [...taken(stmt.kind, stmt.target), ...cases]);
        return [];
      case 'return':
        return [];
      case 'assign':
        return cases.map((one) => {
          const stored = stmt.targets.reduce(
            (next, target, at) => this.stored(stmt, next, target, stmt.values[at]),
            one,
          );
          return stmt.targets.reduce(
            (next, target, at) =>
              localIn(target)
                ? this.assigned(next, rootOf(target), this.standingOf(stmt.values[at], stored), stmt.values[at])
                : next,
            stored,
          );
        });
      case 'cas':
        return cases.flatMap((one) =>
          [one, this.stored(stmt, one, stmt.location, stmt.value)].map((next, swapped) => {
            const { flags, locals } = localIn(stmt.location)
              ? this.assigned(next, rootOf(stmt.location), undefined)
              : next;
            return { locals, flags: new Map([...flags, [stmt.result, swapped === 1]]) };
          }),
        );
      default:
        return cases.map((one) => this.called(stmt, one));
    }
  }

  private loop(loop: Loop, entering: Case[], taken: (kind: 'break' | 'continue', target: Target) => Case[]): Case[] {
    const live = this.liveAt.get(loop)!;
    const keyOf = (cases: readonly Case[]): string =>
      cases
        .map(({ flags, locals }) => `${this.keyOf(flags)};${this.keyOf(locals)}`)
        .sort()
        .join('|');
    const atHead = (cases: readonly Case[]): Case[] =>
      this.merged(
        cases.map(({ flags, locals }) => ({ locals, flags: new Map([...flags].filter(([flag]) => live.has(flag))) })),
      );
    let [head, leaving]: Case[][] = [atHead(entering), []];
    for (let round = 0, last = ''; last !== keyOf(head) && round < MAX_ROUNDS; round++) {
      last = keyOf(head);
      const ends = [...this.through(loop.body, where(head, loop.condition, true)), ...taken('continue', loop.target)];
      [head, leaving] = [atHead([...head, ...ends]), taken('break', loop.target)];
    }
    this.before.set(loop, head);
    return [...leaving, ...where(head, loop.condition, false)];
  }

  /** What is passed to a procedure or an action is shared from then on, and so is what a procedure of this layer returns. */
  private called(stmt: Stmt, start: Case): Case {
    const { callable } = this;
    const calls = callsOf(stmt);
    const passed = this.letOut(
      stmt,
      start,
      calls.flatMap(({ args }) => args),
    );
    const returned = calls.flatMap(({ callee, results }) =>
      callee.kind === 'procedure' && callable.kind === 'procedure' && callee.layer === callable.layer ? results : [],
    );
    const waits =
      calls.some(
        ({ callee }) => callee.kind === 'procedure' && callable.kind === 'procedure' && callee.layer === callable.layer,
      ) && stmt.kind !== 'async';
    const kept =
      waits && stmt.kind === 'call'
        ? {
            ...passed,
            locals: new Map(
              [...passed.locals].filter(([local]) => calls[0].args.some((arg) => localIn(arg) === local)),
            ),
          }
        : passed;
    return assignedBy(stmt).reduce(
      (next, local) => this.assigned(next, local, returned.includes(local) ? 'shared' : undefined),
      kept,
    );
  }

  private standingOf(value: Expr, at: Case): Standing | undefined {
    if (!canBePrivate(value)) return undefined;
    if (localIn(value)) return at.locals.get(localIn(value)!);
    if (value.kind === 'apply' && value.func.constant && value.func.body) return this.standingOf(value.func.body, at);
    if (value.kind === 'apply')
      return value.func === recordBehind(value.type)!.none || recordBehind(value.type)!.initial.includes(value.func)
        ? 'shared'
        : undefined;
    if (isOperation(value, 'ite'))
      return value.args.slice(1).every((arg) => this.standingOf(arg, at) === 'shared') ? 'shared' : undefined;
    let root: Expr = value;
    while (isOperation(root, 'select')) [root] = root.args;
    const object = objectOf(value);
    return root.kind === 'variable' &&
      this.isVouchedFor(root.variable) &&
      (!object || this.standingOf(object, at) === 'shared')
      ? 'shared'
      : undefined;
  }

  private assigned({ flags, locals }: Case, local: Variable, standing: Standing | undefined, value?: Expr): Case {
    const next = { flags: new Map(flags), locals: new Map(locals) };
    const truth = value && truthOf(value, flags);
    if (truth === undefined) next.flags.delete(local);
    else next.flags.set(local, truth);
    if (standing && canBePrivate(local)) next.locals.set(local, standing);
    else next.locals.delete(local);
    return next;
  }

  private stored(stmt: Stmt, at: Case, target: Expr, value: Expr): Case {
    if (target.type.kind === 'set' && rootOf(target) === recordBehind(target.type.element)?.live) return at;
    const isResult = this.callable.outputs.includes(rootOf(target));
    if ((localIn(target) && canBePrivate(target) && !isResult) || rootOf(target).layers.low > 0) return at;
    const object = objectOf(target);
    const [holder, held] = [object && this.standingOf(object, at), this.standingOf(value, at)];
    if (!isOwn(holder) || !isOwn(held)) return this.letOut(stmt, at, [value]);
    this.holds.set(holder, (this.holds.get(holder) ?? new Set<Stmt>()).add(held));
    return at;
  }

  private letOut(stmt: Stmt, at: Case, values: readonly Expr[]): Case {
    const inside = (value: Expr): Variable[] =>
      localIn(value)
        ? [localIn(value)!]
        : ['bool', 'int'].includes(value.type.kind) || objectOf(value)
          ? []
          : [...readsOf(value)];
    const named = values
      .flatMap(inside)
      .filter((local) => !isGlobal(local) && canBePrivate(local) && at.locals.get(local) !== 'shared');
    const objects = new Set(named.map((local) => at.locals.get(local)).filter(isOwn));
    for (const object of objects) for (const held of this.holds.get(object) ?? []) objects.add(held);
    const leaving = [
      ...named,
      ...[...at.locals].flatMap(([local, standing]) => (objects.has(standing as Stmt) ? [local] : [])),
    ];
    if (leaving.length > 0) this.published.set(stmt, new Set([...(this.published.get(stmt) ?? []), ...leaving]));
    return {
      ...at,
      locals: new Map(
        [...at.locals].map(([local, standing]) => [local, leaving.includes(local) ? 'shared' : standing]),
      ),
    };
  }
}

function truthOf(condition: Expr, flags: Case['flags']): boolean | undefined {
  if (condition.kind === 'literal') return typeof condition.value === 'boolean' ? condition.value : undefined;
  if (condition.kind === 'variable') return flags.get(condition.variable);
  const inner = isOperation(condition, 'not') ? truthOf(condition.args[0], flags) : undefined;
  return inner === undefined ? undefined : !inner;
}

function where(cases: readonly Case[], condition: Expr | undefined, wanted: boolean): Case[] {
  return cases.filter(({ flags }) => !condition || truthOf(condition, flags) !== !wanted);
}
