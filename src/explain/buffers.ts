// Shows the store buffers of x86-TSO as the writes that are pending.
import type { Valuation } from '../logic/translate.js';
import type { StoreBuffers } from '../lower/tso/buffers.js';
import type { Datum, Entries } from '../refute/counterexample.js';
import { identityOf, type Countermodel } from './countermodel.js';

const MAX_WRITES = 6;

const numberOf = (datum: Datum): bigint =>
  datum.kind === 'plain' && typeof datum.value === 'bigint' ? datum.value : 0n;

/** "A: x := 1, next[n1] := null; B: y := 2", oldest write first. */
export function pendingWrites(buffers: StoreBuffers, state: Valuation, model: Countermodel): string {
  const [logs, issued, drained] = [buffers.entries, buffers.issued, buffers.drained].map(
    (global) => model.valueOf(state(global)) as Entries,
  );
  const describe = (write: Datum | undefined): string => {
    const lane = write?.kind === 'data' && buffers.lanes.find(({ variant }) => variant === write.variant);
    if (!lane) return 'some write';
    const parts = write.fields.map((field) => model.format(field));
    return `${lane.cells.text.replaceAll('...', () => parts.shift()!)} := ${parts[0]}`;
  };
  const threads = logs.entries.flatMap(([thread, log], at) => {
    const [from, to] = [drained, issued].map(({ entries }) => numberOf(entries[at][1]));
    const { entries, others } = log as Entries;
    const writes = Array.from({ length: Math.max(0, Math.min(Number(to - from), MAX_WRITES)) }, (_, step) =>
      describe(entries.find(([key]) => identityOf(key) === String(from + BigInt(step)))?.[1] ?? others.at(-1)),
    );
    const name = writes.length > 0 && model.format(thread);
    return name ? [`${name}: ${[...writes, ...(to - from > MAX_WRITES ? ['...'] : [])].join(', ')}`] : [];
  });
  return threads.length > 0 ? `[${threads.sort().join('; ')}]` : 'none';
}
