// What each command does, once its arguments are parsed. Each returns the exit status.
import { movers, type MoversOptions } from '../api/movers.js';
import { show, type ShowOptions } from '../api/show.js';
import { isStackOverflow, ProgramError, UsageError } from '../driver/errors.js';
import { formatMovers } from '../report/movers.js';
import { EXIT_STATUS, verdictOf } from '../report/report.js';
import { inert, printable, printableLines, toJson } from '../report/style.js';
import { formatFinding } from '../report/text.js';
import type { ProveOptions } from '../tui/prove.js';
import { colorsFor, exitOnSignals, print, StatusLine } from './terminal.js';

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

export function showCommand(path: string, options: ShowOptions): number {
  print(inert(printableLines(show(path, options))));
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
  try {
    await prove(path, options, colorsFor(process.stdout).color ?? false, exitOnSignals);
    return 0;
  } catch (error) {
    const status = isStackOverflow(error) ? await (await import('./relaunch.js')).withDeepStack() : undefined;
    if (status === undefined) throw error;
    return status;
  }
}
