// The limits of time and memory. One step can take for ever, so they are looked at inside steps too.
import { getHeapStatistics } from 'node:v8';

/** Its message says why the search is incomplete. */
export class LimitReached extends Error {}

const LOOK_MS = 5;
const MB = 2 ** 20;
// V8 counts the young generation in its limit, but aborts once the old one is full.
const MAX_YOUNG = 192 * MB;

export const outOfTime = (seconds: number): string => `it reached the limit of ${seconds} s`;

export class Meter {
  private readonly began = performance.now();
  private looked = this.began;
  private work = 0;
  private readonly bytes: number;

  constructor(
    private readonly limits: { readonly seconds: number; readonly megabytes: number; readonly work?: number },
  ) {
    const heap = getHeapStatistics().heap_size_limit;
    this.bytes = Math.min(limits.megabytes * MB, 0.8 * (heap - Math.min(heap / 2, MAX_YOUNG)));
  }

  /** Throws once a limit is reached. */
  check(): void {
    if (++this.work > (this.limits.work ?? Infinity)) throw new LimitReached('its steps have too many choices');
    const now = performance.now();
    if (now - this.looked < LOOK_MS) return;
    this.looked = now;
    if (now - this.began > this.limits.seconds * 1000) throw new LimitReached(outOfTime(this.limits.seconds));
    if (getHeapStatistics().used_heap_size > this.bytes)
      throw new LimitReached(`it reached the limit of ${Math.round(this.bytes / MB)} MB of memory`);
  }
}

/** Why the search must end, if the error is a limit of its own, or V8's on the size of a string, an array or a set. */
export function limitBehind(error: unknown): string | undefined {
  if (error instanceof LimitReached) return error.message;
  return error instanceof RangeError && /(string|array) length|maximum size/i.test(error.message)
    ? 'a value, or the set of states, has grown too large to hold'
    : undefined;
}
