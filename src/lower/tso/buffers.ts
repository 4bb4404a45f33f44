// The store buffers of x86-TSO as ordinary globals. Each thread numbers its writes from 0, and those from `drained` up to
// `issued` are in its buffer.
import { and, apply, atMost, below, bound, conditional, entry, equal, field, ref } from '../../core/build.js';
import { Names } from '../../core/names.js';
import type { Draft, Expr, Func, Location, Range, Variable } from '../../core/program.js';
import { BOOL, INT, mapType, THREAD, type Constructor, type Datatype, type Type } from '../../core/types.js';
import type { Span } from '../../source/source.js';
import { Cells, type Overlay } from '../cells.js';

/** The writes to some cells. */
export interface Lane {
  readonly cells: Cells;
  /** Its fields are the keys, and then the value. */
  readonly variant: Constructor;
  /** By thread and key: the number of the newest write, or -1. A read then needs no search. */
  readonly latest: Variable;
  /** Both take a thread and the keys. */
  readonly pending: Func;
  readonly seen: Func;
}

const owners = new WeakMap<Variable, StoreBuffers>();

/** The buffers that the global is a part of, if any. */
export function buffersOf(global: Variable): StoreBuffers | undefined {
  return owners.get(global);
}

export class StoreBuffers {
  /** The translation sets where they end. */
  readonly layers: Draft<Range> = { low: 0, high: Infinity };
  readonly lanes: Lane[] = [];
  readonly write: Datatype;
  readonly entries: Variable;
  readonly issued: Variable;
  readonly drained: Variable;
  /** Whether a thread's buffer holds any write. */
  readonly pending: Func;
  /** Set once the program is translated. There can be no new lane then. */
  closed = false;
  private readonly names: Names;
  private readonly variants: Constructor[] = [];

  constructor(
    readonly span: Span,
    taken: readonly string[],
    types: readonly { readonly name: string }[],
    /** Lets a script use the functions that the prover prints. */
    private readonly publish: (func: Func) => void,
  ) {
    const typeNames = Names.avoiding(types.map(({ name }) => name));
    this.names = Names.avoiding(taken);
    this.write = { kind: 'datatype', name: typeNames.declare({}, 'Store'), constructors: this.variants };
    this.entries = this.byThread('buffer', mapType(INT, this.write));
    this.issued = this.byThread('issued', INT);
    this.drained = this.byThread('drained', INT);
    const thread = bound('t', THREAD);
    const body = below(entry(ref(this.drained), ref(thread)), entry(ref(this.issued), ref(thread)));
    this.pending = { name: this.names.declare({}, 'pending'), inputs: [thread], result: BOOL, body, span };
  }

  get globals(): Variable[] {
    return [this.entries, this.issued, this.drained, ...this.lanes.map(({ latest }) => latest)];
  }

  private byThread(name: string, type: Type): Variable {
    const { layers, span } = this;
    const global: Variable = {
      name: this.names.declare({}, name),
      type: mapType(THREAD, type),
      scope: 'global',
      layers,
      span,
    };
    owners.set(global, this);
    return global;
  }

  find(location: Location): Lane | undefined {
    return this.lanes.find(({ cells }) => cells.meets(location) === 'same');
  }

  laneOf(location: Location): Lane {
    return this.find(location) ?? this.lanes[this.lanes.push(this.makeLane(new Cells(location))) - 1];
  }

  private makeLane(cells: Cells): Lane {
    const [thread, keys] = [bound('t', THREAD), cells.anyKeys()];
    const name = this.names.declare({}, `Store_${cells.name}`);
    const suffix = name.slice('Store'.length);
    const fields = [...keys, { name: 'value', type: cells.type }].map((f) => ({ name: f.name + suffix, type: f.type }));
    const variant: Constructor = { name, datatype: this.write, fields };
    this.variants.push(variant);
    const latest = this.byThread(`latest${suffix}`, cells.tableOf(INT));
    const inputs = [thread, ...keys];
    const define = (stem: string, body: Expr): Func => {
      const func = { name: this.names.declare({}, stem + suffix), inputs, result: body.type, body, span: this.span };
      this.publish(func);
      return func;
    };
    const number = entry(ref(latest), ...inputs.map(ref));
    const pending = define('pending', atMost(entry(ref(this.drained), ref(thread)), number));
    const own = this.partsOf({ variant }, ref(thread), number).value;
    const seen = define('seen', conditional(apply(pending, inputs.map(ref)), own, cells.at(keys.map(ref))));
    return { cells, variant, latest, pending, seen };
  }

  /** The write with this number, taken as one of the lane. */
  partsOf({ variant }: Pick<Lane, 'variant'>, thread: Expr, number: Expr): { is: Expr; keys: Expr[]; value: Expr } {
    const write = entry(ref(this.entries), thread, number);
    const fields = variant.fields.map(({ name, type }) => field(write, name, type));
    return { is: { kind: 'is', variant, type: BOOL, args: [write] }, keys: fields.slice(0, -1), value: fields.at(-1)! };
  }

  isBuffered(thread: Expr, number: Expr): Expr {
    return and([atMost(entry(ref(this.drained), thread), number), below(number, entry(ref(this.issued), thread))]);
  }

  /** Whether the write with this number is in the buffer, and goes to this cell. */
  writes(lane: Lane, thread: Expr, number: Expr, keys: readonly Expr[]): Expr {
    const parts = this.partsOf(lane, thread, number);
    return and([this.isBuffered(thread, number), parts.is, ...parts.keys.map((key, i) => equal(key, keys[i]))]);
  }

  /** Memory as the thread sees it. */
  viewOf(thread: Expr): Overlay[] {
    return this.lanes.map(({ cells, seen }) => ({ cells, valueAt: (keys) => apply(seen, [thread, ...keys]) }));
  }
}
