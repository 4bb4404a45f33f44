import { BOOL, INT, mapType, typeName, type Datatype, type OpaqueType, type Type } from '../../../core/types.js';
import { count, guessAt } from '../../../source/words.js';
import { refuse } from '../../lam/elaborate/scope.js';
import { flagged, type Name, type TypeDecl, type TypeExpr } from './ast.js';
import { newerSyntax, unsupported } from './cursor.js';

// prettier-ignore
const NEWER_TYPES = [
  'Set', 'Map', 'One', 'Vec', 'Seq', 'Option', 'Loc', 'Cell', 'Node', 'Ref', 'Tag', 'Fraction', 'Lval', 'Lset', 'Lmap', 'Lheap',
];

/** Things by name, each declared once. */
export class Table<Entry> extends Map<string, Entry> {
  constructor(private readonly what: string) {
    super();
  }

  declare(name: Name, entry: Entry): Entry {
    if (this.has(name.text)) refuse('name', name.span, `the ${this.what} \`${name.text}\` is declared twice`);
    this.set(name.text, entry);
    return entry;
  }

  find({ text, span }: Name): Entry {
    return (
      this.get(text) ??
      refuse(
        'name',
        span,
        `there is no ${this.what} \`${text}\``,
        guessAt(span, text, () => this.keys()),
      )
    );
  }
}

export class Types {
  private readonly declarations = new Table<TypeDecl>('type');
  /** A type constructor gives one type for each list of arguments. */
  readonly instances = new Map<string, OpaqueType | Datatype>();
  private readonly expanding = new Set<TypeDecl>();

  declare(declaration: TypeDecl): void {
    if (flagged(declaration, 'datatype') && declaration.parameters.length > 0)
      unsupported(declaration.span, 'datatypes with parameters');
    this.declarations.declare(declaration.name, declaration);
  }

  /** A map with several keys is a map of maps. */
  resolve(type: TypeExpr, bound: ReadonlyMap<string, Type> = new Map()): Type {
    const inner = (part: TypeExpr): Type => this.resolve(part, bound);
    if (type.kind === 'map')
      return type.keys.reduceRight((value, key) => mapType(inner(key), value), inner(type.value));
    const { name: text, span } = type;
    const known = text === 'int' ? INT : text === 'bool' ? BOOL : bound.get(text);
    if (known) return known;
    if (/^(real|rmode|bv\d+|float\d+e\d+)$/.test(text)) unsupported(span, `the type \`${text}\``);
    if (NEWER_TYPES.includes(text) && type.args.length > 0 && !this.declarations.has(text))
      newerSyntax(span, `the library type \`${text}\``);
    const declaration = this.declarations.find({ text, span });
    const { parameters, synonym } = declaration;
    const args = type.args.map(inner);
    if (args.length !== parameters.length)
      refuse('type', span, `\`${text}\` takes ${count(parameters.length, 'type')}`);
    if (!synonym) {
      const name = args.length === 0 ? text : `${text}<${args.map(typeName).join(', ')}>`;
      if (!this.instances.has(name))
        this.instances.set(
          name,
          flagged(declaration, 'datatype') ? { kind: 'datatype', name, constructors: [] } : { kind: 'opaque', name },
        );
      return this.instances.get(name)!;
    }
    if (this.expanding.has(declaration)) refuse('type', span, `the type \`${text}\` is defined by itself`);
    this.expanding.add(declaration);
    try {
      return this.resolve(synonym, new Map(parameters.map((parameter, index) => [parameter.text, args[index]])));
    } finally {
      this.expanding.delete(declaration);
    }
  }
}
