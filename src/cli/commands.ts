// What each command does, once its arguments are parsed. Each returns the exit status.
import { movers, type MoversOptions } from '../api/movers.js';
import { show, type ShowOptions } from '../api/show.js';
import { withEnoughStack } from '../driver/deep-stack.js';
import { isStackOverflow, ProgramError, UsageError } from '../driver/errors.js';
import type { ExploreOptions } from '../driver/explore.js';
import { EXPLORE_STATUS, type SavedSchedule } from '../report/exploration.js';
import { formatMovers } from '../report/movers.js';
import { EXIT_STATUS, verdictOf } from '../report/report.js';
import { inert, printable, printableLines, toJson } from '../report/style.js';
import { formatExploration, formatFinding } from '../report/text.js';
import { readText, UnreadableFile } from '../source/files.js';
import type { ProveOptions } from '../tui/prove.js';
import { writeOutput } from './output.js';
import { colorsFor, print, StatusLine } from './terminal.js';

export { checkCommand } from './check.js';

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
        ? `error: ${inert(printable(error.message))}\n`
        : 'error[limit]: the program is nested too deeply\n',
    );
    return EXIT_STATUS.invalid;
  }
}

export async function explainCommand(code: string | undefined): Promise<number> {
  const { explain } = await import('./explain.js');
  print(explain(code, colorsFor(process.stdout)));
  return 0;
}

export async function showCommand(path: string, options: ShowOptions): Promise<number> {
  print(printableLines(await withEnoughStack(() => show(path, options), 'show', path, options)));
  return 0;
}

export async function moversCommand(path: string, options: MoversOptions & { json?: boolean }): Promise<number> {
  const status = new StatusLine();
  status.set('comparing pairs of actions');
  const layers = await movers(path, options).finally(() => status.stop());
  print(options.json ? toJson({ version: 1, layers }) : inert(formatMovers(layers, colorsFor(process.stdout))));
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
  const { parseSchedule } = await import('../driver/explore.js');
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
    json
      ? toJson({ version: 1, files: [exploration] })
      : `${formatExploration(exploration, colorsFor(process.stdout))}\n`,
  );
  if (save && exploration.schedule)
    writeOutput(save, `${JSON.stringify(exploration.schedule).replace(/\{"thread"/g, '\n$&')}\n`);
  return EXPLORE_STATUS[exploration.verdict];
}
