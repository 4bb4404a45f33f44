// Finds the modules of a program: the files that it imports `by` a script, each with all that it imports in turn.
import { groupedBy } from '../../core/lists.js';
import type { Module } from '../../lower/modules/module.js';
import { Diagnostics } from '../../source/diagnostic.js';
import { SourceFile } from '../../source/source.js';
import { EXCHANGES } from './elaborate/expressions.js';
import type * as ast from './syntax/ast.js';
import { reachedFrom, type Import, type Sources } from './syntax/load.js';

/** The files that lie in a module which one of these files imports. */
function provedApart(files: ReadonlySet<SourceFile>, imports: readonly Import[]): Set<SourceFile> {
  const own = imports.filter(({ span, by }) => by !== undefined && files.has(span.file));
  return new Set(own.flatMap(({ file }) => [...reachedFrom(file, imports)]));
}

/** Without recursion: a long chain of operators is a deep tree. */
function nodesOf(declarations: readonly ast.Decl[]): object[] {
  const nodes = new Set<object>(declarations);
  for (const node of nodes)
    for (const child of Object.values(node) as unknown[])
      if (typeof child === 'object' && child !== null && !('file' in child)) nodes.add(child);
  return [...nodes];
}

function functionsDeclared(decl: ast.Decl): readonly ast.Name[] {
  if (decl.kind === 'datatype') return decl.constructors.map(({ name }) => name);
  return decl.kind === 'const' ? decl.names : decl.kind === 'function' ? [decl.name] : [];
}

/** A declaration hides a built-in, or defines a domain, throughout the program. The script has proved the module without it. */
function refuseCapture({ files, root }: Module, declarations: readonly ast.Decl[], diagnostics: Diagnostics): void {
  const nodes = nodesOf(declarations.filter(({ span }) => files.has(span.file)));
  const applied = new Set((nodes as ast.Expr[]).map((node) => node.kind === 'apply' && node.name.text));
  const called = (nodes as Partial<ast.Call>[]).map(({ callee }) => callee?.text);
  const steps = ['cas', ...EXCHANGES.keys()].filter(
    (name) => called.includes(name) || (name !== 'cas' && applied.has(name)),
  );
  const domains = new Set((nodes as ast.VariableDecl[]).map(({ linear }) => linear?.domain?.text));
  const capturing = declarations
    .filter((decl) => !files.has(decl.span.file) && !('bound' in decl && decl.bound))
    .flatMap((decl) =>
      decl.kind === 'permissions'
        ? [decl.name].filter(({ text }) => domains.has(text))
        : decl.kind === 'proc' || decl.kind === 'action'
          ? [decl.name].filter(({ text }) => steps.includes(text))
          : functionsDeclared(decl).filter(({ text }) => applied.has(text) || steps.includes(text)),
    );
  for (const { text, span } of capturing)
    diagnostics.error(
      'name',
      span,
      `\`${text}\` would change the meaning of ${root.path}, which a script proves`,
      'pick another name',
    );
}

/** Those inside another module are left to that one's check. */
export function modulesOf({ files, imports, declarations }: Sources, diagnostics: Diagnostics): Module[] {
  const inside = provedApart(new Set(files), imports);
  const outermost = imports.filter(({ span, by }) => by !== undefined && !inside.has(span.file));
  return [...groupedBy(outermost, ({ file }) => file)].map(([root, named]) => {
    const own = reachedFrom(root, imports);
    const module = {
      root,
      files: own,
      nested: provedApart(own, imports),
      proofs: named.map(({ by, span }) => ({ path: by!, span })),
    };
    refuseCapture(module, declarations, diagnostics);
    // Nothing would keep the importer from writing the fields.
    for (const { span } of declarations.filter((decl) => decl.kind === 'record' && own.has(decl.span.file)))
      diagnostics.error(
        'unsupported',
        span,
        'a module that a script proves cannot declare a record',
        'declare a map for each field',
      );
    return module;
  });
}
