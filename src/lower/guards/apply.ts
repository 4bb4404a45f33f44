// Turns each `guarded_by` into asserts. Later stages see an ordinary program, which fails whenever the source does.
import { globalsTouched, globalsWritten } from '../../core/footprint.js';
import { describeRange } from '../../core/layer-rules.js';
import {
  covers,
  topLayer,
  type Action,
  type Call,
  type Draft,
  type Procedure,
  type Program,
  type Range,
  type Stmt,
} from '../../core/program.js';
import { memoize } from '../../core/types.js';
import { allStatements, callsOf, isGhost, mapBodies, mapCalls, outerStatements } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';
import { surfaceOf } from '../surface.js';
import { accessesOf, type Access } from './accesses.js';
import { guardAt, layersInForce, rehearsal, withGates } from './gates.js';
import type { Guard } from './guard.js';
import { factsIn, factsOf, knows } from './held.js';

const STEPS: readonly Stmt['kind'][] = ['assign', 'cas', 'havoc', 'assert', 'assume', 'atomic'];

const keyOf = (guards: readonly Guard[]): string => guards.map(({ global }) => global.name).join();

function gatedStep(stmt: Stmt, guards: readonly Guard[]): Stmt {
  if (guards.length === 0) return stmt;
  if (stmt.kind === 'atomic') return { ...stmt, body: withGates(stmt.body, guards) };
  const { span, labels } = stmt;
  return { kind: 'atomic', locals: [], body: withGates([{ ...stmt, labels: undefined }], guards), span, labels };
}

/** Until its guard is real a step is no mover, so it gets a fragment of its own. A yield of the source comes first. */
function yieldUpTo(high: number, neighbour: Stmt | undefined, span: Span): Stmt[] {
  if (high < 1 || (neighbour?.kind === 'yield' && neighbour.layers.some(({ low }) => low <= high))) return [];
  return [{ kind: 'yield', layers: [{ low: 1, high }], clauses: [], span }];
}

class Guarding {
  private readonly top: number;
  /** For each action, a version for each set of guards under which it runs. */
  private readonly versions = new Map<Action, Map<string, Action>>();

  constructor(
    private readonly program: Program,
    private readonly guards: readonly Guard[],
    /** Whether a read under a `write_guarded_by` that holds gets a gate. That serves a proof, and is no part of a run. */
    private readonly gatesReads: boolean,
    private readonly diagnostics: Diagnostics,
  ) {
    this.top = topLayer(program);
  }

  run(): Program {
    const { actions, procedures } = this.program;
    const reach = new Map<Procedure | Action, number>();
    for (const { body = [], layer } of procedures)
      for (const { callee } of outerStatements(body).flatMap(callsOf))
        reach.set(callee, Math.max(layer, reach.get(callee) ?? 0));
    for (const action of actions) if (action.layers && !action.ghost) this.runAt(action, action.layers, action.span);
    const changes = procedures.map((procedure) => ({
      body: procedure.body && this.statements(procedure.body, procedure),
      spec: this.specification(procedure, reach.get(procedure) ?? 0),
    }));
    // Calls refer to the procedure itself, so it changes in place.
    procedures.forEach((procedure: Draft<Procedure>, index) => Object.assign(procedure, changes[index]));
    return {
      ...this.program,
      actions: actions.flatMap((action) => [...(this.versions.get(action)?.values() ?? [action])]),
    };
  }

  private guardsOf(body: readonly Stmt[]): Guard[] {
    const [touched, written] = [globalsTouched(body), globalsWritten(body)];
    return this.guards.filter(({ global, writesOnly }) => (writesOnly ? written : touched).includes(global));
  }

  private readonly factsIn = memoize(factsIn);

  /** The guards of writes that seem to hold for all the step's accesses, as guards of reads too. */
  private heldAt(stmt: Stmt, procedure: Procedure): Guard[] {
    const accesses = (): Access[] => allStatements([stmt]).flatMap((inner) => accessesOf(inner));
    return this.guards.flatMap((guard) => {
      const own =
        guard.writesOnly && this.gatesReads && covers(layersInForce(guard), procedure.layer)
          ? accesses().filter(({ global }) => global === guard.global)
          : [];
      const isHeld = ({ key }: Access): boolean =>
        factsOf(guardAt(guard, key)).every((fact) => knows(this.factsIn(procedure).get(stmt) ?? [], fact));
      return own.length > 0 && own.every(isHeld) ? [{ ...guard, writesOnly: false }] : [];
    });
  }

  private refuse(guard: Guard, span: Span, user: string, layers: Range): void {
    const { low, high } = layersInForce(guard);
    const { name } = guard.global;
    this.diagnostics.error(
      'layer',
      span,
      `${user} accesses \`${name}\` at ${describeRange(layers)}, but its guard is real only at ${describeRange({ low, high })}`,
      layers.high > high
        ? `nothing would prove the guard. Reach \`${name}\` through a procedure of layer ${high}, or widen the range of what the guard reads`
        : `call a procedure of layer ${low - 1} that \`refines\` the action, or write its statements in an \`atomic\` block`,
      [{ span: guard.span, label: 'the guard' }],
    );
  }

  /** Above the top layer a gate would be left to clients, who cannot take the lock. */
  private specification({ spec, layer, span }: Procedure, highestCaller: number): Action {
    if (layer === this.top) return this.version(spec, []);
    return this.runAt(spec, { low: layer + 1, high: Math.max(layer + 1, highestCaller) }, span);
  }

  /** The guards of the action that are in force at some of these layers, up to the top one. */
  private guardsAt(action: Action, layers: Range): Guard[] {
    return this.guardsOf(action.body).filter((guard) => {
      const { low, high } = layersInForce(guard);
      return Math.max(low, layers.low) <= Math.min(high, layers.high, this.top);
    });
  }

  /** An action has one gate at all its layers: what a caller assumes at the lowest, it proves at the highest. */
  private runAt(action: Action, needed: Range, span: Span): Action {
    const { low, high } = action.layers ?? needed;
    const layers = { low: Math.max(low, 1), high: Math.min(high, this.top) };
    const guards = this.guardsAt(action, layers);
    for (const guard of guards)
      if (!covers(layersInForce(guard), layers.low) || !covers(layersInForce(guard), layers.high))
        this.refuse(guard, action.layers ? action.span : span, `\`${action.name}\``, layers);
    return this.version(action, guards);
  }

  private version(action: Action, inForce: readonly Guard[]): Action {
    const guards = this.guardsOf(action.body).filter((guard) => inForce.includes(guard));
    const known = this.versions.get(action) ?? new Map<string, Action>();
    this.versions.set(action, known);
    const key = keyOf(guards);
    if (known.has(key)) return known.get(key)!;
    const inner = (call: Call): Call => ({ ...call, callee: this.version(call.callee as Action, guards) });
    const body = withGates(action.body, guards).map((stmt) => mapCalls(stmt, inner));
    // A declared range belongs to the version with the guards of that range. The others live where they are called.
    const range = action.layers && keyOf(this.guardsAt(action, action.layers)) === key ? action.layers : undefined;
    const layers = range && { ...range, high: Math.min(range.high, ...guards.map((one) => layersInForce(one).high)) };
    const version = guards.length === 0 && range === action.layers ? action : { ...action, body, layers };
    known.set(key, version);
    return version;
  }

  private statements(body: readonly Stmt[], procedure: Procedure): Stmt[] {
    const { layer } = procedure;
    const gated = (call: Call): Call =>
      call.callee.kind === 'action'
        ? { ...call, callee: this.runAt(call.callee, { low: 1, high: layer }, call.span) }
        : call;
    const result: Stmt[] = [];
    body.forEach((stmt, index) => {
      if (isGhost(stmt)) return result.push(stmt);
      if (callsOf(stmt).length > 0) return result.push(...this.ghostChecks(stmt, layer), mapCalls(stmt, gated));
      if (!STEPS.includes(stmt.kind)) return result.push(mapBodies(stmt, (inner) => this.statements(inner, procedure)));
      const guards = [...this.heldAt(stmt, procedure), ...this.guardsOf([stmt])].filter(
        (guard) => layersInForce(guard).low <= layer,
      );
      for (const guard of guards.filter((one) => layersInForce(one).high < layer))
        this.refuse(guard, stmt.span, 'this statement', { low: 1, high: layer });
      const below = Math.max(1, ...guards.map((guard) => layersInForce(guard).low)) - 1;
      return result.push(
        ...yieldUpTo(below, result.at(-1), stmt.span),
        ...this.ghostChecks(stmt, layer),
        mapCalls(gatedStep(stmt, guards), gated),
        ...yieldUpTo(below, body[index + 1], stmt.span),
      );
    });
    return result;
  }

  /** For the guards that read the ghost state of this layer. */
  private ghostChecks(stmt: Stmt, layer: number): Stmt[] {
    const asAction = (call: Call): Call =>
      call.callee.kind === 'procedure' && call.callee.layer < layer ? { ...call, callee: call.callee.spec } : call;
    const step = mapCalls(stmt, asAction);
    const actions = callsOf(step).filter(({ callee }) => callee.kind === 'action');
    const guards = this.guardsOf(
      STEPS.includes(step.kind) ? [step] : actions.map((call): Stmt => ({ kind: 'call', call, span: call.span })),
    ).filter((guard) => layersInForce(guard).low === layer + 1);
    if (guards.length === 0) return [];
    if (step.kind !== 'par' && step.kind !== 'async') return [rehearsal(step, guards)];
    this.diagnostics.error(
      'unsupported',
      step.span,
      `an action that runs as a thread accesses \`${guards[0].global.name}\`, whose guard is ghost state at layer ${layer}`,
      `start a procedure of layer ${layer} that calls the action`,
    );
    return [];
  }
}

/** The program must have passed the layer rules. */
export function applyGuards(program: Program, gatesReads: boolean, diagnostics: Diagnostics): Program {
  const { guards } = surfaceOf(program);
  const idle = guards.filter((guard) => {
    const [{ low, high }, own] = [layersInForce(guard), guard.global.layers];
    return Math.max(low, own.low + 1) > Math.min(high, own.high, topLayer(program) + 1);
  });
  for (const { global, span } of idle) {
    const message = `this would never be checked: at no layer are \`${global.name}\` and all that its guard reads real`;
    diagnostics.error('layer', span, message, 'widen their ranges; ghost state needs no guard');
  }
  return guards.length === 0 || idle.length > 0
    ? program
    : new Guarding(program, guards, gatesReads, diagnostics).run();
}
