// What the formats that attach a finding to its source have in common.
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Finding, Place } from './finding.js';
import { aligned, printable } from './style.js';

/** The path from the working folder, with `/`. Nothing, if the file lies outside it. */
export function pathInProject(path: string): string | undefined {
  const parts = relative('.', resolve(path)).split(sep);
  return parts[0] === '..' || isAbsolute(parts.join(sep)) ? undefined : parts.join('/') || '.';
}

/** Whether the file is the user's, and not a library's. A code host shows annotations only on those. */
export function isOwn({ path, library }: Pick<Place, 'path' | 'library'>): boolean {
  return !library && !(pathInProject(path) ?? path).split(/[\\/]/).includes('node_modules');
}

/** The finding, placed in the user's own code. A place in a library becomes its first party. `checked` is the last resort. */
export function onOwnCode(finding: Finding, checked: string): Finding {
  if (isOwn(finding) || finding.path === checked) return finding;
  const own = finding.parties.find(isOwn);
  const start: Place = { path: checked, line: 1, column: 1, endLine: 1, endColumn: 1, source: [] };
  const { path, line, column, endLine, endColumn, source } = own ?? finding.importedAt ?? start;
  return {
    ...finding,
    ...{ path, library: false, line, column, endLine, endColumn, source },
    parties: [{ ...finding, label: 'the failure is here' }, ...finding.parties],
  };
}

/** The message, the counterexample and the help, without the source. */
export function linesOf({ message, details, help }: Finding): string[] {
  return [
    message,
    ...details.flatMap(({ heading, rows = [] }) => [heading, ...aligned(rows).map((row) => `  ${row}`)]),
    ...(help ? [`help: ${help}`] : []),
  ].map(printable);
}
