// `import "m.lam" as a;` reads the module afresh, and puts `a.` before all that it declares.
import type { Diagnostics } from '../../../source/diagnostic.js';
import type { SourceFile } from '../../../source/source.js';
import type { Decl, Instance } from '../syntax/ast.js';
import { bind } from './bind.js';
import { declaredBy, isName, mentionsIn, nodesOf, reaches, spacesIn } from './names.js';

/** A local that shadows a top-level name is renamed with it, so no scope has to be known. */
function rename(declarations: readonly Decl[], alias: string): void {
  const spaces = spacesIn(declarations);
  for (const mention of mentionsIn(declarations)) {
    const { name, role } = mention;
    if (role === 'domain' || name.text.includes('.') || reaches(mention, spaces.get(name.text)))
      Object.assign(name, { text: `${alias}.${name.text}` });
  }
}

/**
 * Changes the declarations in place. `scripted` has the files that a script proves: src/lower/modules has to see their exports.
 */
export function instantiate(
  declarations: readonly Decl[],
  instance: Instance,
  scripted: ReadonlySet<SourceFile>,
  diagnostics: Diagnostics,
): Decl[] {
  const procedures = declarations.filter((decl) => decl.kind === 'proc');
  const main = procedures.find(({ name }) => name.text === 'main');
  if (main) {
    const message = `${main.span.file.path} has a \`main\`, so it is a whole program`;
    diagnostics.error('type', instance.name.span, message, 'move `main` to a file of its own');
  }
  rename(declarations, instance.name.text);
  const top = procedures.reduce((most, { layers }) => Math.max(most, layers?.high ?? 1), 1);
  const linked = declarations.map((decl): Decl => {
    const { span } = decl;
    if (scripted.has(span.file)) return decl;
    if (decl.kind === 'proc' && decl.modifier === 'export') return { ...decl, modifier: undefined };
    // Without a layer, they would move up to the importer's.
    if (decl.kind === 'invariant' || decl.kind === 'rely')
      return { ...decl, layers: decl.layers ?? { low: top, high: top, span } };
    return decl;
  });
  return bind(linked, instance, scripted.size > 0, diagnostics);
}

/** A top-level name can be qualified, so that the state of a script prints as source. No other can. */
export function refuseQualifiedLocals(decl: Decl, diagnostics: Diagnostics): void {
  const top = new Set(declaredBy(decl).map(({ name }) => name));
  const inner = nodesOf(decl).flatMap((node) =>
    node.kind === 'let' || (node.kind === undefined && !('args' in node)) ? [node.name, node.key] : [node.label],
  );
  for (const name of inner.filter(isName))
    if (name.text.includes('.') && !top.has(name))
      diagnostics.error(
        'name',
        name.span,
        `\`${name.text}\` cannot be declared here: only a top-level name has a \`.\``,
      );
}

/** The importer adds nothing to an instance. */
export function refuseIntrusion(
  written: readonly Decl[],
  instances: ReadonlyMap<string, unknown>,
  diagnostics: Diagnostics,
): void {
  for (const { name } of written.flatMap(declaredBy)) {
    const [first, second] = name.text.split('.');
    if (second && instances.has(first))
      diagnostics.error(
        'name',
        name.span,
        `\`${name.text}\` cannot be declared: \`${first}\` is an instance`,
        'pick another name',
      );
  }
}

/** An instance means what its module means alone. So a name that it does not declare is a built-in, and stays one. */
export function refuseCapture(inside: readonly Decl[], outside: readonly Decl[], diagnostics: Diagnostics): void {
  const spaces = spacesIn(outside);
  for (const decl of inside) {
    const mentions = mentionsIn(decl);
    const bound = new Set(mentions.flatMap(({ name, role }) => (role === 'binder' ? [name.text] : [])));
    for (const mention of mentions) {
      const { name, role } = mention;
      const isLocal = role !== 'applied' && role !== 'callee' && bound.has(name.text);
      if (isLocal || !reaches(mention, spaces.get(name.text))) continue;
      const rival = outside.flatMap(declaredBy).find((one) => one.name.text === name.text)!;
      diagnostics.error(
        'name',
        rival.name.span,
        `\`${name.text}\` would change the meaning of ${decl.span.file.path}, which does not declare it`,
        'pick another name. To pass it to the module, declare it there without a definition, and bind it by `with`',
        [{ span: name.span, label: 'used here' }],
      );
    }
  }
}
