// The edges of the state graph, with the reductions that make it smaller.
import { footprintOf, readsOf } from '../core/footprint.js';
import { SELF, type Variable } from '../core/program.js';
import { THREAD, typesWithin } from '../core/types.js';
import { allStatements, forEachExpr, operandsOf } from '../core/walk.js';
import { conflict, deadSlots, futureOf } from './analysis.js';
import { OUTSIDE, Unexplained, type Machine } from './machine.js';
import type { Instruction } from './routines.js';
import { forEachChoice, Stop, type Chooser, type Run } from './run.js';
import { hasBuffered, nextInstruction, stateKey, type State } from './state.js';
import { Unevaluable } from './values.js';

export interface Reductions {
  /** States that differ only in the names of threads, or of values not used yet, are explored once. */
  readonly symmetry: boolean;
  /** Steps that no other thread can tell the order of are explored in one order. Dead locals are forgotten. */
  readonly partialOrder: boolean;
}

export interface Move {
  readonly thread: number;
  readonly choices: readonly number[];
}

export interface Expansion {
  readonly successors: { readonly move: Move; readonly state: State }[];
  violation?: Move;
  /** Some run was left out: because of this construct, or for want of threads. */
  unevaluable?: string;
  outside: boolean;
  /** Whether a thread is blocked for want of a value, or by its own locals, and so waits for no other thread. */
  excused: boolean;
  /** Whether a step chose among fewer values than a larger instance has. */
  limited?: boolean;
}

// A thread's own computation can go on for ever, so it is cut into pieces.
const MAX_FUSED = 200;

export class Transitions {
  private readonly written: ReadonlySet<Variable>;
  private readonly anonymous: boolean;

  constructor(
    readonly machine: Machine,
    readonly reductions: Reductions,
  ) {
    const code = machine.routines.all.flatMap((routine) => routine.code);
    this.written = new Set(code.flatMap(({ writes }) => [...writes]));
    const { actions, procedures, functions } = machine.instance.source;
    const bodies = [...actions, ...procedures].map(({ body }) => body ?? []);
    const types = new Set(functions.map(({ result }) => result));
    for (const operand of bodies.flatMap((body) => allStatements(body)).flatMap(operandsOf))
      forEachExpr(operand, ({ type }) => types.add(type));
    for (const { type } of procedures.flatMap(({ inputs, outputs }) => [...inputs, ...outputs])) types.add(type);
    const named =
      typesWithin(types).has(THREAD) ||
      bodies.some((body) => footprintOf(body).reads.has(SELF)) ||
      procedures.some(({ requires }) => requires.some(({ formula }) => readsOf(formula).has(SELF)));
    this.anonymous = reductions.symmetry && !named && !code.some(({ op }) => op === 'fork');
  }

  key(state: State): string {
    return stateKey(state, this.anonymous);
  }

  /** Whether no other thread can tell when the instruction ran. */
  private isSilent(instruction: Instruction): boolean {
    if (instruction.op === 'begin' || instruction.op === 'commit')
      return instruction.reads.size + instruction.writes.size === 0;
    if (instruction.op !== 'step' && instruction.op !== 'deferred')
      return instruction.op === 'branch' || instruction.op === 'call' || instruction.op === 'return';
    if (instruction.mayBlock || instruction.writes.size > 0) return false;
    for (const global of instruction.reads) if (this.written.has(global)) return false;
    return true;
  }

  /**
   * One transition: an instruction, and the silent ones after it. So a call returns as early as it can. It also begins
   * as late as it can, together with its first step, unless that step may have to wait. `observe` sees each instruction.
   */
  advance(from: State, id: number, run: Run, observe?: () => void): State {
    const threadIn = (state: State): State['threads'][number] | undefined =>
      state.threads.find((thread) => thread.id === id);
    let opening = !threadIn(from)?.frames.length;
    const loops = new Set<Instruction>();
    let state = from;
    for (let count = 0; count < MAX_FUSED; count++) {
      observe?.();
      this.machine.instance.meter?.check();
      state = this.machine.step(state, id, run);
      const thread = threadIn(state);
      const next = thread && nextInstruction(thread);
      if (!this.reductions.partialOrder || !next) break;
      // Each turn of a loop can branch, so a second turn starts a new transition.
      if (next.stmt?.kind === 'while' || next.op === 'call') {
        if (loops.has(next)) break;
        loops.add(next);
      }
      if (this.isSilent(next)) continue;
      if (!opening || ('mayBlock' in next ? next.mayBlock : next.op !== 'begin')) break;
      opening = false;
    }
    return this.reductions.partialOrder ? forgetting(state, id) : state;
  }

  private expandThread(state: State, thread: number, into: Expansion, symmetry: boolean): void {
    let [excused, moves] = [false, false];
    forEachChoice((chooser: Chooser, made) => {
      const run = this.machine.runFrom(state, chooser, symmetry);
      try {
        const next = this.advance(state, thread, run);
        into.successors.push({ move: { thread, choices: [...made] }, state: next });
        moves = true;
        into.limited ||= run.limited;
      } catch (stop) {
        if (stop instanceof Unevaluable) into.unevaluable ??= stop.message;
        else if (stop instanceof Unexplained || (stop instanceof Stop && stop.kind === 'failed'))
          into.violation ??= { thread, choices: [...made] };
        else if (!(stop instanceof Stop)) throw stop;
        else if (stop === OUTSIDE) into.outside = true;
        else if (stop.kind === 'blocked' && stop.span) excused ||= run.limited || !run.readsShared;
      }
    });
    into.excused ||= excused && !moves;
  }

  /** The transitions of these threads. */
  expandThreads(state: State, threads: readonly number[]): Expansion {
    const expansion: Expansion = { successors: [], outside: false, excused: false };
    for (const thread of threads) this.expandThread(state, thread, expansion, this.reductions.symmetry);
    return expansion;
  }

  /** If one thread's step is independent of all that the others can still do, it goes first, and alone. */
  expand(state: State): Expansion {
    const candidates = this.machine.candidates(state);
    const alone =
      this.reductions.partialOrder &&
      candidates.length > 1 &&
      candidates.find((id) => this.isIndependent(state, id, candidates));
    const ample = alone ? this.expandThreads(state, [alone]) : undefined;
    const frames = (one: State): State['threads'][number]['frames'] =>
      one.threads.find(({ id }) => id === alone)?.frames ?? [];
    // Code is laid out backwards. A step that gets no nearer to the end could put the others off for ever.
    const advances = ({ state: next }: { state: State }): boolean =>
      next.history === state.history &&
      frames(next).length === frames(state).length &&
      frames(next).at(-1)!.routine === frames(state).at(-1)!.routine &&
      frames(next).every((frame, depth, { length }) =>
        depth < length - 1 ? frame.pc === frames(state)[depth].pc : frame.pc < frames(state)[depth].pc,
      );
    if (ample && !ample.unevaluable && ample.successors.length > 0 && ample.successors.every(advances)) return ample;
    return this.expandThreads(state, candidates);
  }

  private isIndependent({ threads, history }: State, id: number, candidates: readonly number[]): boolean {
    const thread = threads.find((candidate) => candidate.id === id);
    const instruction = thread && nextInstruction(thread);
    if (instruction?.op !== 'step' || instruction.mayBlock) return false;
    // A buffered write is in no thread's future.
    if (threads.some(hasBuffered)) return false;
    // Whether a write is seen at a moment when no call is running depends on the order, too.
    if (history && this.machine.shared.some((global) => instruction.writes.has(global))) return false;
    const calling = candidates.some(
      (other) => other !== id && (threads.find((one) => one.id === other)?.role ?? 'client') === 'client',
    );
    const linear = this.machine.clients.some(({ source }) => source.inputs.some((input) => input.linear));
    if (
      calling &&
      (linear ||
        this.machine.clients.some(({ routine }) =>
          conflict(instruction, futureOf(routine)(routine.code[routine.entry])),
        ))
    )
      return false;
    return threads.every(
      (other) =>
        other === thread ||
        other.frames.every(({ routine, pc }) => !conflict(instruction, futureOf(routine)(routine.code[pc]))),
    );
  }
}

function forgetting(state: State, id: number): State {
  const thread = state.threads.find((candidate) => candidate.id === id);
  if (!thread || thread.frames.length === 0) return state;
  const frames = thread.frames.map((frame) => {
    const locals = [...frame.locals];
    for (const slot of deadSlots(frame.routine)[frame.pc]) if (slot < locals.length) locals[slot] = undefined;
    return { ...frame, locals };
  });
  return { ...state, threads: state.threads.map((other) => (other === thread ? { ...thread, frames } : other)) };
}
