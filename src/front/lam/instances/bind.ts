// `with type T = int, const N = 8, function f = g` gives definitions to what a module leaves open.
import type { Diagnostics } from '../../../source/diagnostic.js';
import { didYouMean } from '../../../source/words.js';
import type { Argument, Decl, Expr, Instance, Name, VariableDecl } from '../syntax/ast.js';
import { declaredBy, mentionsIn, nodesOf } from './names.js';

/** The names that it declares without a definition. */
function openIn(decl: Decl): readonly Name[] {
  if (decl.kind === 'const') return decl.value ? [] : decl.names;
  return (decl.kind === 'type' && !decl.alias) || (decl.kind === 'function' && !decl.body) ? [decl.name] : [];
}

/** The definition stands where the importer wrote it, and so is no part of the module. */
function defined(decl: Decl, name: Name, argument: Argument): Decl {
  const { span } = argument;
  if (argument.kind === 'type') return { kind: 'type', name, alias: argument.type, span };
  if (argument.kind === 'const' && decl.kind === 'const')
    return { ...decl, names: [name], value: argument.value, span };
  if (argument.kind !== 'function' || decl.kind !== 'function') throw new Error('a binding of another kind');
  // No name of the importer can be spelt like these.
  const inputs = decl.inputs.map((input, index) => ({
    ...input,
    name: { text: `${index + 1}`, span: input.name.span },
  }));
  const args = inputs.map((input): Expr => ({ kind: 'name', name: input.name, span: argument.value.span }));
  return { ...decl, name, inputs, body: { kind: 'apply', name: argument.value, args, span }, bound: true, span };
}

/** The names, with those of all the types and functions that depend on them. */
function dependents(names: Iterable<string>, declarations: readonly Decl[]): (tree: object) => boolean {
  const found = new Set(names);
  const depends = (tree: object): boolean => mentionsIn(tree).some(({ name }) => found.has(name.text));
  const theory = declarations.filter((decl) => declaredBy(decl).some(({ space }) => /type|function/.test(space)));
  for (let size = -1; size < found.size;) {
    size = found.size;
    for (const decl of theory) {
      // `const M, N: int;` makes neither depend on the other.
      const parts = decl.kind === 'const' ? [decl.type, decl.value] : decl;
      if (depends(parts)) for (const { name } of declaredBy(decl)) found.add(name.text);
    }
  }
  return depends;
}

/** The type of a linear variable decides its domain and its permissions, and the script has counted on both. */
function refuseLinear(name: string, { span }: Argument, declarations: readonly Decl[], diagnostics: Diagnostics): void {
  const depends = dependents([name], declarations);
  const linear = nodesOf(declarations).find((node) =>
    node.kind === 'permissions' ? depends(node) : node.linear && depends(node.type as object),
  ) as Pick<VariableDecl, 'name'> | undefined;
  if (!linear) return;
  const message = `\`${name}\` cannot be bound: a script has proved the module, and permissions depend on this type`;
  diagnostics.error('unsupported', span, message, `use the type as \`${name}\``, [
    { span: linear.name.span, label: 'these' },
  ]);
}

/** The declarations have their qualified names. `scripted` says whether a script proves some of them. */
export function bind(
  declarations: readonly Decl[],
  { name: alias, bindings }: Instance,
  scripted: boolean,
  diagnostics: Diagnostics,
): Decl[] {
  const chosen = new Map<Name, Argument>();
  for (const argument of bindings) {
    const { kind, name } = argument;
    const open = declarations.filter((decl) => decl.kind === kind).flatMap(openIn);
    const found = open.find(({ text }) => text === `${alias.text}.${name.text}`);
    if (found && chosen.has(found)) diagnostics.error('name', name.span, `\`${name.text}\` is bound twice`);
    else if (found) chosen.set(found, argument);
    else {
      const known = open.map(({ text }) => text.slice(alias.text.length + 1));
      const help = didYouMean(name.text, known) ?? (known.length > 0 ? `it has ${known.join(', ')}` : undefined);
      diagnostics.error('name', name.span, `the module has no \`${kind} ${name.text}\` without a definition`, help);
    }
    if (found && scripted && kind === 'type') refuseLinear(found.text, argument, declarations, diagnostics);
  }
  if (chosen.size === 0) return [...declarations];

  const depends = dependents(
    [...chosen.keys()].map(({ text }) => text),
    declarations,
  );
  return declarations.flatMap((decl): Decl[] => {
    // It is now a claim about the importer's values, and the importer has not asked for it to be trusted.
    if (decl.kind === 'axiom' && depends(decl)) return [{ ...decl, owed: alias.span }];
    const bound = openIn(decl).filter((name) => chosen.has(name));
    if (bound.length === 0) return [decl];
    const rest = openIn(decl).filter((name) => !chosen.has(name));
    return [
      ...bound.map((name) => defined(decl, name, chosen.get(name)!)),
      ...(decl.kind === 'const' && rest.length > 0 ? [{ ...decl, names: rest }] : []),
    ];
  });
}
