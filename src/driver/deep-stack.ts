// Input within the limits can still be too deep for the stack of the caller's thread. It then gets a thread of its own.
import { isStackOverflow } from './errors.js';
import { inThread, inThreadSync, REQUEST, type Call } from './thread.js';

const deeperStackHelps = (error: unknown): boolean => isStackOverflow(error) && !REQUEST?.deep;

/** Runs `work`; if that overflows the stack, runs the same call of the public API on a deep one. */
export async function withEnoughStack<Value>(work: () => Value | Promise<Value>, call: Call): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    if (deeperStackHelps(error)) return inThread({ ...call, deep: true });
    throw error;
  }
}

/** The same, for a function that returns no promise. */
export function withEnoughStackSync<Value>(work: () => Value, call: Call): Value {
  try {
    return work();
  } catch (error) {
    if (deeperStackHelps(error)) return inThreadSync({ ...call, deep: true });
    throw error;
  }
}
