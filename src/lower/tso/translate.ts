// Translates a program on x86-TSO into one on sequentially consistent memory. docs/tso.md has the rules.
import { generated, ref } from '../../core/build.js';
import { whereMayHold } from '../../core/cfg.js';
import { isJump } from '../../core/exits.js';
import { footprintOf, globalsOf, globalsTouched } from '../../core/footprint.js';
import { Names } from '../../core/names.js';
import {
  isMain,
  SELF,
  topLayer,
  type Action,
  type Procedure,
  type Program,
  type Stmt,
  type Variable,
} from '../../core/program.js';
import { mapExpressions } from '../../core/substitute.js';
import { BOOL } from '../../core/types.js';
import { allStatements, callsOf, isGhostCall, mapBodies, outerStatements } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';
import { checkApart, overlaid, storedBy, storesIn } from '../cells.js';
import { surfaceOf } from '../surface.js';
import type { StoreBuffers } from './buffers.js';
import { drainersOf } from './drainers.js';
import { drainLoop, emptyAtStart, fence, isLocked, store, wellFormed } from './drains.js';

/** Whether the statement waits for an empty buffer, and then works on memory itself. */
function drainsFirst(stmt: Stmt): boolean {
  if (stmt.kind !== 'call') return ['atomic', 'cas', 'par', 'async'].includes(stmt.kind);
  const { callee } = stmt.call;
  const action = callee.kind === 'action' ? callee : callee.body ? undefined : callee.spec;
  return action !== undefined && !isGhostCall(stmt) && isLocked(action);
}

const isPlain = ({ kind }: Stmt): boolean => kind === 'assign' || kind === 'assert' || kind === 'assume';

const isFence = (stmt: Stmt | undefined): boolean => stmt?.kind === 'atomic' && stmt.body.length === 0;

/** The ways in which a procedure is started. */
type Role = 'client' | 'main' | 'call' | 'par' | 'async';

class Translation {
  private readonly roles: Map<Procedure | Action, Set<Role>>;

  /** With `ownDrains`, each thread drains its buffer in its own code, where reduction can get at the drains. */
  constructor(
    { procedures }: Program,
    private readonly buffers: StoreBuffers,
    private readonly ownDrains: boolean,
  ) {
    this.roles = new Map(procedures.map((p) => [p, new Set<Role>(p.exported ? ['client'] : [])]));
    for (const main of procedures.filter(isMain)) this.roles.get(main)!.add('main');
    for (const stmt of procedures.flatMap(({ body }) => outerStatements(body ?? [])))
      for (const { callee } of callsOf(stmt)) this.roles.get(callee)?.add(stmt.kind as Role);
  }

  /** A new thread begins with an empty buffer, and an arm ends with one. Code that is also called does without. */
  codeOf(procedure: Procedure): Pick<Procedure, 'body' | 'locals'> {
    const { buffers } = this;
    const only = (...allowed: Role[]): boolean => {
      const roles = [...this.roles.get(procedure)!];
      return roles.length > 0 && roles.every((role) => allowed.includes(role));
    };
    const [source, startsEmpty] = [procedure.body!, only('main', 'par', 'async')];
    const after = (stmt: Stmt, before: boolean): boolean =>
      drainsFirst(stmt) ? false : before || Boolean(storedBy(stmt)) || this.mayStore(stmt);
    const filled = whereMayHold(source, !startsEmpty, after);
    const labels = Names.avoiding(allStatements(source).flatMap((stmt) => stmt.labels ?? []));

    const flushed = new Set<Stmt>();
    const emptied = generated('emptied', BOOL);
    // Between a client's calls, its drains are calls too. An `ensures` would not see those.
    const idlesAfter = only('client') && procedure.ensures.every(({ formula }) => globalsOf(formula).length === 0);
    const sequence = (body: readonly Stmt[], last: boolean): Stmt[] =>
      body.flatMap((stmt, index) => {
        const ends = body[index + 1] ? body[index + 1].kind === 'return' : last;
        if (stmt.kind === 'if' || stmt.kind === 'block' || stmt.kind === 'while')
          return [mapBodies(stmt, (inner) => sequence(inner, ends && stmt.kind !== 'while'))];
        if (flushed.has(stmt)) return [stmt];
        const shared = isPlain(stmt) && globalsTouched([stmt]).length > 0;
        const drains = this.ownDrains && shared && after(stmt, filled.has(stmt)) && !(ends && idlesAfter);
        const step = this.step(stmt, filled.has(stmt));
        if (!drains) return step;
        // Before a fence the loop goes on to the end. The fence then has nothing to wait for, and can join it.
        const all = isFence(body[index + 1]) && Boolean(flushed.add(body[index + 1]));
        const label = labels.declare({}, `${stmt.labels?.[0] ?? procedure.name}_drain`);
        return [...step, drainLoop(buffers, label, all, emptied, stmt.span)];
      });
    const body = sequence(source, true);
    // A mover must not block, and has no store that would need to know.
    const start =
      startsEmpty && !procedure.mover
        ? [{ ...fence(buffers, procedure.span), title: 'the start, with an empty buffer' }]
        : [];
    return {
      body: [...start, ...(only('par') && filled.has(source) ? this.joined(body, procedure) : body)],
      locals: [...procedure.locals, ...(footprintOf(body).writes.has(emptied) ? [emptied] : [])],
    };
  }

  /** Each way out waits for the buffer. Other threads run during the wait, at the arm's own last `yield` if it has one. */
  private joined(body: readonly Stmt[], { layer, end, mover }: Procedure): Stmt[] {
    const wait = (previous: Stmt | undefined, span: Span): Stmt[] => {
      const pause: Stmt = { kind: 'yield', layers: [{ low: 1, high: layer }], clauses: [], span };
      const title = 'the wait for the buffer at the end of the arm';
      return [...(mover || previous?.kind === 'yield' ? [] : [pause]), { ...fence(this.buffers, span), title }];
    };
    const beforeReturns = (code: readonly Stmt[]): Stmt[] =>
      code.flatMap((stmt, index) =>
        stmt.kind === 'return' ? [...wait(code[index - 1], stmt.span), stmt] : [mapBodies(stmt, beforeReturns)],
      );
    const atEnd = (code: readonly Stmt[]): Stmt[] => {
      const last = code.at(-1);
      if (last?.kind === 'if') return [...code.slice(0, -1), mapBodies(last, atEnd)];
      return last && isJump(last) ? [...code] : [...code, ...wait(last, end)];
    };
    return atEnd(beforeReturns(body));
  }

  private mayStore(stmt: Stmt): boolean {
    const reached = new Set(stmt.kind === 'call' ? [stmt.call.callee] : []);
    for (const callee of reached) {
      const statements = callee.kind === 'procedure' ? outerStatements(callee.body ?? []) : [];
      if (statements.some(storedBy)) return true;
      for (const inner of statements) if (inner.kind === 'call') reached.add(inner.call.callee);
    }
    return false;
  }

  private step(stmt: Stmt, filled: boolean): Stmt[] {
    const { buffers } = this;
    const { span, labels } = stmt;
    const bare = { ...stmt, labels: undefined };
    const atomically = (...body: Stmt[]): Stmt[] => [{ kind: 'atomic', locals: [], body, span, labels }];
    if (stmt.kind === 'atomic') return [{ ...stmt, body: [fence(buffers, span), ...stmt.body] }];
    if (stmt.kind === 'cas') return atomically(fence(buffers, span), bare);
    // Only the thread itself fills its buffer, so the wait can be a step of its own.
    if (drainsFirst(stmt))
      return filled ? [{ ...fence(buffers, span), title: 'the wait for the buffer' }, stmt] : [stmt];
    const location = storedBy(stmt);
    if (location && stmt.kind === 'assign') {
      const position = stmt.targets.indexOf(location);
      const [targets, values] = [stmt.targets, stmt.values].map((list) => list.filter((_, i) => i !== position));
      const rest: Stmt[] = targets.length > 0 ? [{ kind: 'assign', targets, values, span }] : [];
      return atomically(...store(buffers, location, stmt.values[position], span), ...rest);
    }
    const buffered = (global: Variable): boolean => buffers.lanes.some(({ cells }) => cells.global === global);
    if (!isPlain(stmt) || !globalsTouched([stmt]).some(buffered)) return [stmt];
    return atomically(...mapExpressions([bare], (expr) => overlaid(expr, buffers.viewOf(ref(SELF)))));
  }
}

/** One buffer holds the writes to all variables, so they end at one layer. */
function lastLayerOf(program: Program, { lanes }: StoreBuffers, diagnostics: Diagnostics): number {
  const endOf = ({ cells }: (typeof lanes)[number]): number => Math.min(cells.global.layers.high, topLayer(program));
  const first = lanes.reduce((lowest, lane) => (endOf(lane) < endOf(lowest) ? lane : lowest));
  const longer = lanes.find((lane) => endOf(lane) > endOf(first));
  if (longer) {
    const [hidden, kept] = [first, longer].map(({ cells }) => `\`${cells.global.name}\``);
    diagnostics.error(
      'unsupported',
      longer.cells.span!,
      `${kept} shares the store buffer with ${hidden}, which is hidden above layer ${endOf(first)}, but lives on above that layer`,
      'give all variables that plain stores write the same last layer, or write one of the two only in `atomic { }`',
      [{ span: first.cells.span!, label: `the store to ${hidden}` }],
    );
  }
  return endOf(first);
}

export function translateTso(program: Program, byScript: boolean, diagnostics: Diagnostics): Program {
  const buffers = surfaceOf(program).buffers!;
  const { procedures } = program;
  const used = new Set(procedures.flatMap(({ body }) => storesIn(body ?? [])).map((one) => buffers.laneOf(one)));
  buffers.closed = true;
  // Without a plain store no buffer ever fills, and the program runs as it stands.
  if (buffers.lanes.length === 0) return program;
  checkApart(
    buffers.lanes.map(({ cells }) => cells),
    diagnostics,
    'name the same parts in all plain stores and annotations, or make one of the writes in `atomic { }`',
  );
  buffers.layers.high = lastLayerOf(program, buffers, diagnostics);
  if (diagnostics.any) return program;
  // Code above the buffers' last layer has no drains of its own, so only the hardware's cover the time spent there.
  const ownDrains = byScript && buffers.layers.high === topLayer(program);
  const translation = new Translation(program, buffers, ownDrains);
  // Above the buffers' last layer a procedure does not wait for them. That only adds runs.
  const affected = procedures.filter(({ body, layer }) => body && layer <= buffers.layers.high);
  const changes = affected.map((procedure) => translation.codeOf(procedure));
  const drainers = drainersOf(program, buffers, ownDrains);
  // Calls refer to the procedure itself, so it changes in place.
  affected.forEach((procedure, index) => Object.assign(procedure, changes[index]));
  return {
    ...program,
    types: [...program.types, buffers.write],
    globals: [...program.globals, ...buffers.globals],
    init: [...program.init, ...emptyAtStart(buffers)],
    invariants: [wellFormed(buffers, used), ...program.invariants],
    actions: [...program.actions, ...drainers.map(({ spec }) => spec).filter(({ implicit }) => !implicit)],
    procedures: [...procedures, ...drainers],
  };
}
