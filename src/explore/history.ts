// Checks a history of calls against the specifications, as it grows.
import type { Procedure, Variable } from '../core/program.js';
import { performer } from './actions.js';
import { cellsKey, readGlobal, type Cell } from './environment.js';
import { EXCLUDED, forEachChoice, Stop, type Run } from './run.js';
import { integersIn, MAIN_ID, Unevaluable, type Value } from './values.js';

export interface CallEvent {
  readonly kind: 'call';
  readonly thread: number;
  readonly procedure: Procedure;
  readonly args: readonly Value[];
}

/** A result that the explored layer does not have is `undefined`. */
export interface ReturnEvent {
  readonly kind: 'return';
  readonly thread: number;
  readonly results: readonly Cell[];
}

export type Event = CallEvent | ReturnEvent;

/** One way in which the calls so far can have taken effect. */
export interface Candidate {
  readonly globals: readonly Cell[];
  /** By thread: the results of a running call that has taken effect already. */
  readonly effects: ReadonlyMap<number, readonly Cell[]>;
}

function candidateKey({ globals, effects }: Candidate, order: readonly number[]): string {
  let key = `${cellsKey(globals)}/`;
  for (const thread of order) key += effects.has(thread) ? `(${cellsKey(effects.get(thread)!)})` : ',';
  return key;
}

export interface Outcome {
  readonly globals: Cell[];
  readonly results: Cell[];
}

/** All that the call's specification can do from a state. `fails` tells whether its gate is false there. */
export function outcomesOf(
  { procedure, args, thread }: CallEvent,
  from: readonly Cell[],
  run: Run,
  integers: readonly bigint[],
): { outcomes: Outcome[]; fails: boolean } {
  const perform = performer(run.instance)(procedure.spec);
  const outcomes: Outcome[] = [];
  let fails = false;
  const { limited, readsShared } = run;
  forEachChoice((chooser) => {
    const globals = [...from];
    run.angel = { chooser, integers };
    try {
      outcomes.push({ globals, results: perform({ run, globals, self: thread }, args) });
    } catch (stop) {
      if (!(stop instanceof Stop) || stop.kind === 'excluded') throw stop;
      fails ||= stop.kind === 'failed';
    } finally {
      Object.assign(run, { angel: undefined, assuming: false, proposals: [], limited, readsShared });
    }
  });
  return { outcomes, fails };
}

export function agree(expected: readonly Cell[], actual: readonly Cell[], run: Run): boolean {
  return expected.every(
    (cell, index) => cell === undefined || actual[index] === undefined || run.equal(cell!, actual[index]!),
  );
}

/** The globals, among those given, in which the program's state is not the specification's. */
export function differences(
  shared: readonly Variable[],
  abstract: readonly Cell[],
  concrete: Cell[],
  run: Run,
): Variable[] {
  return shared.filter((global) => {
    const slot = run.instance.slots.get(global)!;
    if (abstract[slot] === undefined || (abstract[slot] === concrete[slot] && concrete[slot] !== undefined))
      return false;
    return !run.equal(readGlobal(run, [...abstract], global, slot), readGlobal(run, concrete, global, slot));
  });
}

const MAX_CANDIDATES = 20_000;

/** The ways to explain a history. It is linearizable for as long as there is one. */
export class History {
  private keyed?: { readonly threads: string; readonly key: string };

  private constructor(
    private readonly initial: readonly Cell[],
    readonly events: readonly Event[],
    readonly running: readonly CallEvent[],
    readonly candidates: readonly Candidate[],
  ) {}

  static startingAt(globals: readonly Cell[]): History {
    return new History(globals, [], [], [{ globals, effects: new Map() }]);
  }

  /** `order` lists the threads. The events are left out, so that histories with the same future are one. */
  key(order: readonly number[]): string {
    // Most steps leave the history alone.
    const threads = order.join();
    if (this.keyed?.threads !== threads) this.keyed = { threads, key: this.keyFor(order) };
    return this.keyed.key;
  }

  private keyFor(order: readonly number[]): string {
    const calls = order
      .map((thread) => this.running.find((call) => call.thread === thread))
      .map((call) => call && `${call.procedure.name}(${cellsKey(call.args)})`);
    return `${calls}|${this.candidates
      .map((candidate) => candidateKey(candidate, order))
      .sort()
      .join(';')}`;
  }

  /** The integers that a specification may choose, beside the instance's own. */
  integers(more: readonly Cell[] = []): bigint[] {
    const seen = [...this.events.flatMap((event) => (event.kind === 'call' ? event.args : event.results)), ...more];
    return [...new Set(seen.flatMap((cell) => integersIn(cell ?? undefined)))];
  }

  /** Each running call may take effect at any time. If a gate can then be false, the client is at fault. */
  called(call: CallEvent, run: Run, integers: readonly bigint[] = []): History {
    const running = [...this.running, call];
    const order = running.map(({ thread }) => thread);
    const found = new Map(this.candidates.map((candidate) => [candidateKey(candidate, order), candidate]));
    for (const { globals, effects } of found.values()) {
      for (const pending of running.filter(({ thread }) => !effects.has(thread))) {
        const { outcomes, fails } = outcomesOf(pending, globals, run, integers);
        if (fails && pending.thread !== MAIN_ID) throw EXCLUDED;
        for (const outcome of outcomes) {
          const next = { globals: outcome.globals, effects: new Map(effects).set(pending.thread, outcome.results) };
          found.set(candidateKey(next, order), next);
        }
      }
      if (found.size > MAX_CANDIDATES) throw new Unevaluable('the specifications allow too many outcomes');
    }
    return new History(this.initial, [...this.events, call], running, [...found.values()]);
  }

  returned(event: ReturnEvent, run: Run): History {
    const running = this.running.filter(({ thread }) => thread !== event.thread);
    const order = running.map(({ thread }) => thread);
    const kept = new Map<string, Candidate>();
    for (const { globals, effects } of this.candidates) {
      if (!effects.has(event.thread) || !agree(effects.get(event.thread)!, event.results, run)) continue;
      const next = { globals, effects: new Map([...effects].filter(([thread]) => thread !== event.thread)) };
      kept.set(candidateKey(next, order), next);
    }
    return new History(this.initial, [...this.events, event], running, [...kept.values()]);
  }

  /** Keeps the candidates whose state is the program's. */
  matching(shared: readonly Variable[], concrete: Cell[], run: Run): History {
    const kept = this.candidates.filter(({ globals }) => differences(shared, globals, concrete, run).length === 0);
    return kept.length === this.candidates.length ? this : new History(this.initial, this.events, this.running, kept);
  }

  /**
   * The same history, worked out again with hindsight. A specification that chooses an integer could not know, when its
   * call began, which one would be needed.
   */
  reconsidered(concrete: readonly Cell[], run: Run): History {
    const integers = run.window(this.integers(concrete));
    return this.events.reduce(
      (history: History, event) =>
        event.kind === 'call' ? history.called(event, run, integers) : history.returned(event, run),
      History.startingAt(this.initial),
    );
  }

  get start(): readonly Cell[] {
    return this.initial;
  }

  /** Whether the specification of this thread's call may itself have to wait. */
  mayWait(thread: number, run: Run): boolean {
    const call = this.running.find((running) => running.thread === thread);
    return (
      Boolean(call) &&
      this.candidates.some(
        ({ globals, effects }) => !effects.has(thread) && outcomesOf(call!, globals, run, []).outcomes.length === 0,
      )
    );
  }
}
