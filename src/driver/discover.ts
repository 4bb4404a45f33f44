// Which files a list of paths stands for.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { loadSources, readSource, resolveImport, type Overlay } from '../front/lam/syntax/load.js';
import { parseProgram } from '../front/lam/syntax/parser.js';
import { Diagnostics } from '../source/diagnostic.js';
import { canonicalPath } from '../source/files.js';
import { extensionOf, FRONT_ENDS, isForeign } from './open.js';
import { openScript } from './script.js';

export const EXTENSIONS = ['.lam', '.proof', ...FRONT_ENDS.keys()];

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function filesIn(folder: string, visited: Set<string>): string[] {
  if (visited.has(canonicalPath(folder))) return [];
  visited.add(canonicalPath(folder));
  let names: string[];
  try {
    names = readdirSync(folder).sort();
  } catch {
    // It stays in the list, so that it is reported and not passed over.
    return [folder];
  }
  return names
    .filter((name) => !name.startsWith('.') && name !== 'node_modules')
    .map((name) => join(folder, name))
    .flatMap((path) =>
      isFolder(path) ? filesIn(path, visited) : EXTENSIONS.includes(extensionOf(path)) ? [path] : [],
    );
}

/** The other files that checking this one covers. */
function namedBy(path: string, overlay?: Overlay): string[] {
  try {
    const program = extensionOf(path) === '.proof' ? openScript(path, { sources: overlay }).programPath : path;
    const ignored = new Diagnostics();
    const root = isForeign(program) ? undefined : readSource(program, ignored, overlay);
    const files = root?.text.includes('import')
      ? loadSources(root, ignored, overlay).files.map((file) => file.path)
      : [program];
    return files.filter((file) => file !== path).map(canonicalPath);
  } catch {
    // Checking the file meets the same fault, and reports it.
    return [];
  }
}

/** The paths, with each folder replaced by the source files in it. */
export function filesUnder(paths: readonly string[]): string[] {
  return paths.flatMap((path) => (isFolder(path) ? filesIn(path, new Set()) : [path]));
}

function importsOf(path: string): string[] {
  try {
    if (extensionOf(path) === '.proof') return [openScript(path, {}).programPath];
    const ignored = new Diagnostics();
    const file = isForeign(path) ? undefined : readSource(path, ignored);
    const declarations = file?.text.includes('import') ? parseProgram(file, ignored) : [];
    return declarations.flatMap((decl) =>
      decl.kind === 'import' ? [decl.path, decl.by ?? []].flat().map((name) => resolveImport(path, name)) : [],
    );
  } catch {
    // Checking the file meets the same fault, and reports it.
    return [];
  }
}

/** Every file that a check of these paths tries to read, whether or not it exists. */
export function inputsOf(paths: readonly string[]): string[] {
  const inputs = new Set(filesUnder(paths));
  const read = new Set<string>();
  for (const path of inputs) {
    if (read.has(canonicalPath(path))) continue;
    read.add(canonicalPath(path));
    for (const imported of importsOf(path)) inputs.add(imported);
  }
  return [...inputs];
}

/** In a folder, a file that another one names is checked through that one alone. A folder without files stands for itself. */
export function discover(paths: readonly string[], overlay?: Overlay): string[] {
  const found = paths.flatMap((path) => {
    const inside = isFolder(path) ? filesIn(path, new Set()) : [];
    return inside.length > 0 ? inside.map((file) => ({ path: file, asked: false })) : [{ path, asked: true }];
  });
  const allAsked = found.every(({ asked }) => asked);
  const names = new Map(found.map(({ path }) => [path, allAsked ? [] : namedBy(path, overlay)]));
  const named = new Set([...names.values()].flat());
  const roots = new Set(found.filter(({ path, asked }) => asked || !named.has(canonicalPath(path))));
  // The files of an import cycle all name each other, and must not all be left out.
  const covered = new Set([...roots].flatMap(({ path }) => names.get(path)!));
  const seen = new Set<string>();
  return found
    .filter((file) => roots.has(file) || !covered.has(canonicalPath(file.path)))
    .map(({ path }) => path)
    .filter((path) => !seen.has(canonicalPath(path)) && seen.add(canonicalPath(path)));
}
