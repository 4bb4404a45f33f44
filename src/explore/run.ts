// One run of one step. Whatever is arbitrary gets its value when it is first looked at, by asking a chooser.
import type { Stmt } from '../core/program.js';
import { isInfinite, isNested } from '../core/sizes.js';
import { BOOL, THREAD, type MapType, type SetType, type Type } from '../core/types.js';
import type { Span } from '../source/source.js';
import type { Instance } from './instance.js';
import {
  constantBase,
  integersIn,
  keyOf,
  Sequence,
  someWords,
  Table,
  Unevaluable,
  Variant,
  type Value,
} from './values.js';

export interface Chooser {
  /** Picks one of `count` options. `label` words an option, for a schedule that is saved. */
  choose(count: number, label: (index: number) => string): number;
}

/** Calls `body` once for each sequence of choices that it can make. */
export function forEachChoice(body: (chooser: Chooser, made: readonly number[]) => void): void {
  const [made, counts]: number[][] = [[], []];
  let depth = 0;
  const chooser: Chooser = {
    choose: (count) => {
      if (depth === made.length) [made[depth], counts[depth]] = [0, count];
      return made[depth++];
    },
  };
  do {
    depth = 0;
    body(chooser, made);
    while (made.length > 0 && made.at(-1) === counts[made.length - 1] - 1) made.pop();
    if (made.length > 0) made[made.length - 1]++;
  } while (made.length > 0);
}

/** Ways in which a step ends early. They are thrown often, so they are not errors with a stack. */
export class Stop {
  /** `blocked`: an assume is false. `excluded`: no such run is in the instance, or its client is at fault. */
  constructor(
    readonly kind: 'blocked' | 'excluded' | 'failed',
    readonly span?: Span,
    readonly assert?: Stmt,
  ) {}
}

export const EXCLUDED = new Stop('excluded');

/** What has been chosen so far of the things that are arbitrary but fixed. */
export class World {
  static readonly EMPTY = new World(new Map());
  private cached?: string;

  private constructor(private readonly facts: ReadonlyMap<string, Value>) {}

  get(name: string): Value | undefined {
    return this.facts.get(name);
  }

  with(name: string, value: Value): World {
    return new World(new Map(this.facts).set(name, value));
  }

  get key(): string {
    return (this.cached ??= Array.from(this.facts, ([name, value]) => `${name}=${keyOf(value)}`)
      .sort()
      .join());
  }
}

/** An axiom or `init` over all integers, which is checked at each index as that index is first looked at. */
export type StandingRule = (run: Run, index: bigint) => boolean;

const MAX_DEPTH = 2;
const MAX_RULE_DEPTH = 8;

export class Run {
  /** Whether the step saw a value from a range that the instance cuts short, or is one that a transaction would retry. */
  limited = false;
  readsShared = false;
  /** While an `assume` is evaluated, a comparison proposes values for what has none yet. */
  assuming = false;
  proposals: readonly bigint[] = [];
  /** Set while a specification runs. It needs only some choice to work, and may use these integers too. */
  angel?: { readonly chooser: Chooser; readonly integers: readonly bigint[] };
  private ruleDepth = 0;

  constructor(
    readonly instance: Instance,
    readonly chooser: Chooser,
    public world: World,
    private readonly symmetry: boolean,
    public rules: readonly StandingRule[] = [],
  ) {}

  among<Option>(options: readonly Option[], label: (option: Option) => string = String): Option {
    this.instance.meter?.check();
    return options.length === 1
      ? options[0]
      : options[(this.angel ?? this).chooser.choose(options.length, (index) => label(options[index]))];
  }

  /** Unused values of an uninterpreted type are all alike, so only the first of them needs trying. */
  private usedOf(type: Type & { kind: 'opaque' }): number {
    return (this.world.get(`#${type.name}`) as number | undefined) ?? this.instance.constantsOf(type).length;
  }

  private use(value: Value, type: Type): void {
    if (!this.symmetry) return;
    if (value instanceof Variant)
      value.fields.forEach((field, index) => this.use(field, value.variant.fields[index].type));
    else if (type.kind === 'opaque' && type !== THREAD && (value as number) >= this.usedOf(type))
      this.world = this.world.with(`#${type.name}`, (value as number) + 1);
  }

  pick(type: Type, depth = 0): Value {
    const { instance, angel } = this;
    switch (type.kind) {
      case 'bool':
        return this.among([false, true]);
      case 'int': {
        this.limited = true;
        const own = Array.from({ length: instance.bounds.values }, (_, index) => BigInt(index));
        return this.among([...new Set([...own, ...this.proposals, ...(angel?.integers ?? [])])]);
      }
      case 'word':
        this.limited = true;
        return this.among(
          someWords(type, [
            ...this.window([]).slice(0, instance.bounds.values),
            ...this.proposals,
            ...(angel?.integers ?? []),
          ]),
        );
      case 'opaque': {
        this.limited = true;
        const all = instance.domain(type)!;
        const value = this.among(
          this.symmetry && !angel && type !== THREAD ? all.slice(0, this.usedOf(type) + 1) : all,
          (option) => instance.show(option, type),
        );
        this.use(value, type);
        return value;
      }
      case 'datatype': {
        const shallow = type.constructors.filter(({ fields }) =>
          fields.every(({ type: part }) =>
            part.kind === 'datatype' ? instance.domain(part) : part.kind === 'seq' || !isNested(part),
          ),
        );
        if (depth > 2 * MAX_DEPTH) throw EXCLUDED;
        this.limited ||= !instance.domain(type);
        const variant = this.among(
          depth >= MAX_DEPTH && shallow.length > 0 ? shallow : type.constructors,
          ({ name }) => name,
        );
        return new Variant(
          variant,
          variant.fields.map((field) => this.pick(field.type, depth + 1)),
        );
      }
      case 'seq': {
        this.limited = true;
        if (depth > MAX_DEPTH && isNested(type)) return new Sequence([]);
        const length = this.among(Array.from({ length: instance.bounds.values + 1 }, (_, index) => index));
        return new Sequence(Array.from({ length }, () => this.pick(type.element, depth + 1)));
      }
      default: {
        // A table of a recursive type hands its depth on to its entries, or they would never end.
        const below = isNested(type) ? depth : 0;
        return angel ? this.pickWholeTable(type, below) : this.unknownTable(type, `?${this.count('tables')}`, below);
      }
    }
  }

  private count(name: string): number {
    const next = ((this.world.get(name) as number | undefined) ?? 0) + 1;
    this.world = this.world.with(name, next);
    return next;
  }

  private pickWholeTable(type: MapType | SetType, depth: number): Table {
    const empty = new Table(type, constantBase(type.kind === 'set' ? false : this.pick(type.value, depth)));
    const keys = this.instance.domain(empty.keyType);
    if (!keys) throw new Unevaluable('a specification chooses a map or set with infinitely many indices');
    return keys.reduce(
      (table: Table, key) => table.with(key, this.pick(type.kind === 'set' ? BOOL : type.value, depth)),
      empty,
    );
  }

  private unknownTable(type: MapType | SetType, name: string, depth: number): Table {
    const [keyType, valueType] = type.kind === 'set' ? [type.element, BOOL] : [type.key, type.value];
    return new Table(type, {
      key: name,
      at: (index, run) => (run as Run).fixed(name, valueType, [index], [keyType], depth),
    });
  }

  /** The value of an unknown function at these arguments: arbitrary, and then the same for the rest of the run. */
  fixed(name: string, type: Type, args: readonly Value[] = [], types: readonly Type[] = [], depth = 0): Value {
    const key = args.length === 0 ? name : `${name}(${args.map(keyOf)})`;
    if (type.kind === 'map' || type.kind === 'set') return this.unknownTable(type, key, depth);
    const known = this.world.get(key);
    if (known !== undefined) return known;
    // The specification does not get to choose this: it must be right for every value.
    const { angel, proposals, assuming } = this;
    const indices = args.flatMap(integersIn);
    this.angel = undefined;
    if (this.rules.length > 0)
      this.proposals = [...proposals, ...indices.flatMap((index) => [index, index + 1n, index - 1n])];
    try {
      args.forEach((arg, index) => this.use(arg, types[index]));
      // A rule that pins the value down chooses it on the way.
      if (!this.pending.has(key) && this.rules.length > 0) this.enforce(key, indices);
      const value = this.world.get(key) ?? this.pick(type, depth);
      this.world = this.world.with(key, value);
      return value;
    } finally {
      Object.assign(this, { angel, proposals, assuming });
    }
  }

  private readonly pending = new Set<string>();

  private enforce(key: string, indices: readonly bigint[]): void {
    if (this.ruleDepth++ > MAX_RULE_DEPTH) throw new Unevaluable('an axiom leads from each integer to another');
    this.pending.add(key);
    this.assuming = true;
    for (const index of indices) if (!this.rules.every((rule) => rule(this, index))) throw EXCLUDED;
    this.ruleDepth--;
  }

  /** The indices at which two tables can differ, and whether that list is complete. */
  private telling(a: Table, b: Table): { indices: Value[]; complete: boolean } {
    const own = [...a.indices(), ...b.indices()];
    const all = this.instance.domain(a.keyType);
    if (a.base.key === b.base.key) return { indices: own, complete: true };
    if (all) return { indices: [...all], complete: true };
    if (a.keyType.kind === 'word') {
      const near = someWords(a.keyType, this.window(own.flatMap(integersIn)));
      const flat = a.base.constant !== undefined && b.base.constant !== undefined;
      return { indices: [...own, ...near], complete: flat && near.some((index) => !own.includes(index)) };
    }
    const near = a.keyType.kind === 'int' ? this.window(own.flatMap(integersIn)) : [];
    return {
      indices: [...own, ...near],
      complete: a.base.constant !== undefined && b.base.constant !== undefined && near.length > 0,
    };
  }

  /** Some integers to try where all of them cannot be. */
  window(seen: readonly bigint[]): bigint[] {
    const small = Array.from({ length: this.instance.bounds.values + 1 }, (_, index) => BigInt(index));
    return [...new Set([...small, -1n, ...seen.flatMap((n) => [n, n + 1n, n - 1n])])];
  }

  /** Whether `test` holds of the two tables' values at every index. */
  everywhere(a: Table, b: Table, test: (x: Value, y: Value) => boolean): boolean {
    const { indices, complete } = this.telling(a, b);
    if (!indices.every((index) => test(a.at(index, this), b.at(index, this)))) return false;
    if (complete) return true;
    if (a.base.constant !== undefined && b.base.constant !== undefined) {
      const elsewhere = test(a.base.constant, b.base.constant);
      // The entries may cover a finite type of keys that is not listed.
      if (elsewhere || indices.length === 0 || isInfinite(a.keyType)) return elsewhere;
    }
    // The empty set lies within any other, and any within the full one.
    if (
      a.type.kind === 'set' &&
      [false, true].every((other) => test(a.base.constant ?? other, b.base.constant ?? other)) &&
      (a.base.constant ?? b.base.constant) !== undefined
    )
      return true;
    throw new Unevaluable('two infinite maps or sets are compared');
  }

  equal(a: Value, b: Value): boolean {
    if (typeof a !== 'object' || typeof b !== 'object') return a === b;
    if (a.key === b.key) return true;
    if (a instanceof Table) return this.everywhere(a, b as Table, (x, y) => this.equal(x, y));
    const [xs, ys] = [a, b].map((value) => (value instanceof Variant ? value.fields : (value as Sequence).items));
    return (
      xs.length === ys.length &&
      (!(a instanceof Variant) || a.variant === (b as Variant).variant) &&
      xs.every((x, index) => this.equal(x, ys[index]))
    );
  }
}
