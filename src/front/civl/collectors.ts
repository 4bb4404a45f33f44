// Linear domains. Each is defined by its collectors: the functions that give the permissions of a value.
import { apply, generated, operation, ref } from '../../core/build.js';
import { refuse } from '../lam/elaborate/scope.js';
import type { Domain, Expr, Func, Linearity, Variable } from '../../core/program.js';
import { BOOL, setType, typeName, type Type } from '../../core/types.js';
import type { LinearMode } from '../lam/syntax/ast.js';
import { textOf } from './attributes.js';
import type { Attribute, Binding } from './boogie/ast.js';

const MODES: readonly string[] = ['linear', 'linear_in', 'linear_out'] satisfies LinearMode[];

export class Collectors {
  private readonly domains = new Map<string, { readonly domain: Domain; readonly byType: Map<Type, Func> }>();

  add(func: Func, mark: Attribute): void {
    const name = textOf(mark);
    const { inputs, result, span = mark.span } = func;
    if (inputs.length !== 1 || result.kind !== 'map' || result.value !== BOOL)
      return refuse('type', span, 'a collector takes one value, and returns a map to `bool`');
    if (!this.domains.has(name))
      this.domains.set(name, { domain: { name, permission: result.key }, byType: new Map() });
    const { domain, byType } = this.domains.get(name)!;
    const [{ type }] = inputs;
    if (domain.permission !== result.key)
      refuse('type', span, `the permissions of "${name}" are ${typeName(domain.permission)}`);
    if (byType.has(type)) refuse('name', span, `"${name}" already has a collector for ${typeName(type)}`);
    const [value, permission] = [generated('value', type, 'bound'), generated('permission', result.key, 'bound')];
    const args = [operation('select', BOOL, apply(func, [ref(value)]), ref(permission))];
    const body: Expr = {
      kind: 'binder',
      binder: 'set',
      variables: [permission],
      triggers: [],
      type: setType(result.key),
      args,
    };
    byType.set(type, { name: `${func.name}_permissions`, inputs: [value], result: body.type, body });
  }

  linearityOf({ attributes, name, span }: Binding, type: Type, scope: Variable['scope']): Linearity | undefined {
    const mark = attributes.find((candidate) => MODES.includes(candidate.name));
    if (!mark) return undefined;
    if (mark.name !== 'linear' && scope !== 'input')
      refuse('type', mark.span, `only an input can be \`{:${mark.name}}\``);
    const { domain, byType } = this.domains.get(textOf(mark)) ?? {};
    const collector = byType?.get(type);
    if (domain && collector) return { mode: mark.name as LinearMode, domain, collector };
    const help = `declare a function with \`{:linear "${textOf(mark)}"}\` from ${typeName(type)} to its set of permissions`;
    return refuse('type', span, `no collector says which permissions \`${name.text}\` holds`, help);
  }
}
