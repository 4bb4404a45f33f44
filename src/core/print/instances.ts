// An instance of a generic declaration is printed as a declaration of its own: `Option<int>` as `Option_int`.
import { Names } from '../names.js';
import type { Expr, Func, Variable } from '../program.js';
import { typeName, typesWithin, type Constructor, type Datatype, type OpaqueType, type Type } from '../types.js';
import { forEachExpr } from '../walk.js';

type Named = Constructor | Variable | Func;

const argumentsIn = (name: string): string => /<.*/.exec(name)?.[0] ?? '';
const flattened = (name: string): string => name.replace(/<|, /g, '_').replaceAll('>', '');

function instanceOf(value: Named): string {
  return 'datatype' in value ? argumentsIn(value.datatype.name) : ('instance' in value && value.instance) || '';
}

/** A script can use instances that its program has not. */
export function withInstances(
  declared: readonly (OpaqueType | Datatype)[],
  variables: readonly Variable[],
  functions: readonly Func[],
  exprs: readonly Expr[],
): (OpaqueType | Datatype)[] {
  const used = new Set([...variables, ...functions.flatMap(({ inputs }) => inputs)].map(({ type }) => type));
  const bodies = functions.flatMap(({ body, recursion }) => [body, recursion?.body, recursion?.measure]);
  for (const root of [...exprs, ...bodies.filter((body) => body !== undefined)])
    forEachExpr(root, (expr) => {
      for (const { type } of [expr, ...(expr.kind === 'binder' ? expr.variables : [])]) used.add(type);
    });
  const instances = [...typesWithin(used)]
    .filter((type) => type.kind === 'datatype')
    .filter(({ name }) => argumentsIn(name));
  return [...new Set([...declared, ...instances])];
}

/** What the source declares keeps its name, so the instances come last. */
export function declareValues(names: Names, types: readonly (OpaqueType | Datatype)[], values: readonly Named[]): void {
  const typeNames = Names.avoiding(types.map(({ name }) => name).filter((name) => !argumentsIn(name)));
  for (const type of types) if (argumentsIn(type.name)) names.lend(type, typeNames.declare(type, flattened(type.name)));
  for (const value of values) if (!instanceOf(value)) names.declare(value, value.name);
  for (const value of values) names.declare(value, flattened(value.name + instanceOf(value)));
}

export function printType(type: Type, names: Names): string {
  if (type.kind === 'map') return `map<${printType(type.key, names)}, ${printType(type.value, names)}>`;
  if (type.kind === 'set' || type.kind === 'seq') return `${type.kind}<${printType(type.element, names)}>`;
  return 'name' in type ? names.of(type) : typeName(type);
}
