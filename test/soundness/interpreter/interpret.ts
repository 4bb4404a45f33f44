// The runs of an instance according to the manual: its initial states, its clients, and the drains of its buffers.
import type { Judge } from './behaviour.js';
import { everyWay, type Choose } from './choices.js';
import { evaluate } from './expressions.js';
import { written, type Memory } from './memory.js';
import { mentions } from './mentions.js';
import type { Program } from './program.js';
import { keyOf, type State, type Thread } from './state.js';
import { BLOCKED, Failure, Step } from './step.js';
import type { Expr, ProcDecl, Span } from './syntax.js';
import { frameFor, Turn } from './threads.js';
import { equal, MAIN, Skip, threadNamed, type Value } from './values.js';

const MAX_TRIES = 20_000;

const idle = (name: string, calls: number): Thread => ({ name, frames: [], calls, buffer: [] });

function replaced(state: State, thread: Thread): State {
  return { ...state, threads: state.threads.map((other) => (other.name === thread.name ? thread : other)) };
}

/** The states that `work` can give, by all its choices. */
function outcomes(work: (choose: Choose) => State, fail: (span?: Span) => void = () => {}) {
  const states: State[] = [];
  let tries = 0;
  everyWay((choose) => {
    if (++tries > MAX_TRIES) throw new Skip('too many choices in one step');
    try {
      states.push(work(choose));
    } catch (stop) {
      if (stop instanceof Failure) fail(stop.span);
      else if (stop !== BLOCKED) throw stop;
    }
  });
  return states;
}

/** The value of a formula that is no part of the program's code. */
function annotation(step: Step, expr: Expr) {
  step.gated = false;
  return step.indivisibly(() => [evaluate(step, expr)])[0]!;
}

function called(program: Program, state: State, thread: Thread, entry: ProcDecl, choose: Choose): State {
  const step = new Step(program, state, thread, choose);
  const args = entry.inputs.map(({ type }) => program.arbitrary(type, choose));
  const inputs = entry.inputs.map(({ name, type }, index) => ({ name: name.text, type, value: args[index] }));
  if (thread.name !== MAIN)
    for (const { formula } of entry.requires) if (!step.within(inputs, () => annotation(step, formula))) throw BLOCKED;
  return replaced(state, { ...thread, calls: thread.calls - 1, frames: [frameFor(step, entry, args)] });
}

function initial(program: Program, choose: Choose): State {
  const [constants, memory]: Record<string, Value>[] = [{}, {}];
  const state: State = { constants, memory, threads: [], started: 0 };
  const valueOf = (expr: Expr) => annotation(new Step(program, state, idle(MAIN, 0), choose), expr);
  for (const [name, { value }] of program.constants)
    if (!value) constants[name] = program.unknownConstant(name, choose);
  const definitions = new Map([...program.globals].map(([name, { value }]) => [name, value]));
  // `init x == e` gives `x` a value, which need not be among the few that are arbitrary.
  const note = (fact: Expr): void => {
    if (fact.kind !== 'binary') return;
    if (fact.operator === '&&') return [fact.left, fact.right].forEach(note);
    const name = fact.operator === '==' && fact.left.kind === 'name' ? fact.left.name.text : '';
    if (definitions.has(name) && !mentions(program, fact.right).has(name))
      definitions.set(name, definitions.get(name) ?? fact.right);
  };
  program.assumptions.forEach(note);
  const settle = (name: string, within: readonly string[]) => {
    if (name in memory || !definitions.has(name)) return;
    if (within.includes(name)) throw new Skip('initial values that depend on each other');
    const definition = definitions.get(name);
    if (definition) for (const other of mentions(program, definition)) settle(other, [...within, name]);
    memory[name] = definition ? valueOf(definition) : program.arbitrary(program.globals.get(name)!.type, choose);
  };
  for (const name of definitions.keys()) settle(name, []);
  if (!program.assumptions.every((fact) => equal(valueOf(fact), true))) throw BLOCKED;
  const running: Memory = Object.fromEntries(program.realGlobals.map((name) => [name, memory[name]]));
  const main = program.procedures.find(({ name }) => name.text === 'main');
  if (!main) return { ...state, memory: running };
  const thread = idle(MAIN, 1);
  return called(program, { ...state, memory: running, threads: [thread] }, thread, main, choose);
}

export function interpreter(program: Program): Judge<State> {
  const entries = program.procedures.filter(({ modifier }) => modifier === 'export');
  const successors = (state: State, fail: (span?: Span) => void) => {
    const moves: ((choose: Choose) => State)[] = [];
    const call = (from: State, client: Thread) =>
      moves.push((choose) => called(program, from, client, choose(entries), choose));
    for (const thread of state.threads) {
      const [oldest, ...buffer] = thread.buffer;
      if (oldest)
        moves.push(() => replaced({ ...state, memory: written(state.memory, [oldest]) }, { ...thread, buffer }));
      if (thread.frames.length > 0) moves.push((choose) => new Turn(new Step(program, state, thread, choose)).run());
      else if (thread.calls > 0) call(state, thread);
    }
    if (entries.length > 0 && state.started < program.bounds.threads) {
      const client = idle(threadNamed(state.started + 1), program.bounds.ops);
      call({ ...state, started: state.started + 1, threads: [...state.threads, client] }, client);
    }
    return moves.length > 0 ? moves.flatMap((move) => outcomes(move, fail)) : undefined;
  };
  const starts = outcomes((choose) => initial(program, choose));
  return { starts, key: keyOf, memories: ({ memory }) => [memory], successors };
}
