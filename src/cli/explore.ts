// `laminar explore`.
import { UsageError } from '../driver/errors.js';
import type { ExploreOptions } from '../driver/explore.js';
import { isOutOfMemory } from '../driver/thread.js';
import { EXPLORE_DEFAULTS } from '../explore/defaults.js';
import { outOfTime } from '../explore/meter.js';
import { EXPLORE_STATUS, type Exploration, type SavedSchedule } from '../report/exploration.js';
import { toJson } from '../report/style.js';
import { formatExploration } from '../report/text.js';
import { readText, UnreadableFile } from '../source/files.js';
import { interruptibly } from './interruptible.js';
import { hasSourceName, writeOutput } from './output.js';
import { colorsFor, print, StatusLine } from './terminal.js';

// The search keeps its own time, but cannot look at the clock within one operation on a huge value.
const GRACE_MS = 2000;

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

/** `show` is given what stands at an interruption. */
async function searched(
  path: string,
  given: ExploreOptions,
  show: (partial: Exploration) => void,
): Promise<Exploration> {
  const { seconds = EXPLORE_DEFAULTS.seconds } = given;
  const status = new StatusLine(path);
  const overdue = new AbortController();
  let deadline: NodeJS.Timeout | undefined;
  let partial: Exploration = {
    path,
    verdict: 'incomplete',
    reason: 'it was interrupted',
    diagnostics: [],
    notes: [],
    stats: { states: 0, transitions: 0 },
  };
  const options: ExploreOptions = {
    ...given,
    signal: overdue.signal,
    onProgress: (states, depth) => status.set(`${states} states, depth ${depth}`),
    onPartial: (latest) => {
      partial = latest;
      if (deadline) return;
      status.set('searching');
      deadline = setTimeout(() => overdue.abort(), Math.min(seconds * 1000 + GRACE_MS, 2 ** 31 - 1));
    },
  };
  try {
    return await interruptibly<Exploration>({ name: 'explore', path, options }, status, () => show(partial));
  } catch (error) {
    if (overdue.signal.aborted) return { ...partial, reason: outOfTime(seconds) };
    if (isOutOfMemory(error)) return { ...partial, reason: 'it ran out of memory' };
    throw error;
  } finally {
    clearTimeout(deadline);
  }
}

export async function exploreCommand(
  path: string,
  { json, save, replay, timeout, maxMemory, ...options }: ExploreFlags,
): Promise<number> {
  if (save && hasSourceName(save))
    throw new UsageError(`--save would overwrite source; give it a name such as bug.json, not ${save}`);
  const show = (exploration: Exploration): void =>
    print(
      json
        ? toJson({ version: 1, files: [exploration] })
        : `${formatExploration(exploration, colorsFor(process.stdout))}\n`,
    );
  const schedule = replay === undefined ? undefined : await readSchedule(replay);
  const exploration = await searched(
    path,
    { ...options, seconds: timeout, megabytes: maxMemory, replay: schedule },
    show,
  );
  show(exploration);
  if (save && exploration.schedule)
    writeOutput(save, `${JSON.stringify(exploration.schedule).replace(/\{"thread"/g, '\n$&')}\n`);
  return EXPLORE_STATUS[exploration.verdict];
}
