// What each command does, once its arguments are parsed. Each returns the exit status.
import { checkOn } from '../api/check.js';
import { withEnoughStack } from '../api/deep-stack.js';
import { withPool } from '../api/open.js';
import { isStackOverflow, ProgramError, UsageError } from '../api/errors.js';
import type { ExploreOptions } from '../api/explore.js';
import { EXPLORE_STATUS, type SavedSchedule } from '../report/exploration.js';
import { readText, UnreadableFile } from '../syntax/files.js';
import { whyUnwritable, writeAtomically } from '../syntax/write.js';
import { movers, type MoversOptions } from '../api/movers.js';
import { show, type ShowOptions } from '../api/show.js';
import { formatMovers } from '../report/movers.js';
import { EXIT_STATUS, exitStatus, verdictOf } from '../report/report.js';
import { printable } from '../report/style.js';
import { formatExploration, formatFile, formatFinding, formatSummary } from '../report/text.js';
import type { SolverOptions, SolverPool } from '../solver/pool.js';
import type { ProveOptions } from '../tui/prove.js';
import { colorsFor, StatusLine } from './terminal.js';

const print = (text: string): boolean => process.stdout.write(text);

/** Reports the errors that are the user's to mend. */
export async function guarded(command: () => Promise<number> | number): Promise<number> {
  try {
    return await command();
  } catch (error) {
    if (error instanceof ProgramError) {
      process.stderr.write(
        error.diagnostics.map((finding) => `${formatFinding(finding, colorsFor(process.stderr))}\n`).join('\n'),
      );
      return EXIT_STATUS[verdictOf(error.diagnostics)];
    }
    if (!(error instanceof UsageError) && !isStackOverflow(error)) throw error;
    process.stderr.write(
      error instanceof UsageError
        ? `error: ${printable(error.message)}\n`
        : 'error[limit]: the program is nested too deeply\n',
    );
    return EXIT_STATUS.invalid;
  }
}

export async function checkCommand(
  paths: string[],
  options: SolverOptions & { json?: boolean; steps?: boolean; explore?: boolean },
  pool: SolverPool,
): Promise<number> {
  const status = new StatusLine();
  const colors = colorsFor(process.stdout);
  const report = await withPool(pool, () =>
    checkOn(pool, paths, {
      steps: options.steps,
      explore: options.explore,
      onProgress: ({ path, settled, obligations }) =>
        status.set(`${settled}/${obligations} obligations  ${printable(path)}`),
      onFile: (file) => {
        status.clear();
        if (!options.json) print(`${formatFile(file, colors)}\n`);
      },
    }),
  ).finally(() => status.stop());
  if (options.json) print(`${JSON.stringify(report, undefined, 2)}\n`);
  else if (report.files.length > 1) print(`${formatSummary(report, colors)}\n`);
  return exitStatus(report);
}

export async function showCommand(path: string, options: ShowOptions): Promise<number> {
  print(await withEnoughStack(() => show(path, options), 'show', path, options));
  return 0;
}

export async function moversCommand(path: string, options: MoversOptions & { json?: boolean }): Promise<number> {
  const status = new StatusLine();
  status.set('comparing pairs of actions');
  const layers = await movers(path, options).finally(() => status.stop());
  print(
    options.json
      ? `${JSON.stringify({ version: 1, layers }, undefined, 2)}\n`
      : formatMovers(layers, colorsFor(process.stdout)),
  );
  const wrong = layers.flatMap(({ actions }) => actions).filter(({ asDeclared }) => !asDeclared);
  return EXIT_STATUS[wrong.some(({ undecided }) => !undecided) ? 'failed' : wrong.length > 0 ? 'unknown' : 'verified'];
}

export async function proveCommand(path: string, options: ProveOptions): Promise<number> {
  const { prove } = await import('../tui/prove.js');
  await prove(path, options, colorsFor(process.stdout).color ?? false);
  return 0;
}

export interface ExploreFlags extends Omit<ExploreOptions, 'replay'> {
  readonly json?: boolean;
  readonly save?: string;
  readonly replay?: string;
  readonly timeout?: number;
  readonly maxMemory?: number;
}

async function readSchedule(path: string): Promise<SavedSchedule> {
  const { parseSchedule } = await import('../api/explore.js');
  try {
    return parseSchedule(readText(path), path);
  } catch (error) {
    throw error instanceof UnreadableFile ? new UsageError(`${path} ${error.message}`) : error;
  }
}

export async function exploreCommand(
  path: string,
  { json, save, replay, timeout, maxMemory, ...options }: ExploreFlags,
): Promise<number> {
  if (save && /\.(lam|proof|bpl)$/i.test(save))
    throw new UsageError(`--save would overwrite source; give it a name such as bug.json, not ${save}`);
  const { explore } = await import('../api/explore.js');
  const status = new StatusLine();
  const onProgress = (states: number, depth: number): void => status.set(`${states} states, depth ${depth}`);
  const settings = {
    ...options,
    seconds: timeout,
    megabytes: maxMemory,
    replay: replay === undefined ? undefined : await readSchedule(replay),
    onProgress,
  };
  const exploration = await explore(path, settings).finally(() => status.stop());
  print(
    `${json ? JSON.stringify({ version: 1, files: [exploration] }, undefined, 2) : formatExploration(exploration, colorsFor(process.stdout))}\n`,
  );
  try {
    if (save && exploration.schedule)
      writeAtomically(save, `${JSON.stringify(exploration.schedule).replace(/\{"thread"/g, '\n$&')}\n`);
  } catch (error) {
    throw new UsageError(`cannot write ${save}: ${whyUnwritable(error)}`);
  }
  return EXPLORE_STATUS[exploration.verdict];
}
