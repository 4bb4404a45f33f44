// What the formats that attach a finding to its source have in common.
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Finding } from './finding.js';
import { aligned, printable } from './style.js';

/** The path from the working folder, with `/`. Nothing, if the file lies outside it. */
export function pathInProject(path: string): string | undefined {
  const parts = relative('.', resolve(path)).split(sep);
  return parts[0] === '..' || isAbsolute(parts.join(sep)) ? undefined : parts.join('/') || '.';
}

/** The message, the counterexample and the help, without the source. */
export function linesOf({ message, details, help }: Finding): string[] {
  return [
    message,
    ...details.flatMap(({ heading, rows = [] }) => [heading, ...aligned(rows).map((row) => `  ${row}`)]),
    ...(help ? [`help: ${help}`] : []),
  ].map(printable);
}
