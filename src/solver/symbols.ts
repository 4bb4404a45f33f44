import type { Func } from '../program/program.js';
import { componentsOf, typesWithin, type Constructor, type Datatype, type Type } from '../program/types.js';

/** Names and declares the sorts and functions of one script. */
export class Symbols {
  private readonly names = new Map<object, string>();
  private readonly constructors = new Map<string, Constructor>();

  constructor(private readonly commands: string[]) {}

  /** A serial number after the user's name keeps it apart from all others and from the solver's own. */
  name(owner: object, stem: string): string {
    let name = this.names.get(owner);
    if (!name)
      this.names.set(
        owner,
        (name = `${stem.replace(/[^A-Za-z0-9_]/g, '_').replace(/^(?![A-Za-z])/, 'v')}$${this.names.size}`),
      );
    return name;
  }

  has(owner: object): boolean {
    return this.names.has(owner);
  }

  constructorNamed(name: string): Constructor | undefined {
    return this.constructors.get(name);
  }

  sort(type: Type): string {
    switch (type.kind) {
      case 'bool':
        return 'Bool';
      case 'int':
        return 'Int';
      case 'set':
        return `(Array ${this.sort(type.element)} Bool)`;
      case 'map':
        return `(Array ${this.sort(type.key)} ${this.sort(type.value)})`;
      case 'seq':
        return `(Seq ${this.sort(type.element)})`;
      case 'opaque':
        if (!this.has(type)) this.commands.push(`(declare-sort ${this.name(type, type.name)} 0)`);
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

  /** Declares a datatype together with those that it is mutually recursive with. */
  private declareDatatypes(root: Datatype): void {
    const group = [...typesWithin([root])].filter(
      (type): type is Datatype => type.kind === 'datatype' && typesWithin([type]).has(root),
    );
    const heads = group.map((type) => `(${this.name(type, type.name)} 0)`);
    for (const type of group.flatMap(componentsOf)) this.sort(type);
    const variant = (constructor: Constructor): string => {
      const name = this.name(constructor, constructor.name);
      this.constructors.set(name, constructor);
      return `(${[name, ...constructor.fields.map((field) => `(${this.name(field, field.name)} ${this.sort(field.type)})`)].join(' ')})`;
    };
    const bodies = group.map((type) => `(${type.constructors.map(variant).join(' ')})`);
    this.commands.push(`(declare-datatypes (${heads.join(' ')}) (${bodies.join(' ')}))`);
  }
}
