// The cells of a world: open in a search, and filled in a check.
import { generated } from '../core/build.js';
import type { Func } from '../core/program.js';
import { BOOL, INT, type Type } from '../core/types.js';
import { and, apply, arithmetic, atMost, equal, forall, or } from '../logic/simplify.js';
import { FALSE, fresh, integer, integerValue, TRUE, type Term } from '../logic/term.js';
import { either, number, upTo, ZERO } from './values.js';
import type { Cells, Index, Place, Site } from './world.js';

export const ascending = (values: Iterable<bigint>): bigint[] => [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));

const functionOf = (integers: number, result: Type): Func => ({
  name: 'cell',
  inputs: upTo(integers).map(() => generated('i', INT)),
  result,
});

/** A quantifier over the integers is tried at some of them only, so what the solver finds is just a candidate. */
export class OpenCells implements Cells {
  /** That each cell with a count is within it. */
  readonly ranges: Term[] = [];
  /** The integers that a reader may see: not those that only an instance of a quantifier reads. */
  readonly numbers = new Set<Term>();
  /** Whether there was such a quantifier. */
  sampled = false;
  /** Where a quantifier is tried. */
  instances: () => readonly Term[] = () => [];
  private readonly funcs = new Map<Site, Func>();
  private readonly places = new Map<Term, Place>();
  private depth = 0;

  cell(place: Place, type: Type, count?: number, last?: Term): Term {
    if (count === 1) return ZERO;
    const { site, indexes } = place;
    if (!this.funcs.has(site)) this.funcs.set(site, functionOf(indexes.length, type));
    const cell = apply(
      this.funcs.get(site)!,
      indexes.map(({ term }) => term),
    );
    if (count !== undefined && !this.places.has(cell))
      this.ranges.push(or(upTo(count).map((value) => equal(cell, number(value)))), last ? atMost(cell, last) : TRUE);
    if (type === INT && count === undefined && this.depth === 0) this.numbers.add(cell);
    this.places.set(cell, place);
    return cell;
  }

  everyInteger(holds: (value: Term) => Term): Term {
    this.sampled = true;
    const instances = this.instances();
    this.depth++;
    const all = and(instances.map(holds));
    this.depth--;
    return all;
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

/** Every cell has a value. Only a quantifier over the integers, or a doubt, keeps a formula from being `true` or `false`. */
export class FilledCells implements Cells {
  /** The variables of the quantifiers around. */
  private readonly open: Term[] = [];

  /** With `instances`, the integers are only sampled, which is quick and may be wrong. */
  constructor(
    private readonly contents: Contents,
    private readonly fillingOf: (site: Site) => Filling,
    private readonly instances?: readonly Term[],
  ) {}

  cell({ site, indexes }: Place, type: Type, count?: number): Term {
    const plain = type === BOOL ? FALSE : ZERO;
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
        const rises = level && filling === 'rising' && type === INT && count === undefined;
        return rises ? arithmetic('add', value, arithmetic('sub', term, integer(key))) : value;
      };
      return keys.reduce(
        (rest, key) =>
          either(
            (level ? atMost : equal)(integer(key), term),
            type,
            () => at(key),
            () => rest,
          ),
        level ? at(keys[0]) : plain,
      );
    };
    return read(this.contents.get(site), indexes);
  }

  everyInteger(holds: (value: Term) => Term): Term {
    if (this.instances) return and(this.instances.map(holds));
    const variable = fresh('i', INT);
    this.open.push(variable);
    const body = holds(variable);
    this.open.pop();
    return forall([variable], body);
  }

  doubt(type: Type): Term {
    if (this.instances && type === BOOL) return TRUE;
    return apply(functionOf(this.open.length, type), [...this.open]);
  }
}
