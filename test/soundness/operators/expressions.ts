// Random well-typed expressions over small values, as text.
import type { Dice } from '../dice.js';

export type Shape = string | readonly ['seq' | 'set', Shape] | readonly ['map', Shape, Shape];

const SCALARS = ['int', 'int', 'bool', 'T', 'Thread', 'Side', 'Unit', 'Box', 'List', 'Tree', 'Trie'];

export const DATATYPES = `datatype Side { L, R } datatype Unit { U } datatype Box { B(item: T, items: seq<int>) }
  datatype List { Nil, Cons(head: int, tail: List) }
  datatype Tree { Node(kids: seq<Tree>) } datatype Trie { Leaf, Fork(next: map<Side, Trie>), Rows(rows: seq<seq<Trie>>) }`;

/** By constructor. */
export const FIELDS: Record<string, Shape[]> = {
  B: ['T', ['seq', 'int']],
  Cons: ['int', 'List'],
  Node: [['seq', 'Tree']],
  Fork: [['map', 'Side', 'Trie']],
  Rows: [['seq', ['seq', 'Trie']]],
};

export const WORDS = ['u8', 'u16', 'u32', 'u64', 'i8', 'i16', 'i32', 'i64'];

const MAX_NESTING = 2;

export function spell(shape: Shape): string {
  return typeof shape === 'string' ? shape : `${shape[0]}<${shape.slice(1).map(spell).join(', ')}>`;
}

export class Expressions {
  /** The unknowns of the expression, each with a value. */
  readonly unknowns: { name: string; shape: Shape; value: string }[] = [];
  /** Functions that tell the type of `{}` and `[]`. */
  readonly casts = new Map<string, string>();
  readonly used = new Set<string>();
  private nesting = 0;
  private bound: { name: string; shape: Shape }[] = [];

  /** `opaque` names all the values of `T`. */
  constructor(
    private readonly d: Dice,
    readonly opaque: readonly string[],
    /** The machine integers that take the place of most other scalars. */
    private readonly words: readonly string[] = [],
  ) {}

  shape(depth = 2): Shape {
    const { d } = this;
    if (this.words.length > 0 && d.chance(0.6)) return d.pick(...this.words, ...this.words, 'bool');
    if (depth === 0 || d.chance(0.3)) return d.pick(...SCALARS);
    const kind = d.pick('seq', 'seq', 'set', 'map');
    if (kind === 'seq') return ['seq', this.shape(depth - 1)];
    const key = this.shape(d.chance(0.15) ? depth - 1 : 0);
    return kind === 'set' ? ['set', key] : ['map', key, this.shape(depth - 1)];
  }

  cast(shape: Shape, text: string) {
    if (!this.casts.has(spell(shape))) this.casts.set(spell(shape), `as${this.casts.size}`);
    return `${this.casts.get(spell(shape))}(${text})`;
  }

  /** A value written out, with `part` for what it holds. */
  private written(shape: Shape, part: (inner: Shape) => string): string {
    const { d } = this;
    if (typeof shape !== 'string') {
      const items = () => d.several(0, 3, () => part(shape[1])).join(', ');
      if (shape[0] === 'seq') return this.cast(shape, `[${items()}]`);
      const key = `k: ${spell(shape[1])}`;
      if (shape[0] === 'set') return this.cast(shape, `${d.maybe(`(set ${key} :: true) - `, 0.3)}{${items()}}`);
      const entries = d.several(0, 2, () => `[${part(shape[1])} := ${part(shape[2]!)}]`);
      return `(map ${key} :: ${part(shape[2]!)})${entries.join('')}`;
    }
    if (WORDS.includes(shape)) {
      const bits = BigInt(shape.slice(1));
      const half = 1n << (bits - 1n);
      return `${shape}(${d.pick(0n, 1n, 2n, 3n, 7n, -1n, -2n, -7n, -16n, 0x38n, bits - 1n, bits, half, half - 1n, half / 3n)})`;
    }
    if (shape === 'Box') return `B(${part('T')}, ${part(['seq', 'int'])})`;
    if (shape === 'List') return d.chance(0.5) ? 'Nil' : `Cons(${part('int')}, ${part('List')})`;
    if (shape === 'Tree' || shape === 'Trie') {
      if (this.nesting === MAX_NESTING || d.chance(0.3))
        return shape === 'Trie' ? 'Leaf' : `Node(${this.cast(FIELDS.Node[0], '[]')})`;
      const name = shape === 'Tree' ? 'Node' : d.pick('Fork', 'Fork', 'Rows');
      this.nesting++;
      const text = `${name}(${part(FIELDS[name][0])})`;
      this.nesting--;
      return text;
    }
    const values = {
      int: ['(-1)', '0', '0', '1', '1', '2', '3'],
      bool: ['true', 'false'],
      T: this.opaque,
      Thread: ['self', 'nobody'],
      Side: ['L', 'R'],
      Unit: ['U'],
    };
    return d.pick(...values[shape]);
  }

  private literal(shape: Shape): string {
    return this.written(shape, (inner) => this.literal(inner));
  }

  private leaf(shape: Shape, known = 0.45) {
    const { d, unknowns } = this;
    const fitting = (names: readonly { name: string; shape: Shape }[]) =>
      names.filter((one) => spell(one.shape) === spell(shape)).map(({ name }) => name);
    if (fitting(this.bound).length > 0 && d.chance(0.7)) return d.pick(...fitting(this.bound));
    if (d.chance(known)) return this.literal(shape);
    if (fitting(unknowns).length > 0 && d.chance(0.3)) return d.pick(...fitting(unknowns));
    return unknowns[unknowns.push({ name: `v${unknowns.length}`, shape, value: this.literal(shape) }) - 1].name;
  }

  private binding(shape: Shape, body: (name: string) => string) {
    const outer = this.bound;
    const name = `x${outer.length}`;
    this.bound = [...outer, { name, shape }];
    const text = body(name);
    this.bound = outer;
    return text;
  }

  /** By name, the operators that give this type. */
  private operators(shape: Shape, e: (inner: Shape) => string, ownShare = 0.75): Record<string, () => string> {
    const [other, key] = [this.shape(1), this.shape(0)];
    const infix = (family: string, operands: Shape, ...symbols: string[]) =>
      Object.fromEntries(symbols.map((s) => [`${family} ${s}`, () => `${e(operands)} ${s} ${e(operands)}`]));
    const binder = (word: string, over: Shape, body: Shape) => () =>
      this.binding(over, (x) => `${word} ${x}: ${spell(over)} :: ${e(body)}`);
    const general = {
      if: () => `if ${e('bool')} then ${e(shape)} else ${e(shape)}`,
      let: () => ((value) => this.binding(other, (x) => `let ${x} = ${value} :: ${e(shape)}`))(e(other)),
      item: () => `${e(['seq', shape])}[${e('int')}]`,
      entry: () => `${e(['map', key, shape])}[${e(key)}]`,
      'written out': () => this.written(shape, e),
    };
    const word = this.words.length > 0 ? this.d.pick(...this.words) : undefined;
    if (word && typeof shape === 'string' && this.d.chance(ownShare)) {
      const number = this.d.pick(word, 'int');
      if (shape === 'bool' && this.d.chance(0.7)) return infix('word', word, '<', '<=', '>', '>=', '==');
      if (shape === 'int') return { 'int of word': () => `int(${e(word)})` };
      if (WORDS.includes(shape))
        return {
          ...infix('word', shape, '+', '-', '*', '/', '%', '&', '|', '^'),
          'word <<': () => `${e(shape)} << ${e(number)}`,
          'word >>': () => `${e(shape)} >> ${e(number)}`,
          'word negation': () => `-${e(shape)}`,
          'word ~': () => `~${e(shape)}`,
          packing: () => `${e(shape)} << ${this.d.pick(1, 3, 7)} | ${e(shape)}`,
          conversion: () => `${shape}(${e(number)})`,
          counter: () => `${shape}(${e('int')}) ${this.d.pick('+', '-', '&', '%')} ${this.literal(shape)}`,
          distance: () => `${shape}(${e('int')}) - ${shape}(${e('int')})`,
        };
    }
    const own = {
      int: {
        ...infix('int', 'int', '+', '-', '*', '/', '%'),
        negation: () => `-${e('int')}`,
        len: () => `len(${e(['seq', other])})`,
        size: () => `size(${e(['set', key])})`,
        'partial field': () => `${e('List')}.head`,
      },
      bool: {
        ...infix('bool', 'bool', '&&', '||', '==>', '<==>'),
        ...infix('int', 'int', '<', '<=', '>', '>='),
        ...infix('any', this.shape(), '==', '!='),
        ...infix('set', ['set', key], '<='),
        not: () => `!${e('bool')}`,
        in: () => `${e(other)} in ${e(['set', other])}`,
        is: () => `${e('List')} is Cons`,
        forall: binder('forall', key, 'bool'),
        exists: binder('exists', key, 'bool'),
      },
      Tree: {
        child: () => `${e('Tree')}.kids[${e('int')}]`,
        graft: () => `Node(${e('Tree')}.kids + [${e('Tree')}])`,
        prune: () => `Node(${e('Tree')}.kids[${e('int')}..${e('int')}])`,
      },
      Trie: {
        branch: () => `${e('Trie')}.next[${e('Side')}]`,
        rebranch: () => `Fork(${e('Trie')}.next[${e('Side')} := ${e('Trie')}])`,
        cell: () => `${e('Trie')}.rows[${e('int')}][${e('int')}]`,
      },
      T: { field: () => `${e('Box')}.item` },
      seq: {
        ...infix('seq', shape, '+'),
        take: () => `${e(shape)}[..${e('int')}]`,
        drop: () => `${e(shape)}[${e('int')}..]`,
        slice: () => `${e(shape)}[${e('int')}..${e('int')}]`,
      },
      set: { ...infix('set', shape, '+', '-', '*'), 'set of': binder('set', shape[1], 'bool') },
      map: {
        update: () => `${e(shape)}[${e(shape[1])} := ${e(shape[2]!)}]`,
        'map of': binder('map', shape[1], shape[2]!),
      },
    }[typeof shape === 'string' ? shape : shape[0]];
    return own && this.d.chance(ownShare) ? own : general;
  }

  /** Operators of the type itself, applied to a value that is written out. The other operands are mostly unknown. */
  chain(shape: Shape, length: number): string {
    if (length === 0) return this.literal(shape);
    let first = true;
    const operand = (inner: Shape) => {
      if (!first || spell(inner) !== spell(shape)) return this.leaf(inner, 0.15);
      first = false;
      return this.chain(shape, length - 1);
    };
    const [name, make] = this.d.pick(...Object.entries(this.operators(shape, operand, 1)));
    this.used.add(name);
    return `(${make()})`;
  }

  expression(shape: Shape, depth: number): string {
    if (depth === 0 || (depth < 2 && this.d.chance(0.3))) return this.leaf(shape);
    const [name, make] = this.d.pick(
      ...Object.entries(this.operators(shape, (inner) => this.expression(inner, depth - 1))),
    );
    this.used.add(name);
    return `(${make()})`;
  }
}
