// A thread's way through its procedures: branches, loops, calls, transactions and the threads that it starts.
import { begin, conflicts, overtaken, written, type Write } from './memory.js';
import type { Callable } from './program.js';
import type { Frame, Position, Results, State, Thread } from './state.js';
import { argumentsOf, catches, holds, isAction, localsAtEntry, outputsOf } from './statements.js';
import { runAction, runBlock, runWhole, storeAll, type Jump } from './statements.js';
import { BLOCKED, SUSPENDED, type Step } from './step.js';
import type { Block, Call, Stmt } from './syntax.js';
import { Skip, threadNamed } from './values.js';

const MAX_DEPTH = 12;

/** A frame without positions runs as an action. */
export function frameFor(step: Step, callable: Callable, args: Results): Frame {
  const locals = localsAtEntry(step, callable, args);
  const positions = isAction(step, callable) ? [] : [{ block: callable.body!, next: 0, outer: locals.length }];
  return { callable, positions, locals, done: [] };
}

/** Runs the statements of one thread up to the first that touches shared state, or to the next turn of a loop. */
export class Turn {
  private readonly frames: Frame[];
  private positions: Position[] = [];
  private others: readonly Thread[];
  private started: number;
  private results?: Results;
  private paused = false;

  constructor(private readonly step: Step) {
    this.frames = [...step.thread.frames];
    this.others = step.state.threads;
    this.started = step.state.started;
  }

  run(): State {
    const { step, frames } = this;
    while (frames.length > 0 && !step.touched && !this.paused) this.advance();
    const { thread, state, memory, buffer, transaction } = step;
    const moved = { ...thread, frames, buffer, transaction, results: thread.parent ? this.results : undefined };
    const threads = this.others.map((other) => (other.name === thread.name ? moved : other));
    return { ...state, memory, threads, started: this.started };
  }

  private advance() {
    const { step, frames } = this;
    const top = frames.length - 1;
    const frame = frames[top];
    const { callable } = frame;
    step.startStatement(frame.locals, frame.done);
    this.positions = [...frame.positions];
    if (frame.positions.length === 0)
      return this.leave(
        runAction(step, callable, frame.locals.map(({ value }) => value).slice(0, callable.inputs.length)),
      );
    try {
      const { block, next } = this.positions.at(-1)!;
      if (next < block.statements.length) this.execute(block.statements[next]);
      else this.endBlock();
    } catch (stop) {
      if (stop !== SUSPENDED) throw stop;
      frames[top] = { ...frame, done: step.done };
      this.paused = true;
      return;
    }
    if (this.positions.length === 0) this.leave(outputsOf(callable, step.locals));
    else frames[top] = { callable, positions: this.positions, locals: step.locals, done: [] };
  }

  /** The results become the last part that the caller's statement has run. */
  private leave(results: Results) {
    this.frames.pop();
    const caller = this.frames.pop();
    if (!caller) return void (this.results = results);
    const { locals } = caller.done.at(-1) ?? caller;
    this.frames.push({ ...caller, done: [...caller.done, { results, locals }] });
  }

  private moveOn() {
    const position = this.positions.pop();
    if (position) this.positions.push({ ...position, next: position.next + 1 });
  }

  private enter(block: Block | undefined, owner: Stmt) {
    if (block) this.positions.push({ block, next: 0, outer: this.step.locals.length, owner });
    else this.moveOn();
  }

  /** Leaves the innermost block, and gives the statement that it belongs to. */
  private exit() {
    const { step } = this;
    const { owner, outer } = this.positions.pop()!;
    if (owner?.kind === 'transaction') step.perform(() => this.commit());
    step.locals = step.locals.slice(0, outer);
    return owner;
  }

  private endBlock() {
    if (this.exit()?.kind === 'while') this.paused = true;
    else this.moveOn();
  }

  private follow(jump: Jump) {
    while (this.positions.length > 0) {
      if (!catches(this.exit(), jump)) continue;
      if (jump.kind === 'break') this.moveOn();
      else this.paused = true;
      return;
    }
  }

  /** A transaction that would abort goes no further: its retry is a run in which it begins later. */
  private commit() {
    const { step } = this;
    const transaction = step.transaction!;
    step.touch();
    if (conflicts(transaction, step.memory)) throw BLOCKED;
    step.memory = written(step.memory, transaction.writes);
    step.transaction = undefined;
    this.announce(transaction.writes);
  }

  private announce(writes: readonly Write[]) {
    this.others = this.others.map((other) =>
      other.transaction ? { ...other, transaction: overtaken(other.transaction, writes) } : other,
    );
  }

  private execute(statement: Stmt) {
    const { step } = this;
    let jump: Jump | undefined;
    switch (statement.kind) {
      case 'block':
        return this.enter(statement.body, statement);
      case 'if':
        return this.enter(holds(step, statement.condition) ? statement.then : statement.else, statement);
      case 'while':
        return this.enter(holds(step, statement.condition) ? statement.body : undefined, statement);
      case 'transaction':
      case 'atomic':
        if (statement.kind === 'transaction' && statement.isolation !== 'serializable') {
          step.perform(() => step.touch());
          step.transaction = begin(step.memory, statement.isolation === 'snapshot');
          return this.enter(statement.body, statement);
        }
        step.perform(() =>
          step.locked(() => {
            jump = runBlock(step, statement.body);
            if (statement.kind === 'transaction') this.announce(step.direct!);
          }),
        );
        break;
      case 'call':
        if (isAction(step, this.calleeOf(statement.call))) runWhole(step, statement);
        else this.call(statement.call);
        break;
      case 'async':
        this.spawn([statement.call]);
        break;
      case 'par':
        this.spawn(statement.arms, step.thread.name);
        this.join(statement.arms);
        break;
      default:
        jump = runWhole(step, statement);
    }
    if (!jump || (jump.kind === 'break' && catches(statement, jump))) this.moveOn();
    else this.follow(jump);
  }

  private calleeOf({ callee }: Call) {
    return this.step.program.callables.get(callee.text)!;
  }

  private call(call: Call) {
    const { step } = this;
    const args = argumentsOf(step, call);
    const results = step.indivisibly(() => {
      if (this.frames.length > MAX_DEPTH) throw new Skip('deep recursion');
      this.frames.push(frameFor(step, this.calleeOf(call), args));
      throw SUSPENDED;
    });
    storeAll(step, call.results, (index) => results[index]);
  }

  private spawn(calls: readonly Call[], parent?: string) {
    const { step } = this;
    const frames = calls.map((call) => frameFor(step, this.calleeOf(call), argumentsOf(step, call)));
    step.perform(() => {
      step.touch();
      step.fence();
      if (this.started + calls.length > step.program.bounds.threads) throw BLOCKED;
      for (const frame of frames)
        this.others = [
          ...this.others,
          { name: threadNamed(++this.started), frames: [frame], calls: 0, parent, buffer: [] },
        ];
    });
  }

  private join(calls: readonly Call[]) {
    const { step } = this;
    const results = step.indivisibly(() => {
      step.touch();
      const arms = this.others.filter(({ parent }) => parent === step.thread.name);
      if (arms.some((arm) => !arm.results || arm.buffer.length > 0)) throw BLOCKED;
      this.others = this.others.filter((other) => !arms.includes(other));
      return calls.flatMap((call, arm) => call.results.map((_, index) => arms[arm].results![index]));
    });
    storeAll(
      step,
      calls.flatMap((call) => call.results),
      (index) => results[index],
    );
  }
}
