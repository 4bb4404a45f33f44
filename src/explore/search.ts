// Breadth-first search, so that the first violation found has a short schedule.
import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { deadlockedIn } from './deadlock.js';
import { limitBehind, Meter } from './meter.js';
import { forEachChoice, Stop } from './run.js';
import type { State } from './state.js';
import type { Move, Reductions, Transitions } from './transitions.js';
import { Unevaluable } from './values.js';

export interface Limits {
  readonly maxStates: number;
  readonly seconds: number;
  readonly megabytes: number;
  /** In choices, values tried and states reached: the same on any machine. */
  readonly work?: number;
}

export interface SearchOptions extends Limits, Reductions {
  /** Whether a visited state is remembered by a 128-bit hash, and not in full. */
  readonly hashing: boolean;
  readonly deadlocks: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (states: number, depth: number, transitions: number) => void;
}

/** The way to a state. The first move holds the choices of the initial state. */
export interface Trail {
  readonly move: Move;
  readonly earlier?: Trail;
}

export interface SearchResult {
  readonly states: number;
  readonly transitions: number;
  readonly found?: Trail;
  /** Why the search did not cover the whole instance. */
  readonly incomplete?: string;
  /** Whether some run would have needed more threads. */
  readonly outside: boolean;
  readonly noStart?: boolean;
}

const PAUSE_MS = 4;
const MAX_STARTS = 200_000;

interface Tally {
  transitions: number;
  outside: boolean;
  incomplete?: string;
}

export async function search(transitions: Transitions, options: SearchOptions): Promise<SearchResult> {
  const { instance } = transitions.machine;
  const visited = new Set<string>();
  const result: Tally = { transitions: 0, outside: false };
  instance.meter = new Meter(options);
  try {
    return await visit(transitions, options, visited, result);
  } catch (error) {
    const incomplete = limitBehind(error);
    if (incomplete === undefined) throw error;
    return { ...result, states: visited.size, incomplete };
  } finally {
    // A violation that was found in time is reported, however long that takes.
    instance.meter = undefined;
  }
}

async function visit(
  transitions: Transitions,
  options: SearchOptions,
  visited: Set<string>,
  result: Tally,
): Promise<SearchResult> {
  let frontier: { readonly state: State; readonly trail: Trail }[] = [];
  const finish = (extra: Partial<SearchResult> = {}): SearchResult => ({ ...result, states: visited.size, ...extra });
  const reach = (state: State, trail: Trail): void => {
    transitions.machine.instance.meter?.check();
    const key = transitions.key(state);
    if (visited.size < visited.add(options.hashing ? createHash('md5').update(key).digest('binary') : key).size)
      frontier.push({ state, trail });
  };

  try {
    let tries = 0;
    forEachChoice((chooser, made) => {
      if (++tries > Math.min(MAX_STARTS, 10 * options.maxStates))
        throw new RangeError('there are too many initial states');
      try {
        reach(transitions.machine.initial(chooser, options.symmetry), { move: { thread: 0, choices: [...made] } });
      } catch (stop) {
        if (stop instanceof Unevaluable) result.incomplete ??= stop.message;
        else if (!(stop instanceof Stop)) throw stop;
      }
    });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    result.incomplete = error.message;
  }
  if (frontier.length === 0)
    return finish({
      noStart: true,
      incomplete: result.incomplete ?? 'no state within these bounds meets the axioms and `init`',
    });

  let paused = performance.now();
  for (let depth = 0; frontier.length > 0; depth++) {
    const level = frontier.reverse();
    frontier = [];
    for (let node = level.pop(); node; node = level.pop()) {
      const { state, trail } = node;
      if (visited.size > options.maxStates)
        return finish({ incomplete: `it reached the limit of ${options.maxStates} states` });
      if (performance.now() - paused > PAUSE_MS) {
        options.onProgress?.(visited.size, depth, result.transitions);
        await setImmediate();
        options.signal?.throwIfAborted();
        paused = performance.now();
      }
      const expansion = transitions.expand(state);
      if (expansion.violation) return finish({ found: { move: expansion.violation, earlier: trail } });
      if (options.deadlocks && deadlockedIn(transitions, state, expansion)) return finish({ found: trail });
      result.incomplete ??= expansion.unevaluable;
      result.outside ||= expansion.outside;
      result.transitions += expansion.successors.length;
      for (const { move, state: next } of expansion.successors) reach(next, { move, earlier: trail });
    }
  }
  return finish();
}
