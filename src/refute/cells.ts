// The cells of a world: open in a search, and filled in a check.
import { generated } from '../core/build.js';
import type { Func } from '../core/program.js';
import { BOOL, INT, THREAD, typesWithin, type Type } from '../core/types.js';
import { isNumeric } from '../core/words.js';
import { and, apply, arithmetic, atMost, equal, forall, implies, ite, or } from '../logic/simplify.js';
import { FALSE, fresh, integer, integerValue, TRUE, type Term } from '../logic/term.js';
import { numeral, wordAtMost } from '../logic/words.js';
import { either, number, remembering, upTo, ZERO, type Value } from './values.js';
import { Overwork, World, type Cells, type Index, type Place, type Site } from './world.js';

export const ascending = (values: Iterable<bigint>): bigint[] => [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));

/** A quantifier over a large type is tried at some values only, so what the solver finds is just a candidate. */
export class OpenCells implements Cells {
  /** That each cell is within its count, or the bounds. */
  readonly ranges: Term[] = [];
  /** Whether there was such a quantifier. */
  sampled = false;
  /** Where a quantifier is tried. */
  instances: (type: Type) => readonly Value[] = () => [];
  private readonly funcs = new Map<Site, Func>();
  private readonly places = new Map<Term, Place>();

  /** With `bounds`, each number lies within them, and a table is level from just beyond them. */
  constructor(private readonly bounds?: readonly [low: number, high: number]) {}

  cell({ site, indexes: given }: Place, type: Type, count?: number, last?: Term): Term {
    if (count === 1) return ZERO;
    const { bounds, ranges } = this;
    const indexes = given.map((index) => (index.ordered ? { ...index, term: this.clamped(index.term) } : index));
    if (!this.funcs.has(site))
      this.funcs.set(site, {
        name: 'cell',
        inputs: indexes.map(({ term }) => generated('i', term.type)),
        result: type,
      });
    const cell = apply(
      this.funcs.get(site)!,
      indexes.map(({ term }) => term),
    );
    if (this.places.has(cell)) return cell;
    this.places.set(cell, { site, indexes });
    if (count !== undefined)
      ranges.push(or(upTo(count).map((value) => equal(cell, number(value)))), last ? atMost(cell, last) : TRUE);
    else if (type === INT && bounds) ranges.push(atMost(number(bounds[0]), cell), atMost(cell, number(bounds[1])));
    return cell;
  }

  private clamped(index: Term): Term {
    if (!this.bounds || index.type !== INT || this.places.has(index)) return index;
    const [low, high] = [this.bounds[0] - 1, this.bounds[1] + 1].map(number);
    return ite(atMost(index, low), low, ite(atMost(high, index), high, index));
  }

  every(type: Type, holds: (value: Value) => Term): Term {
    this.sampled = true;
    return and(this.instances(type).map(holds));
  }

  doubt(type: Type): Term {
    return type === BOOL ? TRUE : fresh('doubt', type);
  }

  /** The terms whose values fill the cells. */
  get probes(): Term[] {
    const all = [...this.places].flatMap(([cell, { indexes }]) => [cell, ...indexes.map(({ term }) => term)]);
    return [...new Set(all)].filter(({ head }) => head.op !== 'literal');
  }

  filled(valueOf: (term: Term) => Term): Contents {
    const contents = new Map<Site, Node>();
    for (const [cell, { site, indexes }] of this.places) {
      let node = contents.get(site) ?? contents.set(site, { next: new Map() }).get(site)!;
      for (const key of indexes.map(({ term }) => integerValue(valueOf(term))!))
        node = node.next.get(key) ?? node.next.set(key, { next: new Map() }).get(key)!;
      node.value = valueOf(cell);
    }
    return contents;
  }
}

/** The cells of a site, index by index. */
interface Node {
  readonly next: Map<bigint, Node>;
  value?: Term;
}

export type Contents = ReadonlyMap<Site, Node>;

/** What a table has at the integers that the solver did not meet: zero, what it has just before, or that plus the distance. */
export type Filling = 'zero' | 'level' | 'rising';

/** A value that unfolds as far as it is looked at, with a new variable for each part. */
function anyValue(type: Type, variable: (type: Type, range?: (value: Term) => Term) => Term, world: World): Value {
  const upToLast = (last: Term): Term => variable(INT, (value) => and([atMost(ZERO, value), atMost(value, last)]));
  switch (type.kind) {
    case 'opaque':
      return upToLast(world.lastOf(type));
    case 'datatype':
      return {
        tag: upToLast(number(type.constructors.length - 1)),
        fields: remembering((position: number) =>
          type.constructors[position].fields.map((field) => anyValue(field.type, variable, world)),
        ),
      };
    case 'seq': {
      const item = (index: Term): Value => {
        if (integerValue(index) === undefined) throw new Overwork();
        return anyValue(type.element, variable, world);
      };
      return { length: variable(INT, (value) => atMost(ZERO, value)), room: Infinity, item: remembering(item) };
    }
    default:
      return variable(type);
  }
}

/** Every cell has a value. Only a quantifier over a large type, or a doubt, keeps a formula from being `true` or `false`. */
export class FilledCells implements Cells {
  /** The variables of the quantifiers around. */
  private readonly open: Term[] = [];
  /** Whether one of them gets more variables as it is looked at. A doubt could depend on those too. */
  private lazy = false;

  /** With `instances`, the integers are only sampled, which is quick and may be wrong. */
  constructor(
    private readonly contents: Contents,
    private readonly fillingOf: (site: Site) => Filling,
    private readonly instances?: readonly Term[],
  ) {}

  cell({ site, indexes }: Place, type: Type, count?: number): Term {
    const plain = type === BOOL ? FALSE : numeral(type, 0n);
    const filling = this.fillingOf(site);
    const read = (node: Node | undefined, [index, ...others]: readonly Index[]): Term => {
      if (!node || !index) return node?.value ?? plain;
      const { term, ordered } = index;
      const keys = ascending(node.next.keys());
      const level = ordered && filling !== 'zero';
      const known = integerValue(term);
      if (known !== undefined && (!level || node.next.has(known))) return read(node.next.get(known), others);
      const at = (key: bigint): Term => {
        const value = read(node.next.get(key), others);
        const rises = level && filling === 'rising' && type === INT && term.type === INT && count === undefined;
        return rises ? arithmetic('add', value, arithmetic('sub', term, integer(key))) : value;
      };
      return keys.reduce(
        (rest, key) =>
          either(
            (level ? (term.type === INT ? atMost : wordAtMost) : equal)(numeral(term.type, key), term),
            type,
            () => at(key),
            () => rest,
          ),
        level ? at(keys[0]) : plain,
      );
    };
    return read(this.contents.get(site), indexes);
  }

  every(type: Type, holds: (value: Value) => Term, world: World): Term {
    if (this.instances) return type === INT ? and(this.instances.map(holds)) : TRUE;
    if ([...typesWithin([type])].some((part) => part === THREAD || part.kind === 'map' || part.kind === 'set'))
      return this.doubt(BOOL);
    const [variables, ranges]: Term[][] = [[], []];
    const depth = this.open.length;
    const wasLazy = this.lazy;
    this.lazy ||= !isNumeric(type);
    const variable = (of: Type, range: (value: Term) => Term = () => TRUE): Term => {
      const made = fresh('x', of);
      variables.push(made);
      ranges.push(range(made));
      this.open.push(made);
      return made;
    };
    const body = holds(anyValue(type, variable, world));
    this.open.length = depth;
    this.lazy = wasLazy;
    return forall(variables, implies(and(ranges), body));
  }

  doubt(type: Type): Term {
    if (this.instances && type === BOOL) return TRUE;
    if (this.lazy) throw new Overwork();
    return apply({ name: 'doubt', inputs: this.open.map((one) => generated('x', one.type)), result: type }, [
      ...this.open,
    ]);
  }
}
