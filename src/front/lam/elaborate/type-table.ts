import type { Draft } from '../../../core/program.js';
import {
  BOOL,
  INT,
  mapType,
  seqType,
  setType,
  THREAD,
  typeName,
  typesWithin,
  type Constructor,
  type Datatype,
  type Field,
  type OpaqueType,
  type Type,
} from '../../../core/types.js';
import { WORDS } from '../../../core/words.js';
import type { Diagnostics } from '../../../source/diagnostic.js';
import { count } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import { genericConstructor, GenericTypes, type DatatypeDecl } from './generic-types.js';
import { isConcrete, typeParameter } from './generics.js';
import { attempt, BROKEN, Namespace, Refusal, refuse, type TypeArguments, type Value } from './scope.js';

interface TypeMaker {
  readonly arity: number;
  make(args: Type[]): Type;
}

const fixed = (type: Type): TypeMaker => ({ arity: 0, make: () => type });

/** An outer scope, so that a program's own type hides a word. */
const WORD_NAMES = new Namespace<TypeMaker>();
for (const type of WORDS) WORD_NAMES.define(type.name, fixed(type));

/** The types that a program declares. Constructors go into `values`. */
export class TypeTable {
  readonly declared: (OpaqueType | Datatype)[] = [];
  private readonly names = new Namespace<TypeMaker>(WORD_NAMES);
  private readonly generics: GenericTypes;
  private readonly parameters = new Map<string, Type>();

  constructor(
    declarations: readonly ast.Decl[],
    private readonly values: Namespace<Value>,
    private readonly diagnostics: Diagnostics,
  ) {
    for (const type of [BOOL, INT, THREAD]) this.names.define(typeName(type), fixed(type));
    this.names.define('set', { arity: 1, make: ([element]) => setType(element) });
    this.names.define('seq', { arity: 1, make: ([element]) => seqType(element) });
    this.names.define('map', { arity: 2, make: ([key, value]) => mapType(key, value) });

    this.generics = new GenericTypes(
      diagnostics,
      (datatype, decl, types, faults) => this.fill(datatype, decl.constructors, new Namespace(), faults, types),
      (datatype) => isConcrete(datatype) && this.declared.push(datatype),
    );
    const generalChecks: (() => unknown)[] = [];
    const datatypes = new Map<Draft<Datatype>, ast.Decl & { kind: 'datatype' }>();
    const aliases: TypeMaker[] = [];
    for (const decl of declarations) {
      if (decl.kind === 'type' && decl.alias) {
        aliases.push(this.alias(decl.name, decl.alias));
        this.names.declareBy(diagnostics, decl.name, () => aliases.at(-1)!);
      } else if (decl.kind === 'datatype' && decl.parameters) {
        generalChecks.push(this.declareGeneric(decl, decl.parameters));
      } else if (decl.kind === 'type' || decl.kind === 'datatype' || decl.kind === 'record') {
        const name = decl.name.text;
        const type: OpaqueType | Datatype =
          decl.kind !== 'datatype' ? { kind: 'opaque', name } : { kind: 'datatype', name, constructors: [] };
        this.names.declareBy(diagnostics, decl.name, () => fixed(type));
        this.declared.push(type);
        if (decl.kind === 'datatype') datatypes.set(type as Datatype, decl);
      }
    }
    for (const checkForAllTypes of generalChecks) attempt(diagnostics, checkForAllTypes);
    for (const alias of aliases) attempt(diagnostics, () => alias.make([]));
    for (const [datatype, decl] of datatypes) this.fill(datatype, decl.constructors);
    if (!diagnostics.any)
      for (const [datatype, decl] of datatypes) attempt(diagnostics, () => checkRecursion(datatype, decl.name));
    for (const [datatype, decl] of this.generics.instances)
      if (!diagnostics.any) attempt(diagnostics, () => checkRecursion(datatype, decl.name));
  }

  /** A type for each parameter, of which nothing is known. No other type has its name. */
  anyTypes(parameters: readonly ast.Name[]): Type[] {
    return parameters.map(({ text }) => {
      if (!this.parameters.has(text)) {
        const taken = [...this.names.names(), ...[...this.parameters.values()].map((type) => typeName(type))];
        let name = text;
        while (taken.includes(name)) name += "'";
        this.parameters.set(text, typeParameter(name));
      }
      return this.parameters.get(text)!;
    });
  }

  /** Gives what checks the declaration, once all types have their names. */
  private declareGeneric(decl: DatatypeDecl, parameters: readonly ast.Name[]): () => unknown {
    const maker = this.names.declareBy(this.diagnostics, decl.name, () => ({
      arity: parameters.length,
      make: this.generics.declare(decl, () => this.anyTypes(parameters)),
    }));
    for (const variant of decl.constructors)
      attempt(this.diagnostics, () =>
        this.values.declare(variant.name, maker ? genericConstructor(decl, variant, maker.make) : BROKEN),
      );
    return () => maker?.make(this.anyTypes(parameters));
  }

  resolve(syntax: ast.TypeExpr, types?: TypeArguments): Type {
    const given = types?.get(syntax.name.text);
    const { arity, make } = given ? fixed(given) : this.names.lookup(syntax.name, 'type');
    if (arity !== syntax.args.length) {
      const example =
        arity === 0
          ? syntax.name.text
          : `${syntax.name.text}<${Array.from({ length: arity }, (_, at) => (at % 2 ? 'bool' : 'int')).join(', ')}>`;
      refuse(
        'type',
        syntax.span,
        `\`${syntax.name.text}\` takes ${count(arity, 'type argument')}`,
        `for example \`${example}\``,
      );
    }
    return make(syntax.args.map((arg) => this.resolve(arg, types)));
  }

  private alias(name: ast.Name, target: ast.TypeExpr): TypeMaker {
    let type: Type | undefined;
    let resolving = false;
    const make = (): Type => {
      if (resolving)
        refuse('type', name.span, `the alias \`${name.text}\` refers to itself`, 'a recursive type is a `datatype`');
      resolving = true;
      try {
        return (type ??= this.resolve(target));
      } finally {
        resolving = false;
      }
    };
    return { arity: 0, make: () => this.generics.resolving(make) };
  }

  private fill(
    datatype: Draft<Datatype>,
    constructors: readonly ast.Constructor[],
    values = this.values,
    diagnostics = this.diagnostics,
    types?: TypeArguments,
  ): void {
    const fieldTypes = new Map<string, Type>();
    const variants: Constructor[] = [];
    for (const { name, fields: syntax } of constructors) {
      const own = new Namespace<typeof BROKEN>();
      const field = (binding: ast.Binding): Field => {
        own.declare(binding.name, BROKEN);
        const type = this.resolve(binding.type, types);
        if ((fieldTypes.get(binding.name.text) ?? type) !== type) {
          refuse(
            'type',
            binding.name.span,
            `the field \`${binding.name.text}\` has two different types in \`${datatype.name}\``,
          );
        }
        fieldTypes.set(binding.name.text, type);
        return { name: binding.name.text, type };
      };
      values.declareBy(diagnostics, name, (): Value => {
        const fields = syntax.map((binding) => attempt(diagnostics, () => field(binding)));
        if (fields.includes(undefined)) throw new Refusal();
        variants.push({ name: name.text, datatype, fields: fields as Field[] });
        return { kind: 'constructor', variant: variants.at(-1)! };
      });
    }
    datatype.constructors = variants;
  }
}

function checkRecursion(datatype: Datatype, name: ast.Name): void {
  const within = [...typesWithin([datatype])];
  const keysOf = (type: Type): Type[] => (type.kind === 'set' ? [type.element] : type.kind === 'map' ? [type.key] : []);
  const container = within.find((type) => typesWithin(keysOf(type)).has(datatype));
  if (container) {
    const way = container.kind === 'set' ? 'members' : 'keys';
    refuse(
      'unsupported',
      name.span,
      `\`${datatype.name}\` contains itself through the ${way} of \`${typeName(container)}\``,
      `no type has as many values as it has ${container.kind === 'set' ? 'subsets' : 'maps from it'}; recurse through a \`seq\` or the values of a \`map\``,
    );
  }
  // A sequence or a set can be empty, but a map has a value at every key.
  const inhabited = new Set<Type>(within.filter((type) => type.kind !== 'datatype' && type.kind !== 'map'));
  for (let size = -1; size < inhabited.size;) {
    size = inhabited.size;
    for (const type of within) {
      if (type.kind === 'map' && inhabited.has(type.value)) inhabited.add(type);
      if (type.kind === 'datatype' && type.constructors.some((c) => c.fields.every((f) => inhabited.has(f.type))))
        inhabited.add(type);
    }
  }
  if (!inhabited.has(datatype)) {
    refuse(
      'type',
      name.span,
      `\`${datatype.name}\` has no finite value`,
      'add a constructor that does not recurse, such as `Nil`',
    );
  }
}
