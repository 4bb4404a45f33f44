// One step of one thread, which may touch shared state once.
//
// A statement that would touch it again is suspended. The thread's next step runs the statement from its start, and
// takes the outcome of each part that has already run from a record. So steps follow the order of evaluation.
import type { Choose } from './choices.js';
import { accessing, writing, written } from './memory.js';
import type { Location, Memory, Transaction, Write } from './memory.js';
import type { Program } from './program.js';
import type { Done, Locals, Results, State, Thread } from './state.js';
import type { Span } from './syntax.js';
import type { Value } from './values.js';

/** The step cannot happen now. */
export const BLOCKED = Symbol('blocked');
/** The rest of the statement belongs to a later step. */
export const SUSPENDED = Symbol('suspended');

/** An `assert` fails, or without a span a guard. */
export class Failure {
  constructor(readonly span?: Span) {}
}

export class Step {
  memory: Memory;
  buffer: readonly Write[];
  transaction?: Transaction;
  locals: Locals = [];
  done: Done[] = [];
  touched = false;
  /** Within `locked`: the writes that have gone straight to memory. */
  direct?: Write[];
  /** Whether an access needs its guard, and whether a read makes a transaction watch its location. */
  gated = true;
  watching = true;
  private replayed = 0;
  private part?: { touched: boolean };

  constructor(
    readonly program: Program,
    readonly state: State,
    readonly thread: Thread,
    readonly choose: Choose,
  ) {
    this.memory = state.memory;
    this.buffer = thread.buffer;
    this.transaction = thread.transaction;
  }

  startStatement(locals: Locals, done: readonly Done[]) {
    [this.locals, this.done, this.replayed] = [locals, [...done], 0];
  }

  /** Runs a part of a statement that no other thread can interrupt, unless an earlier step has run it. */
  indivisibly(work: () => Results): Results {
    if (this.part) return work();
    if (this.replayed === this.done.length) {
      this.part = { touched: false };
      const results = work();
      this.part = undefined;
      this.done.push({ results, locals: this.locals });
    }
    const { results, locals } = this.done[this.replayed++];
    this.locals = locals;
    return results;
  }

  valueOf(work: () => Value): Value {
    return this.indivisibly(() => [work()])[0]!;
  }

  perform(work: () => unknown) {
    this.indivisibly(() => (work(), []));
  }

  /** The running part is about to do what other threads can notice or affect. */
  touch() {
    if (this.touched && !this.part!.touched) throw SUSPENDED;
    this.touched = this.part!.touched = true;
  }

  fence() {
    if (!this.program.tso) return;
    this.touch();
    if (this.buffer.length > 0) throw BLOCKED;
  }

  /** Waits for the store buffer, and then works on memory itself. */
  locked<Result>(work: () => Result): Result {
    if (this.direct) return work();
    this.fence();
    this.direct = [];
    const result = work();
    this.direct = undefined;
    return result;
  }

  /** Evaluates in a scope of its own. */
  within<Result>(locals: Locals, work: () => Result): Result {
    const outer = this.locals;
    this.locals = locals;
    const result = work();
    this.locals = outer;
    return result;
  }

  /** The whole variable that the location is in. */
  load(location: Location): Value {
    const { transaction, memory } = this;
    if (!transaction?.snapshot) this.touch();
    if (transaction && this.watching) this.transaction = accessing(transaction, location, memory);
    return written(transaction?.snapshot ?? memory, transaction?.writes ?? this.buffer)[location.name];
  }

  store(write: Write) {
    if (!this.transaction?.snapshot) this.touch();
    if (this.transaction) this.transaction = writing(accessing(this.transaction, write, this.memory), write);
    else if (this.program.tso && !this.direct) this.buffer = [...this.buffer, write];
    else {
      this.memory = written(this.memory, [write]);
      this.direct?.push(write);
    }
  }
}
