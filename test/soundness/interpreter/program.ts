// The declarations of a program by name, and the values of its types in one instance.
import { product, type Choose } from './choices.js';
import type * as Ast from './syntax.js';
import { Data, SetValue, MAIN, Mapping, NOBODY, opaqueNamed, Seq, Skip, threadNamed, type Value } from './values.js';

/** As for `laminar explore`. */
export interface Bounds {
  readonly threads: number;
  readonly ops: number;
  readonly values: number;
  readonly layer: number;
}

export interface Global extends Ast.VariableDecl {
  readonly value?: Ast.Expr;
  readonly guard?: Ast.Guard;
}

export type Callable = Ast.ProcDecl | Ast.ActionDecl;

export const upTo = (length: number) => Array.from({ length }, (_, index) => index);

export const layerOf = (procedure: Ast.ProcDecl) => procedure.layers?.high ?? 1;

export class Program {
  readonly globals = new Map<string, Global>();
  readonly constants = new Map<string, { type: Ast.TypeExpr; value?: Ast.Expr }>();
  readonly functions = new Map<string, Ast.FunctionDecl>();
  readonly callables = new Map<string, Callable>();
  readonly constructors = new Map<string, Ast.Constructor>();
  readonly datatypes = new Map<string, readonly Ast.Constructor[]>();
  /** The axioms and the `init` formulas. */
  readonly assumptions: Ast.Expr[] = [];
  readonly procedures: Ast.ProcDecl[] = [];
  readonly tso: boolean;
  private readonly aliases = new Map<string, Ast.TypeExpr>();
  private readonly domains = new Map<Ast.TypeExpr, Value[] | undefined>();

  constructor(
    declarations: readonly Ast.Decl[],
    readonly bounds: Bounds,
  ) {
    this.tso = declarations.some((one) => one.kind === 'memory' && one.model === 'tso');
    for (const one of declarations) {
      if (one.kind === 'var')
        one.variables.forEach((variable, index) =>
          this.globals.set(variable.name.text, { ...variable, value: one.values[index], guard: one.guard }),
        );
      if (one.kind === 'const') for (const { text } of one.names) this.constants.set(text, one);
      if (one.kind === 'function') this.functions.set(one.name.text, one);
      if (one.kind === 'function' && !one.body) this.constants.set(one.name.text, { type: one.result });
      if (one.kind === 'proc' || one.kind === 'action') this.callables.set(one.name.text, one);
      if (one.kind === 'proc') this.procedures.push(one);
      if (one.kind === 'axiom' || one.kind === 'init') this.assumptions.push(one.formula);
      if (one.kind === 'type' && one.alias) this.aliases.set(one.name.text, one.alias);
      if (one.kind !== 'datatype') continue;
      this.datatypes.set(one.name.text, one.constructors);
      for (const variant of one.constructors) this.constructors.set(variant.name.text, variant);
    }
  }

  /** Whether the variable is real, and so neither ghost nor hidden, at the layer that runs. */
  isReal({ layers }: Ast.VariableDecl, scope: 'global' | 'local') {
    const { layer } = this.bounds;
    return !layers || (layers.low < layer && (scope === 'local' || layer <= layers.high));
  }

  get realGlobals() {
    return [...this.globals.keys()].filter((name) => this.isReal(this.globals.get(name)!, 'global')).sort();
  }

  resolve(type: Ast.TypeExpr): Ast.TypeExpr {
    const alias = this.aliases.get(type.name.text);
    return alias ? this.resolve(alias) : type;
  }

  /** The type of a field of the datatype that has this constructor. */
  fieldType(constructor: string, field: string) {
    const variants = [...this.datatypes.values()].find((all) => all.some(({ name }) => name.text === constructor))!;
    return variants.flatMap(({ fields }) => fields).find(({ name }) => name.text === field)!.type;
  }

  /** The constants that name the first values of an opaque type. */
  private namesOf(opaque: string) {
    const named = [...this.constants].filter(
      ([name, { type, value }]) =>
        !value && !this.functions.get(name)?.inputs.length && this.resolve(type).name.text === opaque,
    );
    return named.map(([name]) => name);
  }

  /** The value of a constant without a definition. A function without one has the same value everywhere. */
  unknownConstant(name: string, choose: Choose): Value {
    const { type } = this.constants.get(name)!;
    const { text } = this.resolve(type).name;
    const opaque = !['bool', 'int', 'Thread', 'set', 'map', 'seq'].includes(text) && !this.datatypes.has(text);
    const nth = opaque ? this.namesOf(text).indexOf(name) : -1;
    return nth < 0 ? this.arbitrary(type, choose) : opaqueNamed(text, nth);
  }

  /** All values of the type, if it is finite in this instance. One thread more than can run stands for all others. */
  domain(type: Ast.TypeExpr): Value[] | undefined {
    if (!this.domains.has(type)) this.domains.set(type, undefined).set(type, this.enumerate(this.resolve(type)));
    return this.domains.get(type);
  }

  private enumerate({ name: { text } }: Ast.TypeExpr): Value[] | undefined {
    if (text === 'bool') return [false, true];
    if (['int', 'set', 'map', 'seq'].includes(text)) return undefined;
    if (text === 'Thread') return [NOBODY, MAIN, ...upTo(this.bounds.threads + 1).map((nth) => threadNamed(nth + 1))];
    const variants = this.datatypes.get(text);
    if (!variants) return upTo(this.namesOf(text).length + this.bounds.values).map((nth) => opaqueNamed(text, nth));
    if (variants.some(({ fields }) => fields.some((field) => !this.domain(field.type)))) return undefined;
    return variants.flatMap((variant) =>
      product(variant.fields.map((field) => this.domain(field.type)!)).map((fields) => construct(variant, fields)),
    );
  }

  constantMap(key: Ast.TypeExpr, value: Value) {
    const keys = this.domain(key);
    return keys ? new Mapping(keys.map((one) => [one, value])) : new Mapping([], value);
  }

  /** An arbitrary map has one value everywhere. An arbitrary set or sequence has one item at most. */
  arbitrary(given: Ast.TypeExpr, choose: Choose, within: readonly string[] = []): Value {
    const { name, args } = this.resolve(given);
    const inner = (type: Ast.TypeExpr) => this.arbitrary(type, choose, [...within, name.text]);
    if (name.text === 'int') return BigInt(choose(upTo(this.bounds.values)));
    if (name.text === 'map') return this.constantMap(args[0], inner(args[1]));
    if (name.text === 'set') return new SetValue(choose([false, true]) ? [inner(args[0])] : []);
    if (name.text === 'seq') return new Seq(choose([false, true]) ? [inner(args[0])] : []);
    const variants = this.datatypes.get(name.text);
    if (!variants) return choose(this.domain(given)!);
    if (within.length > 8) throw new Skip('a deeply recursive type');
    // Within itself, a recursive type has only its first constructor.
    const variant = within.includes(name.text) ? variants[0] : choose(variants);
    return construct(
      variant,
      variant.fields.map(({ type }) => inner(type)),
    );
  }

  /** What a partial operation gives outside its range. */
  unspecified(type: Ast.TypeExpr) {
    return this.arbitrary(type, (options) => options[0]);
  }
}

export function construct({ name, fields }: Ast.Constructor, values: readonly Value[]) {
  return new Data(name.text, new Map(fields.map((field, index) => [field.name.text, values[index]])));
}
