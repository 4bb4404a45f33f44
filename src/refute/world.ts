// A small world: a few values of each opaque type, a few threads with endlessly many alike behind them, and short sequences.
// What a formula leaves open is made of cells, each an integer or a truth value. A search leaves them to the solver, and a
// check reads them from its answer.
import {
  BOOL,
  componentsOf,
  INT,
  memoize,
  THREAD,
  typesWithin,
  type Constructor,
  type Datatype,
  type OpaqueType,
  type Type,
} from '../core/types.js';
import { atMost, ite } from '../logic/simplify.js';
import { FALSE, keyType, TRUE, valueType, type Term } from '../logic/term.js';
import { numeral } from '../logic/words.js';
import {
  below,
  either,
  hasTag,
  number,
  remembering,
  upTo,
  ZERO,
  type Data,
  type List,
  type Table,
  type Value,
} from './values.js';

/** A function from integers to cells. */
export class Site {
  readonly part = remembering<unknown, Site>(() => new Site(this.owner));

  /** `owner` is the variable or function that it is a part of. */
  constructor(readonly owner: unknown) {}
}

export interface Index {
  readonly term: Term;
  /** It stands for an integer, and not for one of a few things. */
  readonly ordered: boolean;
}

export interface Place {
  readonly site: Site;
  readonly indexes: readonly Index[];
}

export const within = ({ site, indexes }: Place, step: unknown, more: readonly Index[] = []): Place => ({
  site: site.part(step),
  indexes: [...indexes, ...more],
});

/** What a search and a check do differently. */
export interface Cells {
  /** An integer with a `count` lies from 0 up to below it, and is at most `last`. */
  cell(place: Place, type: Type, count?: number, last?: Term): Term;
  /** For a type with too many values to go through. */
  every(type: Type, holds: (value: Value) => Term, world: World): Term;
  /** Stands for a formula or a number that cannot be evaluated. */
  doubt(type: Type): Term;
}

export class Overwork extends Error {}

// A collection is told from others, as a key, by at least so many of its parts.
const PARTS_OF_KEY = 4;

/** How deep the least value of the type is. */
function rankOf(type: Type, open: readonly Type[] = []): number {
  if (type.kind === 'map') return rankOf(type.value, open);
  if (type.kind !== 'datatype') return 0;
  return open.includes(type) ? Infinity : Math.min(...type.constructors.map((one) => depthOf(one, [...open, type])));
}

const depthOf = ({ fields }: Constructor, open?: readonly Type[]): number =>
  1 + Math.max(0, ...fields.map(({ type }) => rankOf(type, open)));

export const isRecursive = memoize((type: Type): boolean => typesWithin(componentsOf(type)).has(type));

/** The fields that recur share what is left. */
function fuelFor({ datatype, fields }: Constructor, fuel: number): number {
  const branches = fields.filter(({ type }) => typesWithin([type]).has(datatype)).length;
  return branches > 0 ? Math.ceil((fuel - 1) / branches) : fuel;
}

export class World {
  /** Whether a larger world would make a difference to what has been asked so far. */
  tight = false;
  /** How many of the threads that are all alike the enclosing quantifiers have picked. */
  strangers = 0;

  /** Two worlds of one size and with the same `sites` speak of the same cells. */
  constructor(
    readonly size: number,
    readonly cells: Cells,
    private work: number,
    readonly sites = remembering((owner: unknown) => new Site(owner)),
  ) {}

  spend(): void {
    if (this.work-- < 0) throw new Overwork();
  }

  placeOf(owner: unknown, indexes: readonly Index[] = []): Place {
    return { site: this.sites(owner), indexes };
  }

  /** The threads that a variable can hold, `nobody` among them. */
  get threads(): number {
    return this.size + 1;
  }

  /** Each value that the type may have, and whether it has it. Of `Thread`, those that a variable can hold. */
  elements(type: OpaqueType): { value: Term; exists: Term }[] {
    this.tight = true;
    if (type === THREAD) return upTo(this.threads).map((index) => ({ value: number(index), exists: TRUE }));
    const last = this.lastOf(type);
    return upTo(this.size).map((index) => ({
      value: number(index),
      exists: index ? atMost(number(index), last) : TRUE,
    }));
  }

  private get partsOfKey(): number {
    return Math.max(PARTS_OF_KEY, this.size);
  }

  lastOf(type: OpaqueType): Term {
    return this.cells.cell(this.placeOf(type), INT, this.size);
  }

  /** Any value that fits into this world. */
  unknown(type: Type, place: Place, fuel = this.size): Value {
    this.spend();
    switch (type.kind) {
      case 'bool':
      case 'int':
      case 'word':
        return this.cells.cell(place, type);
      case 'opaque':
        this.tight = true;
        if (type === THREAD) return this.cells.cell(place, INT, this.threads);
        return this.cells.cell(place, INT, this.size, this.lastOf(type));
      case 'datatype':
        return this.unknownData(type, place, fuel);
      case 'seq': {
        this.tight = true;
        const room = fuel <= 0 ? 0 : this.size;
        const item = (index: Term): Value | undefined =>
          room ? this.unknown(type.element, within(place, 'item', [{ term: index, ordered: true }]), fuel) : undefined;
        return { length: this.cells.cell(within(place, 'length'), INT, room + 1), room, item: remembering(item) };
      }
      default: {
        const entry = (key: Value): Value =>
          this.unknown(valueType(type), within(place, 'entry', this.indexesOf(key, keyType(type))), fuel);
        return { entry: remembering(entry) };
      }
    }
  }

  private unknownData(type: Datatype, place: Place, fuel: number): Data {
    const recursive = isRecursive(type);
    this.tight ||= recursive;
    const least = Math.min(...type.constructors.map((variant) => depthOf(variant)));
    const allowed = type.constructors
      .filter((variant) => !recursive || fuel > 0 || depthOf(variant) === least)
      .sort((a, b) => (recursive ? depthOf(a) - depthOf(b) : 0));
    const picked = allowed.length > 1 ? this.cells.cell(within(place, 'tag'), INT, allowed.length) : ZERO;
    const positions = allowed.map((variant) => type.constructors.indexOf(variant));
    const tag = positions.every((position, index) => position === index)
      ? picked
      : positions.map(number).reduce((rest, position, index) => ite(atMost(number(index), picked), position, rest));
    const fields = remembering((position: number) => {
      const variant = type.constructors[position];
      const left = fuelFor(variant, fuel);
      if (!allowed.includes(variant)) return undefined;
      return variant.fields.map((field) =>
        this.unknown(field.type, within(place, field), typesWithin([field.type]).has(type) ? left : Math.max(fuel, 1)),
      );
    });
    return { tag, fields };
  }

  /**
   * Equal values have equal indexes, and their number depends on the type alone. Different values may have equal ones too:
   * that only makes for fewer functions to choose from.
   */
  indexesOf(value: Value | undefined, type: Type, fuel = this.size + PARTS_OF_KEY): Index[] {
    const isLarge = type.kind !== 'datatype' || isRecursive(type);
    const index = (term: Term = ZERO, ordered = false): Index[] => [{ term, ordered }];
    const part = (condition: Term, inner: Value | undefined, of: Type, left = Math.ceil(fuel / 2)): Index[] =>
      this.indexesOf(condition === FALSE ? undefined : inner, of, left).map((one) => ({
        term: ite(condition, one.term, numeral(one.term.type, 0n)),
        ordered: one.ordered && !isLarge,
      }));
    if (fuel <= 0 && isRecursive(type)) return [];
    switch (type.kind) {
      case 'bool':
        return index(value && ite(value as Term, number(1), ZERO));
      case 'int':
        return index(value as Term | undefined, true);
      case 'word':
        return index((value as Term | undefined) ?? numeral(type, 0n), true);
      case 'opaque': {
        const [term, stranger] = [value as Term | undefined, number(this.threads)];
        return index(term && type === THREAD && this.strangers > 1 ? ite(below(term, stranger), term, stranger) : term);
      }
      case 'datatype': {
        const data = value as Data | undefined;
        const fields = type.constructors.flatMap((variant, position) =>
          variant.fields.flatMap((field, at) =>
            part(
              data ? hasTag(data, position) : TRUE,
              data?.fields(position)?.[at],
              field.type,
              fuelFor(variant, fuel),
            ),
          ),
        );
        return [...(type.constructors.length > 1 ? index(data?.tag) : []), ...fields];
      }
      case 'seq': {
        const list = value as List | undefined;
        const items = upTo(this.partsOfKey).map(number);
        return [
          ...index(list?.length),
          ...items.flatMap((at) => part(below(at, list?.length ?? ZERO), list?.item(at), type.element)),
        ];
      }
      default:
        return this.someKeys(keyType(type)).flatMap(({ value: key, exists }) =>
          part(exists, (value as Table | undefined)?.entry(key), valueType(type)),
        );
    }
  }

  private someKeys(type: Type): { value: Value; exists: Term }[] {
    if (type.kind === 'opaque') return this.elements(type);
    const scalars = type === BOOL ? [FALSE, TRUE] : type === INT ? upTo(this.partsOfKey).map(number) : [];
    const variants = (type.kind === 'datatype' ? type.constructors : []).flatMap(({ fields }, position) =>
      fields.length === 0 ? [dataOf(position, [])] : [],
    );
    return [...scalars, ...variants].map((value) => ({ value, exists: TRUE }));
  }

  /** What the language leaves open, such as an item out of range, is some function of the operands. */
  unless(defined: Term, type: Type, value: () => Value | undefined, owner: unknown, operands: () => Index[]): Value {
    return either(defined, type, value, () => this.unknown(type, within(this.placeOf(owner, operands()), type)));
  }
}

export function dataOf(position: number, fields: readonly Value[]): Data {
  return { tag: number(position), fields: (at) => (at === position ? fields : undefined) };
}
