// The interpreter: one instruction of one thread at a time, under fully preemptive semantics.
import { covers, entryPoints, isMain, refinesAt, topLayer, type Procedure, type Variable } from '../core/program.js';
import { project } from '../core/project.js';
import { surfaceOf } from '../lower/surface.js';
import type { Span } from '../source/source.js';
import { Attempt } from './attempt.js';
import { chooseArguments } from './clients.js';
import type { Cell, Env } from './environment.js';
import { History } from './history.js';
import type { Instance } from './instance.js';
import { perform } from './places.js';
import { Routines, type Instruction, type Invocation, type Routine } from './routines.js';
import { Run, Stop, World, type Chooser } from './run.js';
import { Start } from './start.js';
import { hasBuffered, nextInstruction, type Frame, type State, type Thread } from './state.js';
import { MAIN_ID, type Value } from './values.js';

/** A history that no order of its calls explains. */
export class Unexplained {
  constructor(
    readonly history: History,
    readonly globals: Cell[],
    readonly span: Span,
  ) {}
}

/** A spawn that would need one thread more than the instance has. */
export const OUTSIDE = new Stop('excluded');

/** An entry point: its source, which has the specification, and its code at the explored layer. */
export interface Entry {
  readonly source: Procedure;
  readonly explored: Procedure;
  readonly routine: Routine;
}

function enter(routine: Routine, args: readonly Cell[]): Frame {
  return { routine, pc: routine.entry, locals: args };
}

export class Machine {
  readonly routines: Routines;
  readonly clients: readonly Entry[];
  /** The globals that both the explored program and the specifications have. */
  readonly shared: readonly Variable[];
  private readonly main?: Entry;
  private readonly start: Start;
  private readonly specified: boolean;

  constructor(
    readonly instance: Instance,
    layer: number,
  ) {
    const { source } = instance;
    const program = project(source, layer, false);
    this.routines = new Routines(instance);
    const entries = entryPoints(source).map((entry): Entry => {
      const explored = program.procedures.find(({ name }) => name === entry.name)!;
      return { source: entry, explored, routine: this.routines.of(explored) };
    });
    this.clients = entries.filter((entry) => entry.source.exported);
    this.main = entries.find((entry) => isMain(entry.source));
    this.start = new Start(instance);
    this.specified = refinesAt(source, topLayer(source));
    this.shared = program.globals.filter(({ layers }) => covers(layers, topLayer(source) + 1));
  }

  runFrom({ world, rules }: Pick<State, 'world' | 'rules'>, chooser: Chooser, symmetry: boolean): Run {
    return new Run(this.instance, chooser, world, symmetry, rules);
  }

  initial(chooser: Chooser, symmetry: boolean): State {
    const run = this.runFrom({ world: World.EMPTY, rules: [] }, chooser, symmetry);
    const globals = this.start.globals(run);
    const empty: State = {
      globals,
      threads: [],
      started: 0,
      world: run.world,
      rules: run.rules,
      history: this.specified ? History.startingAt(globals) : undefined,
    };
    return this.main ? this.begin(empty, { id: MAIN_ID, role: 'main', frames: [], calls: 0 }, this.main, run) : empty;
  }

  /** The threads that may have a step. One that has not begun stands for a new client. `extra` allows that many more calls. */
  candidates({ threads, started }: State, extra = 0): number[] {
    const { ops, threads: limit } = this.instance.bounds;
    const active = threads
      .filter(({ role, frames, calls }) => frames.length > 0 || (role === 'client' && calls < ops + extra))
      .map(({ id }) => id);
    for (const thread of threads) if (hasBuffered(thread)) active.push(-thread.id);
    return this.clients.length > 0 && started < limit + Math.min(extra, 1)
      ? [...active, MAIN_ID + started + 1]
      : active;
  }

  private begin(state: State, thread: Thread, { source, explored, routine }: Entry, run: Run): State {
    const args = chooseArguments(source, thread.id, state, run, thread.role === 'client');
    const frames = [
      enter(
        routine,
        explored.inputs.map((input) => args[source.inputs.indexOf(input)]),
      ),
    ];
    const history = state.history?.called({ kind: 'call', thread: thread.id, procedure: source, args }, run);
    const threads = [
      ...state.threads.filter(({ id }) => id !== thread.id),
      { ...thread, frames, calls: thread.calls + 1 },
    ].sort((a, b) => a.id - b.id);
    return { ...state, threads, history, world: run.world };
  }

  /** Runs the thread's next instruction. Throws a `Stop` or an `Unexplained` if there is no next state. */
  step(state: State, id: number, run: Run): State {
    if (id < 0) return this.drain(state, -id, run);
    const thread = state.threads.find((candidate) => candidate.id === id);
    if (!thread || thread.frames.length === 0) {
      const entry = run.among(this.clients, ({ source }) => source.name);
      return this.begin(
        thread ? state : { ...state, started: state.started + 1 },
        thread ?? { id, role: 'client', frames: [], calls: 0 },
        entry,
        run,
      );
    }
    const { routine, pc, locals: before } = thread.frames.at(-1)!;
    const instruction = routine.code[pc];
    const touches = instruction.reads.size + instruction.writes.size > 0;
    const env: Env = {
      run,
      globals: touches ? [...state.globals] : (state.globals as Cell[]),
      locals: [...before],
      self: id,
    };
    const argsOf = ({ args }: Invocation): Value[] => args.map((arg) => arg(env));
    let { threads, started } = state;
    let { next } = instruction;
    const inner: Frame[] = [];
    let { buffer, attempt } = thread;
    if (hasBuffered(thread) && waitsForBuffer(instruction)) throw WAITING;
    switch (instruction.op) {
      case 'step':
        instruction.execute(env);
        break;
      case 'deferred': {
        run.limited ||= attempt !== undefined && instruction.mayBlock;
        const base = attempt?.base(env.globals) ?? env.globals;
        const { write, accessed } = instruction.execute(env, base, attempt?.writes ?? buffer ?? []);
        if (attempt) attempt = attempt.after(accessed, write, env.globals, run);
        else if (write) buffer = [...(buffer ?? []), write];
        break;
      }
      case 'begin':
        attempt = Attempt.begin(instruction.isolation, instruction.reads, instruction.writable, env.globals, run);
        break;
      case 'commit': {
        const done = attempt!;
        if (!done.commit(env.globals, run)) {
          run.limited = true;
          throw new Stop('blocked', instruction.span);
        }
        threads = threads.map((other) =>
          other.attempt && other !== thread ? { ...other, attempt: other.attempt.overtakenBy(done) } : other,
        );
        attempt = undefined;
        break;
      }
      case 'branch':
        if (!(instruction.test ? instruction.test(env) : run.among([false, true]))) next = instruction.otherwise;
        break;
      case 'call':
        next = pc;
        inner.push(enter(instruction.calls[0].routine, argsOf(instruction.calls[0])));
        break;
      case 'async':
      case 'fork': {
        if (started + instruction.calls.length > this.instance.bounds.threads) throw OUTSIDE;
        const role = instruction.op === 'fork' ? ({ role: 'arm', parent: id } as const) : ({ role: 'child' } as const);
        threads = [
          ...threads,
          ...instruction.calls.map((call): Thread => ({
            id: MAIN_ID + ++started,
            ...role,
            frames: [enter(call.routine, argsOf(call))],
            calls: 0,
          })),
        ];
        break;
      }
      case 'join': {
        const arms = threads.filter(({ parent }) => parent === id);
        if (arms.some((arm) => !arm.results || hasBuffered(arm))) throw WAITING;
        arms.forEach(({ results }, index) => storeResults(instruction.calls[index], results!, env.locals));
        threads = threads.filter((other) => !arms.includes(other));
        break;
      }
      case 'return':
        return this.leave(
          state,
          thread,
          routine.outputs.map((output) => env.locals[routine.layout.slotOf(output)]),
          run,
        );
    }
    const frames = [...thread.frames.slice(0, -1), { routine, pc: next, locals: env.locals }, ...inner];
    const moved: State = {
      ...state,
      globals: env.globals,
      started,
      world: run.world,
      threads: threads.map((other) => (other === thread ? { ...thread, frames, buffer, attempt } : other)),
    };
    // A child can outlive every call, and must then leave the specification's state alone.
    return instruction.writes.size > 0 ? this.settled(moved, run, instruction.span) : moved;
  }

  private drain(state: State, id: number, run: Run): State {
    const thread = state.threads.find((candidate) => candidate.id === id)!;
    const [[oldest, ...buffer], globals] = [thread.buffer!, [...state.globals]];
    perform(oldest, globals, run);
    const threads = state.threads.map((other) => (other === thread ? { ...thread, buffer } : other)).filter(isAlive);
    return this.settled(
      { ...state, globals, threads, world: run.world },
      run,
      surfaceOf(this.instance.source).buffers!.span,
    );
  }

  private leave(state: State, thread: Thread, outputs: Cell[], run: Run): State {
    const { id, role, frames } = thread;
    const replaced = (by: Thread): Thread[] =>
      state.threads.map((other) => (other === thread ? by : other)).filter(isAlive);
    const caller = frames.at(-2);
    if (caller) {
      const [call, locals] = [caller.routine.code[caller.pc], [...caller.locals]];
      if ('calls' in call) storeResults(call.calls[0], outputs, locals);
      return {
        ...state,
        threads: replaced({ ...thread, frames: [...frames.slice(0, -2), { ...caller, pc: call.next, locals }] }),
      };
    }
    const threads = replaced({ ...thread, frames: [], results: role === 'arm' ? outputs : undefined });
    if (role === 'arm' || role === 'child' || !state.history) return { ...state, threads };
    const { routine } = frames[0];
    const { procedure } = state.history.running.find((call) => call.thread === id)!;
    const results = procedure.outputs.map((output) => {
      const index = routine.outputs.indexOf(output);
      return index < 0 || procedure.spec.implicit ? undefined : (outputs[index] ?? run.pick(output.type));
    });
    const history = state.history.returned({ kind: 'return', thread: id, results }, run);
    return this.settled({ ...state, threads, history, world: run.world }, run, nextInstruction(thread)!.span);
  }

  /** The history must have an explanation. With no call running and no write buffered, one must end in the program's state. */
  private settled(state: State, run: Run, span: Span): State {
    if (!state.history) return state;
    const busy = state.history.running.length > 0 || state.threads.some(hasBuffered);
    if (busy && state.history.candidates.length > 0) return state;
    const globals = [...state.globals];
    const fits = (history: History): boolean =>
      (busy ? history : history.matching(this.shared, globals, run)).candidates.length > 0;
    const history = fits(state.history) ? state.history : state.history.reconsidered(globals, run);
    if (history !== state.history && !fits(history)) throw new Unexplained(history, globals, span);
    return { ...state, globals, history, world: run.world };
  }
}

/** A thread waits for its arms, or for its store buffer. That is no waiting of its own. */
const WAITING = new Stop('blocked');

function waitsForBuffer(instruction: Instruction): boolean {
  return (
    instruction.op === 'fork' ||
    instruction.op === 'async' ||
    (instruction.op === 'step' && instruction.locked === true)
  );
}

/** An arm stays until it is joined, and a client for ever. */
function isAlive(thread: Thread): boolean {
  return thread.frames.length > 0 || thread.role === 'arm' || thread.role === 'client' || hasBuffered(thread);
}

function storeResults({ results }: Invocation, values: readonly Cell[], locals: Cell[]): void {
  results.forEach((slot, index) => slot !== undefined && (locals[slot] = values[index]));
}
