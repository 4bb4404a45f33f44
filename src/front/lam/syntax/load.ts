import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Diagnostics } from '../../../source/diagnostic.js';
import { canonicalPath, readText, UnreadableFile, withinSize } from '../../../source/files.js';
import { packagePath } from '../../../source/installation.js';
import { SourceFile, type Span } from '../../../source/source.js';
import type { Decl } from './ast.js';
import { parseProgram } from './parser.js';

/** Texts that stand in for files on disk, by path. */
export type Overlay = Readonly<Record<string, string>>;

export interface Import {
  readonly span: Span;
  readonly file: SourceFile;
  /** The path of the script that proves the file. */
  readonly by?: string;
}

/** A program with all that it imports. */
export interface Sources {
  readonly root: SourceFile;
  readonly files: readonly SourceFile[];
  readonly declarations: readonly Decl[];
  readonly imports: readonly Import[];
}

/** One name for a file, however it was reached. */
export function resolveImport(importer: string, path: string): string {
  if (path.startsWith('std/')) return packagePath('lang', path.endsWith('.lam') ? path : `${path}.lam`);
  return isAbsolute(path) ? path : join(dirname(importer), path);
}

/** Reads a regular file. A failure is reported at `namedAt`, or else at the start of the file. */
export function readSource(
  path: string,
  diagnostics: Diagnostics,
  overlay: Overlay = {},
  namedAt?: Span,
): SourceFile | undefined {
  const under = (spelling: (path: string) => string): [string, string] | undefined =>
    Object.entries(overlay).find(([name]) => spelling(name) === spelling(path));
  // A text stands in for its file also where a symbolic link leads to it.
  const given = under(resolve) ?? under(canonicalPath);
  try {
    return new SourceFile(path, given ? withinSize(given[1].replace(/^\ufeff/, '')) : readText(path, true));
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    diagnostics.error(error.code, namedAt ?? new SourceFile(path, '').span(0), `${path} ${error.message}`);
    return undefined;
  }
}

/** Parses a file and its imports. Each file counts once, however often it is imported. */
export function loadSources(root: SourceFile, diagnostics: Diagnostics, overlay: Overlay = {}): Sources {
  const files: SourceFile[] = [];
  const declarations: Decl[] = [];
  const imports: Import[] = [];
  const visited = new Map<string, SourceFile>();
  const chain: { readonly key: string; readonly path: string }[] = [];

  const visit = (file: SourceFile): void => {
    const key = canonicalPath(file.path);
    visited.set(key, file);
    files.push(file);
    chain.push({ key, path: file.path });
    const errorsBefore = diagnostics.all.length;
    const own = parseProgram(file, diagnostics);
    if (file === root && own.length === 0 && diagnostics.all.length === errorsBefore) {
      diagnostics.error('syntax', file.span(0), `${file.path} is empty: it declares nothing`);
    }
    for (const declaration of own) {
      if (declaration.kind !== 'import') {
        declarations.push(declaration);
        continue;
      }
      const { span, by } = declaration;
      const imported = follow(resolveImport(file.path, declaration.path), span);
      if (imported) imports.push({ span, file: imported, by: by === undefined ? by : resolveImport(file.path, by) });
    }
    chain.pop();
  };

  const follow = (path: string, span: Span): SourceFile | undefined => {
    const key = canonicalPath(path);
    const start = chain.findIndex((link) => link.key === key);
    if (start >= 0) {
      const cycle = [...chain.slice(start), chain[start]].map((link) => link.path).join(' imports ');
      diagnostics.error('name', span, `import cycle: ${cycle}`, 'move what these files share into a file of its own');
    } else if (!visited.has(key)) {
      const file = readSource(path, diagnostics, overlay, span);
      if (file) visit(file);
    }
    return visited.get(key);
  };

  visit(root);
  return { root, files, declarations, imports };
}
