import type { Func } from '../core/program.js';
import {
  hasWords,
  memoize,
  THREAD,
  typeName,
  typesWithin,
  type Constructor,
  type Datatype,
  type Field,
  type OpaqueType,
  type Type,
} from '../core/types.js';
import { packingOf } from './nesting.js';
import { WordIntegers } from './word-integers.js';

/** Different names stay different. */
function escaped(name: string): string {
  return name.replace(/^[^A-Za-z]|[^A-Za-z0-9_]/gu, (character) => `u%${character.codePointAt(0)}%`);
}

/** Z3 remembers a sort by its name, even after a `pop`. So in all the queries of a program, a name has one meaning. */
function sortName(type: OpaqueType | Datatype, bits: boolean): string {
  return `${escaped(type.name)}$${type === THREAD ? 'builtin' : type.kind}${bits && hasWords(type) ? '$bits' : ''}`;
}

const boxes = memoize((item: Type): Constructor => {
  const constructors: Constructor[] = [];
  const datatype: Datatype = { kind: 'datatype', name: `box of ${typeName(item)}`, constructors };
  return constructors[constructors.push({ name: 'box', datatype, fields: [{ name: 'item', type: item }] }) - 1];
});

/** Z3 proves false facts about slices of a sequence of sequences. So an item that is a sequence is wrapped in a datatype. */
export function boxOf(item: Type): Constructor | undefined {
  return item.kind === 'seq' ? boxes(item) : undefined;
}

/** Names and declares the sorts and functions of one script. */
export class Symbols {
  private readonly names = new Map<object, string>();

  readonly words: WordIntegers;

  /** With `bits`, words are bit-vectors. */
  constructor(
    private readonly commands: string[],
    private readonly bits = false,
  ) {
    this.words = new WordIntegers(commands);
  }

  /** A serial number after the user's name keeps it apart from all others and from the solver's own. */
  name(owner: object, stem: string): string {
    return this.names.get(owner) ?? this.call(owner, `${escaped(stem)}$${this.names.size}`);
  }

  private call(owner: object, name: string): string {
    this.names.set(owner, name);
    return name;
  }

  has(owner: object): boolean {
    return this.names.has(owner);
  }

  sort(type: Type): string {
    switch (type.kind) {
      case 'bool':
        return 'Bool';
      case 'int':
        return 'Int';
      case 'word':
        return this.bits ? `(_ BitVec ${type.bits})` : this.words.sort(type);
      case 'set':
        return `(Array ${this.sort(type.element)} Bool)`;
      case 'map':
        return `(Array ${this.sort(type.key)} ${this.sort(type.value)})`;
      case 'seq':
        return `(Seq ${this.sort(boxOf(type.element)?.datatype ?? type.element)})`;
      case 'opaque':
        if (!this.has(type)) this.commands.push(`(declare-sort ${this.call(type, sortName(type, this.bits))} 0)`);
        return this.name(type, type.name);
      case 'datatype':
        if (!this.has(type)) this.declareDatatypes(type);
        return this.name(type, type.name);
    }
  }

  func(func: Func): string {
    if (!this.has(func)) {
      const signature = `(${func.inputs.map(({ type }) => this.sort(type)).join(' ')}) ${this.sort(func.result)}`;
      this.commands.push(`(declare-fun ${this.name(func, func.name)} ${signature})`);
    }
    return this.name(func, func.name);
  }

  /** The text of a constructor's value. */
  construct(variant: Constructor, args: readonly string[]): string {
    this.sort(variant.datatype);
    const name = this.name(variant, variant.name);
    const held = args.map((arg, index) => this.through(packingOf(variant, variant.fields[index])?.pack, arg));
    return held.length === 0 ? name : `(${name} ${held.join(' ')})`;
  }

  test(variant: Constructor, whole: string): string {
    this.sort(variant.datatype);
    return `((_ is ${this.name(variant, variant.name)}) ${whole})`;
  }

  field(variant: Constructor, field: Field, whole: string): string {
    this.sort(variant.datatype);
    return this.through(packingOf(variant, field)?.unpack, this.held(field, whole));
  }

  /** What a field of a declared datatype holds, which may be a handle. */
  held(field: Field, whole: string): string {
    return `(${this.name(field, field.name)} ${whole})`;
  }

  private through(func: Func | undefined, text: string): string {
    return func ? `(${this.func(func)} ${text})` : text;
  }

  /** Declares a datatype together with those that it is mutually recursive with. */
  private declareDatatypes(root: Datatype): void {
    const group = [...typesWithin([root])].filter(
      (type): type is Datatype => type.kind === 'datatype' && typesWithin([type]).has(root),
    );
    const heads = group.map((type) => `(${this.call(type, sortName(type, this.bits))} 0)`);
    const sortOf = (owner: Constructor, field: Field): string =>
      this.sort(packingOf(owner, field)?.handle ?? field.type);
    for (const owner of group.flatMap((type) => type.constructors))
      for (const field of owner.fields) sortOf(owner, field);
    const variant = (constructor: Constructor): string => {
      const name = this.call(constructor, `${escaped(constructor.name)}$${sortName(constructor.datatype, this.bits)}`);
      return `(${[name, ...constructor.fields.map((field) => `(${this.call(field, `${escaped(field.name)}$${name}`)} ${sortOf(constructor, field)})`)].join(' ')})`;
    };
    const bodies = group.map((type) => `(${type.constructors.map(variant).join(' ')})`);
    this.commands.push(`(declare-datatypes (${heads.join(' ')}) (${bodies.join(' ')}))`);
  }
}
