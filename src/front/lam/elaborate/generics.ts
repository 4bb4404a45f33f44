// Generic declarations. Each list of type arguments makes an ordinary type or function, when it is first asked for.
import { typeName, type OpaqueType, type Type } from '../../../core/types.js';
import type * as ast from '../syntax/ast.js';
import { Namespace, refuse, type TypeArguments } from './scope.js';

/** How much deeper the arguments of a declaration may get while it uses itself. */
const MAX_GROWTH = 8;

const origins = new WeakMap<Type, { readonly name: string; readonly args: readonly Type[] }>();
const parameters = new WeakSet<Type>();

export function noteInstance(type: Type, name: string, args: readonly Type[]): void {
  origins.set(type, { name, args });
}

/** The type as a name that is applied to types, if it is written so. */
export function originOf(type: Type): { readonly name: string; readonly args: readonly Type[] } | undefined {
  if (type.kind === 'map') return { name: type.kind, args: [type.key, type.value] };
  return type.kind === 'set' || type.kind === 'seq' ? { name: type.kind, args: [type.element] } : origins.get(type);
}

/** Stands for any type, in the one instance in which a generic declaration is checked. */
export function typeParameter(name: string): OpaqueType {
  const type: OpaqueType = { kind: 'opaque', name };
  parameters.add(type);
  return type;
}

/** Whether a program can have values of the type. */
export function isConcrete(type: Type): boolean {
  return !parameters.has(type) && (originOf(type)?.args ?? []).every(isConcrete);
}

const depthOf = (args: readonly Type[]): number =>
  Math.max(0, ...args.map((arg) => 1 + depthOf(originOf(arg)?.args ?? [])));

export const spelled = (args: readonly Type[]): string => `<${args.map(typeName).join(', ')}>`;

/** The declarations whose instances have led to this one, each with the depth of its first arguments. */
export type Lineage = ReadonlyMap<object, number>;

export class Instances<Made> {
  private readonly made: { readonly args: readonly Type[]; readonly instance: Made }[] = [];

  constructor(
    private readonly name: ast.Name,
    private readonly parameters: readonly ast.Name[],
  ) {
    const own = new Namespace<true>();
    for (const parameter of parameters) own.declare(parameter, true);
  }

  find(args: readonly Type[]): Made | undefined {
    return this.made.find((known) => known.args.every((arg, index) => arg === args[index]))?.instance;
  }

  add(args: readonly Type[], outer: Lineage, make: (types: TypeArguments, lineage: Lineage) => Made): Made {
    const first = outer.get(this) ?? depthOf(args);
    if (depthOf(args) > first + MAX_GROWTH)
      refuse(
        'type',
        this.name.span,
        `\`${this.name.text}\` uses itself at ever larger types`,
        'inside its own declaration, give it its type parameters as they are',
      );
    const types = new Map(this.parameters.map(({ text }, index) => [text, args[index]]));
    const instance = make(types, new Map([...outer, [this, first]]));
    this.made.push({ args, instance });
    return instance;
  }
}
