// `laminar fmt`.
import { format } from '../api/format.js';
import { filesIn, isFolder } from '../driver/discover.js';
import { ProgramError, UsageError } from '../driver/errors.js';
import { isForeign, type ReadOptions } from '../driver/open.js';
import { withPipeRead } from '../driver/pipes.js';
import { readSource } from '../front/lam/syntax/load.js';
import { inert, printable } from '../report/style.js';
import { Diagnostics } from '../source/diagnostic.js';
import { canonicalPath } from '../source/files.js';
import { editSource, whyUnwritable } from '../source/write.js';
import { guarded } from './commands.js';
import { print } from './terminal.js';

const WOULD_CHANGE = 1;

/** A folder with nothing to format stands for itself, so that it is reported. */
function filesOf(path: string): string[] {
  const inside = isFolder(path) ? filesIn(path, new Set()).filter((file) => !isForeign(file)) : [];
  return inside.length > 0 ? inside : [path];
}

/** `named` says that the user gave this very path, which may then be a pipe. */
function formatFile(path: string, named: boolean, check: boolean): number {
  if (isFolder(path)) throw new UsageError(`found no .lam or .proof file in ${path}`);
  const diagnostics = new Diagnostics();
  const file = readSource(path, diagnostics, named ? withPipeRead<ReadOptions>(path, {}).sources : {});
  if (!file) throw new ProgramError(diagnostics.all);
  const text = format(path, { sources: { [path]: file.text } });
  if (text === file.text) return 0;
  try {
    if (!check) editSource(path, file.text, text);
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${whyUnwritable(error)}`);
  }
  print(inert(`${printable(path)}: ${check ? 'not formatted' : 'formatted'}\n`));
  return check ? WOULD_CHANGE : 0;
}

export async function formatCommand(paths: string[], { check = false }: { check?: boolean }): Promise<number> {
  const seen = new Set<string>();
  const named = new Set(paths);
  let status = 0;
  for (const path of paths.flatMap(filesOf)) {
    if (seen.has(canonicalPath(path))) continue;
    seen.add(canonicalPath(path));
    status = Math.max(status, await guarded(() => formatFile(path, named.has(path), check)));
  }
  return status;
}
