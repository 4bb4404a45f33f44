import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Diagnostics } from '../../../source/diagnostic.js';
import { canonicalPath, readText, UnreadableFile, withinSize } from '../../../source/files.js';
import { packagePath } from '../../../source/installation.js';
import { MAX_INSTANCES } from '../../../source/limits.js';
import { SourceFile, type Span } from '../../../source/source.js';
import { instantiate, refuseCapture, refuseIntrusion, refuseQualifiedLocals } from '../instances/instantiate.js';
import { declaredBy } from '../instances/names.js';
import { qualifier } from '../instances/qualify.js';
import type { Decl, Instance } from './ast.js';
import { parseProgram } from './parser.js';

/** Texts that stand in for files on disk, by path. */
export type Overlay = Readonly<Record<string, string>>;

export interface Import {
  readonly span: Span;
  readonly file: SourceFile;
  /** The path of the script that proves the file. */
  readonly by?: string;
  readonly instance?: Instance;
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

/** The file, and all that these imports lead to from it. */
export function reachedFrom(file: SourceFile, imports: readonly Import[]): Set<SourceFile> {
  const files = new Set([file]);
  for (const importer of files)
    for (const { span, file: imported } of imports) if (span.file === importer) files.add(imported);
  return files;
}

/** The files that share one namespace: those of the program, or those of one instance. */
interface Unit {
  readonly prefix: string;
  readonly visited: Map<string, SourceFile>;
  readonly declarations: Decl[];
  /** Those that stand in its own files. */
  readonly written: Decl[];
  readonly instances: Map<string, Span>;
}

/** Parses a file and its imports. Each file counts once in the program, and once in each instance, however often it is imported. */
export function loadSources(root: SourceFile, diagnostics: Diagnostics, overlay: Overlay = {}): Sources {
  const files: SourceFile[] = [];
  const imports: Import[] = [];
  const chain: { readonly key: string; readonly path: string }[] = [];
  let instances = 0;
  let qualified = false;

  const visit = (file: SourceFile, unit: Unit): void => {
    const key = canonicalPath(file.path);
    unit.visited.set(key, file);
    files.push(file);
    chain.push({ key, path: file.path });
    const errorsBefore = diagnostics.all.length;
    const own = parseProgram(file, diagnostics);
    if (file === root && own.length === 0 && diagnostics.all.length === errorsBefore) {
      diagnostics.error('syntax', file.span(0), `${file.path} is empty: it declares nothing`);
    }
    for (const declaration of own) {
      refuseQualifiedLocals(declaration, diagnostics);
      if (declaration.kind !== 'import') {
        unit.declarations.push(declaration);
        unit.written.push(declaration);
        qualified ||= declaredBy(declaration).some(({ name }) => name.text.includes('.'));
        continue;
      }
      const { span, by, instance } = declaration;
      const target = instance ? unitFor(instance, unit) : unit;
      const imported = target && follow(resolveImport(file.path, declaration.path), span, target);
      if (!imported) continue;
      imports.push({ span, file: imported, by: by === undefined ? by : resolveImport(file.path, by), instance });
      if (!instance) continue;
      const inside = reachedFrom(imported, imports);
      const proved = imports.filter((one) => one.by !== undefined && inside.has(one.file));
      const scripted = new Set(proved.flatMap((one) => [...reachedFrom(one.file, imports)]));
      for (const decl of instantiate(finish(target), instance, scripted, diagnostics)) unit.declarations.push(decl);
    }
    chain.pop();
    if (unit.instances.size === 0 && !qualified) return;
    // A file sees the instances that it imports, and no others: what imports it cannot change what it means.
    const seen = reachedFrom(file, imports);
    const visible = unit.declarations.filter(({ span }) => seen.has(span.file));
    own.forEach(qualifier(visible.flatMap(declaredBy).map(({ name }) => name.text)));
  };

  const unitFor = ({ name }: Instance, outer: Unit): Unit | undefined => {
    const earlier = outer.instances.get(name.text);
    if (earlier) {
      const parties = [{ span: earlier, label: 'first declared here' }];
      diagnostics.error('name', name.span, `\`${name.text}\` names two instances`, 'pick another name', parties);
    } else if (++instances === MAX_INSTANCES + 1) {
      diagnostics.error('limit', name.span, `a program has at most ${MAX_INSTANCES} instances`);
    }
    outer.instances.set(name.text, earlier ?? name.span);
    return earlier || instances > MAX_INSTANCES ? undefined : emptyUnit(`${outer.prefix}${name.text}.`);
  };

  const finish = ({ prefix, declarations, written, instances: names }: Unit): Decl[] => {
    const inside = declarations.filter(({ span }) => span.file.qualifier !== prefix);
    refuseCapture(inside, written, diagnostics);
    refuseIntrusion(written, names, diagnostics);
    return declarations;
  };

  const follow = (path: string, span: Span, unit: Unit): SourceFile | undefined => {
    const key = canonicalPath(path);
    const start = chain.findIndex((link) => link.key === key);
    if (start >= 0) {
      const cycle = [...chain.slice(start), chain[start]].map((link) => link.path).join(' imports ');
      diagnostics.error('name', span, `import cycle: ${cycle}`, 'move what these files share into a file of its own');
    } else if (!unit.visited.has(key)) {
      const file = readSource(path, diagnostics, overlay, span);
      if (file) visit(new SourceFile(file.path, file.text, unit.prefix), unit);
    }
    return unit.visited.get(key);
  };

  const program = emptyUnit(root.qualifier);
  visit(root, program);
  return { root, files, declarations: finish(program), imports };
}

function emptyUnit(prefix: string): Unit {
  return { prefix, visited: new Map(), declarations: [], written: [], instances: new Map() };
}
