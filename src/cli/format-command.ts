// `laminar fmt`.
import { format } from '../api/format.js';
import { withEnoughStack } from '../driver/deep-stack.js';
import { filesIn, isFolder } from '../driver/discover.js';
import { UsageError } from '../driver/errors.js';
import { isForeign } from '../driver/open.js';
import { printable } from '../report/style.js';
import { canonicalPath, readText } from '../source/files.js';
import { whyUnwritable, writeSource } from '../source/write.js';
import { guarded } from './commands.js';

const WOULD_CHANGE = 1;

/** A folder with nothing to format stands for itself, so that it is reported. */
function filesOf(path: string): string[] {
  const inside = isFolder(path) ? filesIn(path, new Set()).filter((file) => !isForeign(file)) : [];
  return inside.length > 0 ? inside : [path];
}

async function formatFile(path: string, check: boolean): Promise<number> {
  if (isFolder(path)) throw new UsageError(`found no .lam or .proof file in ${path}`);
  const text = await withEnoughStack(() => format(path), 'format', path, {});
  if (text === readText(path)) return 0;
  try {
    if (!check) writeSource(path, text);
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${whyUnwritable(error)}`);
  }
  process.stdout.write(`${printable(path)}: ${check ? 'not formatted' : 'formatted'}\n`);
  return check ? WOULD_CHANGE : 0;
}

export async function formatCommand(paths: string[], { check = false }: { check?: boolean }): Promise<number> {
  const seen = new Set<string>();
  let status = 0;
  for (const path of paths.flatMap(filesOf)) {
    if (seen.has(canonicalPath(path))) continue;
    seen.add(canonicalPath(path));
    status = Math.max(status, await guarded(() => formatFile(path, check)));
  }
  return status;
}
