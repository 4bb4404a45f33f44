// Shared memory as one thread sees it: directly, through its store buffer, or through its transaction.
import { equal, partOf, show, withPart, type Selector, type Value } from './values.js';

export type Memory = Readonly<Record<string, Value>>;

export interface Location {
  readonly name: string;
  readonly path: readonly Selector[];
}

export interface Write extends Location {
  readonly value: Value;
}

/** From when on a location must stay as it is, if the transaction writes it. */
interface Watch extends Location {
  /** The whole variable at that time. */
  readonly before: Value;
  /** What other transactions have written to the variable since. */
  readonly overwritten: readonly Location[];
}

export interface Transaction {
  /** Absent under `ignore_war`. */
  readonly snapshot?: Memory;
  readonly writes: readonly Write[];
  readonly watches: readonly Watch[];
}

const showSelector = (step: Selector) => ('key' in step ? `[${show(step.key)}]` : `.${step.field}`);
const showLocation = ({ name, path }: Location) => name + path.map(showSelector).join('');

export const showWrites = (writes: readonly Write[]) =>
  writes.map((write) => `${showLocation(write)}=${show(write.value)}`).join();

export const showMemory = (memory: Memory, blur = false) =>
  Object.keys(memory)
    .map((name) => `${name} = ${show(memory[name], blur)}`)
    .join(', ');

export function showTransaction({ snapshot, writes, watches }: Transaction) {
  const watched = watches.map(
    (watch) =>
      `${showLocation(watch)}@${show(watch.before)}!${[...new Set(watch.overwritten.map(showLocation))].sort()}`,
  );
  return `${showMemory(snapshot ?? {})}/${showWrites(writes)}/${watched}`;
}

export function written(memory: Memory, writes: readonly Write[]): Memory {
  return writes.reduce(
    (before, { name, path, value }) => ({ ...before, [name]: withPart(before[name], path, value) }),
    memory,
  );
}

function overlap(a: Location, b: Location) {
  return (
    a.name === b.name && a.path.every((step, at) => !b.path[at] || showSelector(step) === showSelector(b.path[at]))
  );
}

export function begin(memory: Memory, snapshot: boolean): Transaction {
  if (!snapshot) return { writes: [], watches: [] };
  const watches = Object.entries(memory).map(([name, before]) => ({ name, path: [], before, overwritten: [] }));
  return { snapshot: memory, writes: [], watches };
}

export function accessing(transaction: Transaction, { name, path }: Location, memory: Memory): Transaction {
  const { snapshot, watches } = transaction;
  if (snapshot || watches.some((watch) => showLocation(watch) === showLocation({ name, path }))) return transaction;
  return { ...transaction, watches: [...watches, { name, path, before: memory[name], overwritten: [] }] };
}

export function writing(transaction: Transaction, write: Write): Transaction {
  const others = transaction.writes.filter((other) => showLocation(other) !== showLocation(write));
  return { ...transaction, writes: [...others, write] };
}

/** Another transaction commits these writes. */
export function overtaken(transaction: Transaction, writes: readonly Write[]): Transaction {
  const watches = transaction.watches.map((watch) => ({
    ...watch,
    overwritten: [...watch.overwritten, ...writes.filter(({ name }) => name === watch.name)],
  }));
  return { ...transaction, watches };
}

export function conflicts({ writes, watches }: Transaction, memory: Memory) {
  return writes.some((write) =>
    watches.some(
      (watch) =>
        overlap(watch, write) &&
        (watch.overwritten.some((other) => overlap(other, write)) ||
          !equal(partOf(watch.before, write.path), partOf(memory[write.name], write.path))),
    ),
  );
}
