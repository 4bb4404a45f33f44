// A deadlock: every running thread waits or spins, and nothing that a larger instance allows would change that.
import { cellKey } from './environment.js';
import { LimitReached } from './meter.js';
import { forEachChoice } from './run.js';
import { hasBuffered, nextInstruction, type State } from './state.js';
import type { Expansion, Transitions } from './transitions.js';

// How far to look: for the end of a spin, and for calls that would set a thread free.
const MAX_SPIN = 50;
const MAX_FURTHER_STATES = 2000;
const FURTHER_CALLS = 3;

const sharedKey = ({ globals }: State): string => globals.map(cellKey).join();

/** `waits`: running alone, it stays in its call, keeps looking at shared state, and never changes any. */
function standingOf(transitions: Transitions, state: State, id: number): 'waits' | 'joins' | 'free' {
  const seen = new Map([[transitions.key(state), state]]);
  let looks = false;
  for (const current of seen.values()) {
    const thread = current.threads.find((candidate) => candidate.id === id);
    const instruction = thread && nextInstruction(thread);
    if (
      !instruction ||
      seen.size > MAX_SPIN ||
      current.started !== state.started ||
      sharedKey(current) !== sharedKey(state)
    )
      return 'free';
    const { successors, excused, outside, unevaluable, violation, limited } = transitions.expandThreads(
      current,
      hasBuffered(thread) ? [id, -id] : [id],
    );
    if (excused || limited || outside || unevaluable || violation) return 'free';
    if (instruction.op === 'join' && successors.length === 0) return 'joins';
    looks ||= instruction.reads.size > 0;
    for (const { state: next } of successors)
      if (!seen.has(transitions.key(next))) seen.set(transitions.key(next), next);
  }
  return looks ? 'waits' : 'free';
}

/** Whether more calls, by idle clients or by one more, can let any of the stuck threads go on. */
function canBeFreed(transitions: Transitions, state: State, stuck: readonly number[]): boolean {
  const seen = new Map([[transitions.key(state), state]]);
  const tried = new Set([sharedKey(state)]);
  for (const current of seen.values()) {
    if (seen.size > MAX_FURTHER_STATES) break;
    if (!tried.has(sharedKey(current)) && stuck.some((id) => standingOf(transitions, current, id) === 'free'))
      return true;
    tried.add(sharedKey(current));
    const others = transitions.machine
      .candidates(current, FURTHER_CALLS)
      .filter((id) => !state.threads.some((thread) => thread.id === id && thread.frames.length > 0));
    const { successors, outside, unevaluable } = transitions.expandThreads(current, others);
    if (outside || unevaluable) return true;
    for (const { state: next } of successors)
      if (!seen.has(transitions.key(next))) seen.set(transitions.key(next), next);
  }
  return false;
}

/** The threads that are stuck, if the state is a deadlock. */
export function deadlockedIn(
  transitions: Transitions,
  state: State,
  { successors, excused, outside }: Expansion,
): number[] | undefined {
  const running = state.threads.filter(({ frames }) => frames.length > 0).map(({ id }) => id);
  if (excused || outside || running.length === 0 || state.threads.some(hasBuffered)) return undefined;
  const changes = ({ globals }: State): boolean =>
    globals.some((cell, slot) => cell !== state.globals[slot] && cellKey(cell) !== cellKey(state.globals[slot]));
  if (
    successors.some(
      ({ move, state: next }) => !running.includes(move.thread) || next.history !== state.history || changes(next),
    )
  )
    return undefined;
  const stuck: number[] = [];
  for (const id of running) {
    const standing = standingOf(transitions, state, id);
    if (standing === 'free') return undefined;
    if (standing === 'waits') stuck.push(id);
  }
  // Waiting is what the client asked for where the specification waits too.
  const callerOf = (id: number): number => {
    const { parent } = state.threads.find((thread) => thread.id === id)!;
    return parent === undefined ? id : callerOf(parent);
  };
  let asked = false;
  forEachChoice((chooser) => {
    const run = transitions.machine.runFrom(state, chooser, false);
    try {
      asked ||= stuck.every((id) => state.history?.mayWait(callerOf(id), run));
    } catch (error) {
      if (error instanceof LimitReached) throw error;
      asked = true;
    }
  });
  return asked || canBeFreed(transitions, state, stuck) ? undefined : stuck;
}
