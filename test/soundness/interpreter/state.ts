// A state of the whole program. A thread's place is a stack of positions in the syntax tree.
import { showMemory, showTransaction, showWrites, type Memory, type Transaction, type Write } from './memory.js';
import type { Callable } from './program.js';
import type { Block, Stmt, TypeExpr } from './syntax.js';
import { show, type Value } from './values.js';

/** A local without a value gets an arbitrary one when it is first read. */
export interface Local {
  readonly name: string;
  readonly type?: TypeExpr;
  readonly value?: Value;
  readonly ghost?: boolean;
}

/** The locals in scope, innermost last. */
export type Locals = readonly Local[];

export type Results = readonly (Value | undefined)[];

export interface Position {
  readonly block: Block;
  readonly next: number;
  /** How many locals are in scope outside the block. */
  readonly outer: number;
  /** The statement that the block belongs to. */
  readonly owner?: Stmt;
}

/** A part of a statement that has run, with what it gave and the locals that it left. */
export interface Done {
  readonly results: Results;
  readonly locals: Locals;
}

export interface Frame {
  readonly callable: Callable;
  readonly positions: readonly Position[];
  /** As they were when the next statement began. */
  readonly locals: Locals;
  /** The parts of that statement which earlier steps have run. */
  readonly done: readonly Done[];
}

export interface Thread {
  readonly name: string;
  /** Innermost last. */
  readonly frames: readonly Frame[];
  /** For a client: how many more calls it makes. */
  readonly calls: number;
  /** For an arm of a `par`: who waits for it, and its results once it has ended. */
  readonly parent?: string;
  readonly results?: Results;
  readonly buffer: readonly Write[];
  readonly transaction?: Transaction;
}

export interface State {
  readonly constants: Memory;
  readonly memory: Memory;
  readonly threads: readonly Thread[];
  /** How many threads have begun, beside `main`. */
  readonly started: number;
}

const numbers = new WeakMap<object, number>();
let numbered = 0;

function numberOf(node: object) {
  if (!numbers.has(node)) numbers.set(node, numbered++);
  return numbers.get(node);
}

const showResults = (results: Results) => results.map((value) => (value === undefined ? '' : show(value))).join();
const showLocals = (locals: Locals) => showResults(locals.map(({ value }) => value));

function showFrame({ callable, positions, locals, done }: Frame) {
  const place = positions.map(({ block, next }) => `${numberOf(block)}.${next}`);
  const parts = done.map((part) => `${showResults(part.results)};${showLocals(part.locals)}`);
  return `${callable.name.text} ${place} ${showLocals(locals)} ${parts.join('&')}`;
}

const keys = new WeakMap<Thread, string>();

function showThread(thread: Thread) {
  const { name, frames, calls, parent, results, buffer, transaction } = thread;
  if (!keys.has(thread)) {
    const parts = [name, calls, parent, results && showResults(results), showWrites(buffer)];
    keys.set(thread, [...parts, transaction && showTransaction(transaction), ...frames.map(showFrame)].join('\t'));
  }
  return keys.get(thread);
}

export function keyOf({ constants, memory, threads, started }: State) {
  return [showMemory(constants), showMemory(memory), started, ...threads.map(showThread)].join('\n');
}
