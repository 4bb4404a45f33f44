import { checkOn } from '../driver/check.js';
import type { CheckOptions } from '../driver/file.js';
import { withPool } from '../driver/open.js';
import type { Format } from '../report/formats.js';
import { exitStatus, type Report } from '../report/report.js';
import { printable, toJson } from '../report/style.js';
import { formatFile, formatSummary } from '../report/text.js';
import type { SolverPool } from '../solver/pool.js';
import { destinationOf, writeOutput } from './output.js';
import { colorsFor, print, StatusLine } from './terminal.js';

export interface CheckFlags extends CheckOptions {
  readonly format?: Format;
  readonly json?: boolean;
  readonly output?: string;
  readonly watch?: boolean;
}

async function render(report: Report, format?: Format): Promise<string> {
  return format === 'json' ? toJson(report) : (await import('../report/formats.js')).formatReport(report, { format });
}

async function checkOnce(
  paths: string[],
  { format, output, ...options }: CheckFlags,
  pool: SolverPool,
): Promise<number> {
  const status = new StatusLine();
  const colors = colorsFor(process.stdout);
  const showsText = format === 'text' || output !== undefined;
  const report = await checkOn(pool, paths, {
    ...options,
    suggest: true,
    onProgress: ({ path, settled, obligations }) =>
      status.set(`${settled}/${obligations} obligations  ${printable(path)}`),
    onFile: (file) => {
      status.clear();
      if (showsText && !options.signal?.aborted) print(`${formatFile(file, colors)}\n`);
    },
  }).finally(() => status.stop());
  options.signal?.throwIfAborted();
  print(showsText ? formatSummary(report, colors) : await render(report, format));
  if (output !== undefined) writeOutput(output, await render(report, format));
  return exitStatus(report);
}

export function checkCommand(paths: string[], flags: CheckFlags, pool: SolverPool): Promise<number> {
  return withPool(pool, async () => {
    const { format, output } = destinationOf(flags, paths);
    const once = (signal?: AbortSignal): Promise<number> =>
      checkOnce(paths, { ...flags, format, output, signal }, pool);
    if (!flags.watch) return once();
    const { watch } = await import('./watch.js');
    return watch(paths, (signal) => once(signal).finally(() => pool.cache?.save()));
  });
}
