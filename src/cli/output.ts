// Files that a command is asked to write its results to.
import { accessSync, constants, fstatSync, rmSync, statSync, writeFileSync, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import { EXTENSIONS, inputsOf } from '../driver/discover.js';
import { UsageError } from '../driver/errors.js';
import { extensionOf } from '../driver/open.js';
import type { Format } from '../report/formats.js';
import { canonicalPath } from '../source/files.js';
import { targetOf, whyUnwritable, writeAtomically } from '../source/write.js';

function writing<Result>(path: string, work: (existing: Stats | undefined) => Result): Result {
  try {
    return work(statSync(path, { throwIfNoEntry: false }));
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`cannot write ${path}: ${whyUnwritable(error)}`);
  }
}

/** Whether the path is `-`, or another name for where standard output goes. */
export function isStandardOutput(path: string): boolean {
  const { dev, ino } = fstatSync(process.stdout.fd);
  return path === '-' || writing(path, (existing) => ino !== 0 && existing?.dev === dev && existing.ino === ino);
}

/** Whether the path, or the file that it links to, is named like a program or a script. */
export function hasSourceName(path: string): boolean {
  return writing(path, () => [path, targetOf(path)].some((name) => EXTENSIONS.includes(extensionOf(name))));
}

/** Refuses, before any work is done, a file that cannot be written or that is a source of `paths`. */
export function requireWritable(path: string, paths: readonly string[]): void {
  if (path === '') throw new UsageError('--output needs the name of a file');
  writing(path, (existing) => {
    const target = targetOf(path);
    if (existing?.isDirectory() || path.endsWith('/')) throw new UsageError(`cannot write ${path}: it is a folder`);
    if (hasSourceName(path) || (existing && inputsOf(paths).some((input) => canonicalPath(input) === target)))
      throw new UsageError(`--output would overwrite source; give it a name such as report.json, not ${path}`);
    if (existing) accessSync(path, constants.W_OK);
    if (existing && !existing.isFile()) return;
    // Only a real write meets a full disk.
    const probe = join(dirname(target), `.laminar.${process.pid}.tmp`);
    writeAtomically(probe, '\n');
    rmSync(probe);
  });
}

export function writeOutput(path: string, text: string): void {
  // Renaming would put a file in the place of a device or a pipe.
  writing(path, (existing) =>
    existing && !existing.isFile() ? writeFileSync(path, text) : writeAtomically(path, text),
  );
}

/** The form of a report, and the file that it goes to, if any. `paths` are the sources that it is about. */
export function destinationOf(
  {
    json,
    format = json ? 'json' : 'text',
    ...flags
  }: { readonly format?: Format; readonly json?: boolean; readonly output?: string },
  paths: readonly string[],
): { format: Format; output?: string } {
  if (json && format !== 'json') throw new UsageError(`--json and --format ${format} ask for different reports`);
  const output = flags.output === undefined || isStandardOutput(flags.output) ? undefined : flags.output;
  if (output !== undefined) requireWritable(output, paths);
  return { format, output };
}
