// Reads a countermodel and shows its values in the language's notation.
import { NOBODY } from '../core/program.js';
import { BOOL, INT, THREAD, type Type } from '../core/types.js';
import type { Sample } from '../logic/obligation.js';
import { and, apply, atMost, select, sequence } from '../logic/simplify.js';
import { integer, keyType, postOrder, valueType, type Term } from '../logic/term.js';
import { expandLets, parseSexprs, type Sexpr } from '../solver/sexpr.js';
import { boxOf } from '../solver/symbols.js';
import { holdersIn, unpackValues, UNSAID, type Holder } from '../solver/unpack.js';
import type { Model } from './wording.js';

const MAX_KEYS = 12;
const MAX_ENTRIES = 6;

const isArray = (type: Type): boolean => type.kind === 'set' || type.kind === 'map';

/** The terms to ask the solver about, in order to show the watched ones. */
export class Probes {
  readonly terms: readonly Term[];
  /** The uninterpreted constants, whose names stand for their values. */
  readonly constants: readonly Term[];
  readonly holders: readonly Holder[];
  private readonly keys = new Map<Type, Term[]>();

  /** A map or set is shown at the keys that the goal uses, and at those watched values that the hypothesis uses as keys. */
  constructor(watched: readonly Term[], goal: Term, hypothesis: Term) {
    const telling = new Set(postOrder([goal, ...watched.filter((term) => term.type !== BOOL)]));
    const ground = postOrder([goal, ...watched, hypothesis]).filter((term) => term.loose === 0);
    for (const { head, args } of ground) {
      if ((head.op !== 'select' && head.op !== 'store') || args[1].height > 0 || !telling.has(args[1])) continue;
      const known = this.keys.get(args[0].type) ?? [];
      if (known.length < MAX_KEYS && !known.includes(args[1])) this.keys.set(args[0].type, [...known, args[1]]);
    }
    const named = ground.filter(
      ({ head, args, type }) => head.op === 'apply' && args.length === 0 && type.kind === 'opaque',
    );
    this.constants = [...new Set([apply(NOBODY, []), ...named])];
    const expand = (term: Term, depth: number): Term[] => [
      term,
      ...(depth < 2 ? this.keysOf(term).flatMap((key) => [key, ...expand(select(term, key), depth + 1)]) : []),
    ];
    const shown = watched.flatMap((term) => expand(term, 0));
    this.holders = holdersIn([...shown, ...ground.filter(({ height }) => height === 0)]);
    const held = this.holders.flatMap(({ whole, content }) => [whole, content]);
    this.terms = [...new Set([...this.constants, ...shown, ...held])];
  }

  keysOf(array: Term): readonly Term[] {
    return this.keys.get(array.type) ?? [];
  }

  /** Every number that will be shown lies in the range, and no sequence is longer than its end. */
  within(low: bigint, high: bigint): Term {
    const sizes = this.terms.flatMap((term) =>
      term.type.kind === 'seq' ? [sequence('len', INT, term)] : term.type === INT ? [term] : [],
    );
    const free = sizes.filter((term) => ['variable', 'select', 'len', 'apply'].includes(term.head.op));
    return and(free.flatMap((term) => [atMost(integer(low), term), atMost(term, integer(high))]));
  }
}

export class Countermodel implements Model {
  private readonly values = new Map<Term, Sexpr>();
  private readonly labels = new Map<string, string>();
  private readonly counts = new Map<Type, number>();

  private constructor(
    private readonly probes: Probes,
    private readonly symbols: Pick<Sample, 'constructorNamed'>,
  ) {}

  /** From the reply to a `get-value` of all probes. */
  static read(sample: Sample, probes: Probes): Countermodel | undefined {
    const [pairs] = parseSexprs(sample.reply);
    if (!Array.isArray(pairs) || pairs[0] === 'error' || pairs.length !== probes.terms.length) return undefined;
    const model = new Countermodel(probes, sample);
    probes.terms.forEach((term, index) => model.values.set(term, expandLets(pairs[index][1])));
    unpackValues(model.values, probes.holders, (name) => sample.constructorNamed(name));
    for (const constant of [...probes.constants].reverse()) {
      if (constant.head.op === 'apply')
        model.labels.set(JSON.stringify(model.values.get(constant)), constant.head.func.name);
    }
    return model;
  }

  holds(term: Term): boolean | undefined {
    const value = this.values.get(term);
    return value === 'true' ? true : value === 'false' ? false : undefined;
  }

  show(term: Term): string {
    const value = this.values.get(term);
    if (value === undefined) return '?';
    if (!isArray(term.type)) return this.format(value, term.type);
    const table = this.table(value, term.type);
    if (table && term.type.kind === 'set') return this.formatArray(term.type, table.entries, table.rest);
    const entries = new Map(this.probes.keysOf(term).map((key) => [this.show(key), this.show(select(term, key))]));
    return entries.size === 0 && table
      ? this.formatArray(term.type, table.entries, table.rest)
      : this.formatArray(term.type, entries);
  }

  private format(value: Sexpr, type: Type): string {
    if (value === UNSAID) return value;
    switch (type.kind) {
      case 'bool':
      case 'int':
        return typeof value === 'string'
          ? value
          : value[0] === '-' && typeof value[1] === 'string'
            ? `-${value[1]}`
            : '?';
      case 'opaque':
        return this.label(value, type, type.name);
      case 'seq':
        return `[${items(value)
          .map((item) => this.format(boxOf(type.element) ? item[1] : item, type.element))
          .join(', ')}]`;
      case 'datatype': {
        const [name, ...args] = typeof value === 'string' ? [value] : value[0] === 'as' ? [value[1]] : value;
        const variant = typeof name === 'string' ? this.symbols.constructorNamed(name) : undefined;
        if (!variant) return '?';
        return args.length === 0
          ? variant.name
          : `${variant.name}(${args.map((arg, i) => this.format(arg, variant.fields[i].type)).join(', ')})`;
      }
      default: {
        const table = this.table(value, type);
        return this.formatArray(type, table?.entries ?? new Map(), table?.rest);
      }
    }
  }

  /** Threads are A, B, ... and other values are numbered, in the order in which they are first shown. */
  private label(value: Sexpr, type: Type, name: string): string {
    const key = JSON.stringify(value);
    if (!this.labels.has(key)) {
      const index = this.counts.get(type) ?? 0;
      this.counts.set(type, index + 1);
      this.labels.set(key, type === THREAD && index < 26 ? String.fromCharCode(65 + index) : `${name}#${index + 1}`);
    }
    return this.labels.get(key)!;
  }

  /** The entries of an array that the solver wrote out, and the value at all other keys. */
  private table(value: Sexpr, type: Type): { entries: Map<string, string>; rest: string } | undefined {
    const stores: Sexpr[] = [];
    let base = value;
    for (; typeof base !== 'string' && base[0] === 'store'; base = base[1]) stores.unshift(base);
    if (typeof base === 'string' || base[0][1] !== 'const') return undefined;
    const entries = new Map(
      stores.map((entry) => [this.format(entry[2], keyType(type)), this.format(entry[3], valueType(type))]),
    );
    return { entries, rest: this.format(base[1], valueType(type)) };
  }

  /** Without `rest`, the value at other keys is unknown or does not matter. */
  private formatArray(type: Type, entries: ReadonlyMap<string, string>, rest?: string): string {
    const sorted = [...entries].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
    const list = (texts: string[], more: boolean): string =>
      [...texts.slice(0, MAX_ENTRIES), ...(more || texts.length > MAX_ENTRIES ? ['...'] : [])].join(', ');
    if (type.kind === 'map') {
      const shown = sorted.filter(([, value]) => value !== rest).map(([key, value]) => `${key}: ${value}`);
      return `[${list(rest === undefined ? shown : [...shown, `${shown.length > 0 ? 'else' : 'all'}: ${rest}`], rest === undefined)}]`;
    }
    const keys = (value: string): string[] => sorted.filter(([, member]) => member === value).map(([key]) => key);
    if (rest !== 'true') return `{${list(keys('true'), rest === undefined)}}`;
    return keys('false').length > 0 ? `all but {${list(keys('false'), false)}}` : 'everything';
  }
}

function items(value: Sexpr): Sexpr[] {
  if (typeof value === 'string' || value[0] === 'as') return [];
  return value[0] === 'seq.unit' ? [value[1]] : value.slice(1).flatMap(items);
}
