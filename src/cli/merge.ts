import { merge } from '../api/merge.js';
import { UsageError } from '../driver/errors.js';
import type { Finding } from '../report/finding.js';
import { formatReport, type Format } from '../report/formats.js';
import { EXIT_STATUS, exitStatus, type FileReport, type Report } from '../report/report.js';
import { canonicalPath, readText, UnreadableFile } from '../source/files.js';
import { destinationOf, writeOutput } from './output.js';
import { colorsFor, print } from './terminal.js';

export interface MergeFlags {
  readonly format?: Format;
  readonly json?: boolean;
  readonly output?: string;
}

const isList = (value: unknown, test: (item: never) => boolean): boolean =>
  Array.isArray(value) && (value as never[]).every(test);
const isText = (value: unknown): boolean => typeof value === 'string';

function isFinding({ code, message, path, source, parties, details }: Finding): boolean {
  return [code, message, path].every(isText) && isList(source, isText) && [parties, details].every(Array.isArray);
}

function isFileReport({ path, verdict, assumptions, notes, diagnostics, stats, share }: FileReport): boolean {
  return (
    isText(path) &&
    Object.hasOwn(EXIT_STATUS, verdict) &&
    isList([...assumptions, ...notes], isText) &&
    isList(diagnostics, isFinding) &&
    [stats.obligations, stats.solverQueries, stats.cached].every(Number.isInteger) &&
    (!share?.content ||
      isList([...share.taken, share.allUnits, share.obligations, share.allObligations], Number.isInteger))
  );
}

function readReport(path: string): Report {
  try {
    const report = JSON.parse(readText(path)) as Report;
    const { index, count } = report.shard ?? { index: 1, count: 1 };
    if (report.version === 1 && [index, count].every(Number.isInteger) && isList(report.files, isFileReport))
      return report;
  } catch (error) {
    if (error instanceof UnreadableFile) throw new UsageError(`${path} ${error.message}`);
  }
  throw new UsageError(`${path} is not a report that \`laminar check --format json\` wrote`);
}

export function mergeCommand(paths: readonly string[], flags: MergeFlags): number {
  const { format, output } = destinationOf(flags, []);
  if (output !== undefined && paths.some((path) => canonicalPath(path) === canonicalPath(output)))
    throw new UsageError(`--output would overwrite the report ${output}`);
  const report = merge(paths.map(readReport));
  const showsText = format === 'text' || output !== undefined;
  print(formatReport(report, showsText ? colorsFor(process.stdout) : { format }));
  if (output !== undefined) writeOutput(output, formatReport(report, { format }));
  return exitStatus(report);
}
