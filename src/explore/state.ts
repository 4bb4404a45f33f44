import type { Attempt } from './attempt.js';
import { cellKey, cellsKey, type Cell } from './environment.js';
import type { History } from './history.js';
import { writesKey, type Write } from './places.js';
import type { Instruction, Routine } from './routines.js';
import type { StandingRule, World } from './run.js';
import { MAIN_ID } from './values.js';

export interface Frame {
  readonly routine: Routine;
  readonly pc: number;
  readonly locals: readonly Cell[];
}

export interface Thread {
  readonly id: number;
  readonly role: 'main' | 'client' | 'arm' | 'child';
  /** Innermost last. A thread without frames is between calls, or has ended. */
  readonly frames: readonly Frame[];
  /** For a client: the calls that it has begun. */
  readonly calls: number;
  /** For an arm: the thread that waits for it, and its results once it has ended. */
  readonly parent?: number;
  readonly results?: readonly Cell[];
  /** On x86-TSO: its store buffer, oldest first. A thread that has ended stays until that is empty. */
  readonly buffer?: readonly Write[];
  readonly attempt?: Attempt;
}

export interface State {
  readonly globals: readonly Cell[];
  readonly threads: readonly Thread[];
  /** How many threads have begun, beside `main`. */
  readonly started: number;
  readonly world: World;
  readonly rules: readonly StandingRule[];
  /** Absent if the program has no specifications. */
  readonly history?: History;
}

export function hasBuffered({ buffer }: Thread): boolean {
  return Boolean(buffer?.length);
}

export function nextInstruction({ frames }: Thread): Instruction | undefined {
  const frame = frames.at(-1);
  return frame?.routine.code[frame.pc];
}

const keys = new WeakMap<Thread, string>();

function threadKey(thread: Thread): string {
  let key = keys.get(thread);
  if (key === undefined) {
    const { role, frames, calls, parent = '', results, buffer, attempt } = thread;
    const stack = frames.map(
      ({ routine, pc, locals }) => `${routine.id}@${pc}:${Array.from(locals, cellKey).join().replace(/,+$/, '')}`,
    );
    const deferred = attempt?.key ?? (buffer ? writesKey(buffer) : '');
    key = `${role}${calls}^${parent}${results ? `=${results.map(cellKey)}` : ''} ${stack.join(' ')}|${deferred}`;
    keys.set(thread, key);
  }
  return key;
}

/** With `anonymous`, nothing can tell the threads apart, so states that differ only in which is which have one key. */
export function stateKey({ globals, threads, started, world, history }: State, anonymous: boolean): string {
  const rank = (thread: Thread): string => (thread.id === MAIN_ID ? '' : threadKey(thread));
  const ordered = anonymous
    ? [...threads].sort((a, b) => (rank(a) < rank(b) ? -1 : Number(rank(a) > rank(b))))
    : threads;
  const parts = ordered.map((thread) => (anonymous ? '' : thread.id) + threadKey(thread));
  return `${cellsKey(globals)}\n${parts.join('\n')}\n${started} ${world.key}\n${history?.key(ordered.map(({ id }) => id)) ?? ''}`;
}
