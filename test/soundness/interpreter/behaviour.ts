// What is compared of an instance, and the search that collects it from either judge.
import { showMemory, type Memory } from './memory.js';
import type { Span } from './syntax.js';
import { isLarge, Skip } from './values.js';

export interface Behaviour {
  /** The assertions that can fail. */
  readonly failures: Set<string>;
  /** The values that the real globals have together at some time. */
  readonly reachable: Set<string>;
  /** Those with which a run ends, when every call has been made and every buffer has drained. */
  readonly final: Set<string>;
  /** The same, without the names of threads. */
  readonly blurred: Set<string>;
  /** Whether some run stops early, at a large value. */
  cut: boolean;
  states: number;
}

export interface Judge<State> {
  readonly starts: readonly State[];
  key(state: State): string;
  /** Several, if some global has no value yet. */
  memories(state: State): readonly Memory[];
  /** Nothing if no thread has work left. A failure without a span is that of a guard. */
  successors(state: State, fail: (span?: Span) => void): readonly State[] | undefined;
}

export const TOO_MANY_STATES = 'too many states';

export function behaviourOf<State>(judge: Judge<State>, maxStates: number): Behaviour {
  const [failures, reachable, final, blurred] = [1, 2, 3, 4].map(() => new Set<string>());
  const fail = (span?: Span) => failures.add(span ? `line ${span.file.position(span.start).line}` : 'a guard');
  const states = new Map(judge.starts.map((start) => [judge.key(start), start]));
  let cut = false;
  for (const state of states.values()) {
    if (states.size > maxStates) throw new Skip(TOO_MANY_STATES);
    const memories = judge.memories(state);
    for (const memory of memories) reachable.add(showMemory(memory));
    if (memories.some((memory) => Object.values(memory).some(isLarge))) {
      cut = true;
      continue;
    }
    const successors = judge.successors(state, fail);
    for (const memory of successors ? [] : memories) {
      final.add(showMemory(memory));
      blurred.add(showMemory(memory, true));
    }
    for (const next of successors ?? []) {
      const key = judge.key(next);
      if (!states.has(key)) states.set(key, next);
    }
  }
  return { failures, reachable, final, blurred, cut, states: states.size };
}
