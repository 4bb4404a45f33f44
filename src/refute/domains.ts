// All the values of a type: quantifiers, equality and `size`.
import { INT, THREAD, type Type } from '../core/types.js';
import { and, arithmetic, atMost, equal, implies, ite, not, or } from '../logic/simplify.js';
import { FALSE, keyType, TRUE, valueType, type Term } from '../logic/term.js';
import { below, either, hasTag, number, upTo, ZERO, type Data, type List, type Table, type Value } from './values.js';
import { dataOf, isRecursive, Overwork, within, type Place, type World } from './world.js';

/** One value of a type. With `many`, infinitely many others are like it. */
export interface Case {
  readonly value: Value;
  readonly exists: Term;
  readonly many?: boolean;
}

const MAX_CASES = 300;
const MAX_DEPTH = 200;

function product(lists: readonly (readonly Case[] | undefined)[]): Case[][] | undefined {
  if (lists.reduce((count, list) => count * (list?.length ?? Infinity), 1) > MAX_CASES) return undefined;
  return lists.reduce((rows: Case[][], list) => rows.flatMap((row) => list!.map((one) => [...row, one])), [[]]);
}

export class Domains {
  private depth = 0;

  /** `integers` are in order, and the first and the last stand for all beyond them. */
  constructor(
    private readonly world: World,
    private readonly integers: readonly Term[],
  ) {}

  /** All values, if they are few. With `infinite`, some values stand for the rest. Two that exist are different. */
  cases(type: Type, infinite = false): Case[] | undefined {
    const { world, integers } = this;
    switch (type.kind) {
      case 'bool':
        return [FALSE, TRUE].map((value) => ({ value, exists: TRUE }));
      case 'int':
        if (!infinite) return undefined;
        return integers.map((value, at) => ({ value, exists: TRUE, many: at === 0 || at === integers.length - 1 }));
      case 'opaque':
        if (type !== THREAD) return world.elements(type);
        if (!infinite) return undefined;
        world.tight = true;
        return upTo(world.threads + world.strangers + 1).map((at, _, all) => ({
          value: number(at),
          exists: TRUE,
          many: at === all.length - 1,
        }));
      case 'word':
      case 'seq':
        return undefined;
      case 'datatype': {
        if (isRecursive(type)) return undefined;
        const rows = type.constructors.map(({ fields }) =>
          product(fields.map((one) => this.cases(one.type, infinite))),
        );
        if (rows.includes(undefined)) return undefined;
        return rows.flatMap((all, position) =>
          all!.map((row) => ({
            value: dataOf(
              position,
              row.map(({ value }) => value),
            ),
            exists: and(row.map(({ exists }) => exists)),
            many: row.some(({ many }) => many),
          })),
        );
      }
      default: {
        const [keys, values] = [this.cases(keyType(type)), this.cases(valueType(type))];
        return (keys && values && product(keys.map(() => values)))?.map((row) => ({
          value: this.tableOf(
            type,
            keys!,
            row.map(({ value }) => value),
          ),
          exists: and(row.map((one, at) => and([one.exists, one === values![0] ? TRUE : keys![at].exists]))),
        }));
      }
    }
  }

  private tableOf(type: Type, keys: readonly Case[], values: readonly Value[]): Table {
    const from = (key: Value, at: number): Value =>
      at === keys.length - 1
        ? values[at]
        : either(
            this.equal(key, keys[at].value, keyType(type)),
            valueType(type),
            () => values[at],
            () => from(key, at + 1),
          );
    return { entry: (key) => from(key, 0) };
  }

  /** That it holds of every value. Where they are too many to try, the solver picks one more, at `place`. */
  every(type: Type, holds: (value: Value) => Term, place?: Place): Term {
    const { world } = this;
    world.spend();
    const cases = this.cases(type);
    if (cases) return and(cases.map(({ value, exists }) => (exists === FALSE ? TRUE : implies(exists, holds(value)))));
    if (type === THREAD) {
      // One more stranger than the quantifiers around have picked does for all the rest.
      const threads = this.cases(type, true)!;
      const stranger = threads.pop()!;
      const known = threads.map(({ value }) => holds(value));
      world.strangers++;
      const rest = holds(stranger.value);
      world.strangers--;
      return and([...known, rest]);
    }
    const picked = place ? holds(world.unknown(type, place)) : TRUE;
    return picked === FALSE ? FALSE : and([picked, this.everyOfMany(type, holds)]);
  }

  private everyOfMany(type: Type, holds: (value: Value) => Term): Term {
    const each = (types: readonly Type[], then: (values: Value[]) => Term, values: Value[] = []): Term =>
      values.length === types.length
        ? then(values)
        : this.every(types[values.length], (value) => each(types, then, [...values, value]));
    if (type.kind !== 'datatype' || isRecursive(type)) return this.world.cells.every(type, holds, this.world);
    return and(
      type.constructors.map(({ fields }, position) =>
        each(
          fields.map((field) => field.type),
          (values) => holds(dataOf(position, values)),
        ),
      ),
    );
  }

  equal(left: Value, right: Value, type: Type, place?: Place): Term {
    if (left === right) return TRUE;
    this.world.spend();
    // Two values that unfold without end cannot be compared part by part.
    if (
      this.depth === MAX_DEPTH ||
      (type.kind === 'seq' && Math.min((left as List).room, (right as List).room) === Infinity)
    )
      throw new Overwork();
    this.depth++;
    const same = this.equalParts(left, right, type, place);
    this.depth--;
    return same;
  }

  private equalParts(left: Value, right: Value, type: Type, place?: Place): Term {
    switch (type.kind) {
      case 'datatype': {
        const [a, b] = [left, right] as Data[];
        const same = equal(a.tag, b.tag);
        const fields = (same === FALSE ? [] : type.constructors).flatMap((variant, position) => {
          const [these, those] = [a.fields(position), b.fields(position)];
          if (!these || !those || hasTag(a, position) === FALSE) return [];
          const parts = variant.fields.map((field, at) =>
            this.equal(these[at], those[at], field.type, place && within(place, field)),
          );
          return implies(hasTag(a, position), and(parts));
        });
        return and([same, ...fields]);
      }
      case 'seq': {
        const [a, b] = [left, right] as List[];
        const items = upTo(Math.min(a.room, b.room)).map((at) => {
          const used = below(number(at), a.length);
          const [one, other] = used === FALSE ? [] : [a.item(number(at)), b.item(number(at))];
          return one && other ? implies(used, this.equal(one, other, type.element, place && within(place, at))) : TRUE;
        });
        return and([equal(a.length, b.length), ...items]);
      }
      case 'set':
      case 'map': {
        const [a, b, keys] = [left as Table, right as Table, keyType(type)];
        const agree = (key: Value): Term =>
          this.equal(
            a.entry(key),
            b.entry(key),
            valueType(type),
            place && within(place, 'entry', this.world.indexesOf(key, keys)),
          );
        return this.every(keys, agree, place && within(place, 'key'));
      }
      default:
        return equal(left as Term, right as Term);
    }
  }

  /** The number of members, or -1 if they are infinitely many. */
  size(set: Table, element: Type): Term {
    const { world } = this;
    const cases = this.cases(element, true);
    world.strangers++;
    const members = (cases ?? []).map((one) => ({ ...one, isIn: and([one.exists, set.entry(one.value) as Term]) }));
    world.strangers--;
    if (!cases) return world.cells.doubt(INT);
    const few = members.filter(({ many }) => !many);
    const count = few.reduce((sum, { isIn }) => arithmetic('add', sum, ite(isIn, number(1), ZERO)), ZERO);
    if (few.length === members.length) return count;
    world.tight = true;
    const listed = this.every(element, (value) =>
      or([not(set.entry(value) as Term), ...few.map((one) => this.equal(value, one.value, element))]),
    );
    const beyond = (isBeyond: (value: Term) => Term): Term =>
      this.every(INT, (value) => implies(isBeyond(value as Term), set.entry(value) as Term));
    const endless =
      element === INT
        ? or([
            beyond((value) => atMost(value, this.integers[0])),
            beyond((value) => atMost(this.integers.at(-1)!, value)),
          ])
        : element === THREAD
          ? members.at(-1)!.isIn
          : FALSE;
    return either(
      listed,
      INT,
      () => count,
      () =>
        either(
          endless,
          INT,
          () => number(-1),
          () => world.cells.doubt(INT),
        ),
    );
  }
}
