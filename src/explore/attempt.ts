// A transaction that has begun. One that would abort goes no further: its retry is a run in which it began later.
import type { Variable } from '../core/program.js';
import type { Isolation } from '../lower/transactions/transaction.js';
import { cellsKey, type Cell } from './environment.js';
import { overlap, partOf, perform, placeKey, valueOf, writesKey, type Place, type Write } from './places.js';
import type { Run } from './run.js';
import { keyOf, type Value } from './values.js';

/** An access that the commit may have to answer for. */
interface Watch {
  readonly place: Place;
  /** The whole variable in memory, at the access. */
  readonly whole: Value;
  /** What other transactions have committed to the variable since. */
  readonly overwritten: readonly Place[];
}

const watchKey = ({ place, whole, overwritten }: Watch): string =>
  `${placeKey(place)}@${keyOf(whole)}!${[...new Set(overwritten.map(placeKey))].sort()}`;

export class Attempt {
  private constructor(
    private readonly isolation: Isolation,
    /** The variables that its code can write. */
    private readonly writable: ReadonlySet<Variable>,
    /** Absent under `ignore_war`, which reads memory itself. */
    private readonly snapshot: readonly Cell[] | undefined,
    readonly writes: readonly Write[],
    private readonly watches: readonly Watch[],
  ) {}

  static begin(
    isolation: Isolation,
    used: ReadonlySet<Variable>,
    writable: ReadonlySet<Variable>,
    memory: Cell[],
    run: Run,
  ): Attempt {
    if (isolation === 'ignore_war') return new Attempt(isolation, writable, undefined, [], []);
    const watched = writable.size === 0 ? [] : [...(isolation === 'serializable' ? used : writable)];
    const watches = watched.map((variable) => ({
      place: { variable, parts: [], type: variable.type },
      whole: valueOf(variable, memory, run),
      overwritten: [],
    }));
    const snapshot = [...run.instance.slots].map(([global]) =>
      used.has(global) ? valueOf(global, memory, run) : null,
    );
    return new Attempt(isolation, writable, snapshot, [], watches);
  }

  get key(): string {
    const watches = [...new Set(this.watches.map(watchKey))].sort();
    return `${cellsKey(this.snapshot ?? [])}/${writesKey(this.writes)}/${watches}`;
  }

  /** What its reads see, before its own writes. */
  base(memory: readonly Cell[]): readonly Cell[] {
    return this.snapshot ?? memory;
  }

  after(accessed: Place | undefined, write: Write | undefined, memory: Cell[], run: Run): Attempt {
    const { isolation, writable, snapshot, writes, watches } = this;
    const watch = accessed && !snapshot && writable.has(accessed.variable);
    const kept = write ? writes.filter(({ place }) => placeKey(place) !== placeKey(write.place)) : writes;
    return new Attempt(
      isolation,
      writable,
      snapshot,
      write ? [...kept, write] : kept,
      watch
        ? [...watches, { place: accessed, whole: valueOf(accessed.variable, memory, run), overwritten: [] }]
        : watches,
    );
  }

  /** Another transaction has committed. */
  overtakenBy({ writes }: Attempt): Attempt {
    if (this.isolation === 'serializable' || writes.length === 0) return this;
    const watches = this.watches.map((watch) => {
      const places = writes.map(({ place }) => place).filter(({ variable }) => variable === watch.place.variable);
      return { ...watch, overwritten: [...watch.overwritten, ...places] };
    });
    return new Attempt(this.isolation, this.writable, this.snapshot, this.writes, watches);
  }

  /** Makes its writes, unless there is a conflict. */
  commit(memory: Cell[], run: Run): boolean {
    const differs = ({ variable, parts }: Place, whole: Value): boolean =>
      !run.equal(partOf(whole, parts, run), partOf(valueOf(variable, memory, run), parts, run));
    const conflicts = ({ place: accessed, whole, overwritten }: Watch): boolean =>
      this.isolation === 'serializable'
        ? differs(accessed, whole)
        : this.writes.some(
            ({ place }) =>
              overlap(place, accessed, run) &&
              (overwritten.some((other) => overlap(place, other, run)) || differs(place, whole)),
          );
    if (this.watches.some(conflicts)) return false;
    for (const write of this.writes) perform(write, memory, run);
    return true;
  }
}
