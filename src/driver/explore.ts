import { entryPoints, type Program } from '../core/program.js';
import { EXPLORE_DEFAULTS } from '../explore/defaults.js';
import { describeViolation } from '../explore/describe.js';
import { Instance, type Bounds } from '../explore/instance.js';
import { Machine } from '../explore/machine.js';
import { replay, scheduleOf, type ScheduleStep } from '../explore/schedule.js';
import { search, type SearchOptions } from '../explore/search.js';
import { Transitions } from '../explore/transitions.js';
import type { Exploration, SavedSchedule } from '../report/exploration.js';
import { findingOf } from '../report/finding.js';
import { modelOf } from '../report/model.js';
import { UsageError } from './errors.js';
import { extensionOf, openProgram, requireLayer, type ReadOptions } from './open.js';
import { openScript } from './script.js';

export interface ExploreOptions extends ReadOptions, Partial<Bounds>, Partial<SearchOptions> {
  /** Default: 1, the most concrete program. */
  readonly layer?: number;
  /** Runs this schedule, within its own bounds, in place of a search. */
  readonly replay?: SavedSchedule;
  /** Is given, from time to time, the result that stands if the search is stopped now. */
  readonly onPartial?: (exploration: Exploration) => void;
}

const NEEDS_THREADS = 'some runs start more threads than the bounds allow; raise --threads to cover them';

export async function exploreProgram(path: string, program: Program, options: ExploreOptions): Promise<Exploration> {
  const given = Object.entries({ ...options, ...options.replay?.bounds }).filter(([, value]) => value !== undefined);
  const settings = { ...EXPLORE_DEFAULTS, ...(Object.fromEntries(given) as ExploreOptions) };
  const { threads, ops, values, layer } = settings;
  requireLayer(program, layer);
  const bounds = { threads, ops, values, layer };
  const base = {
    path,
    model: modelOf(program),
    bounds,
    diagnostics: [],
    notes: [],
    stats: { states: 0, transitions: 0 },
  };
  const reexecuted = (
    machine: Machine,
    steps: readonly ScheduleStep[],
  ): Pick<Exploration, 'verdict' | 'reason'> & Partial<Exploration> => {
    const { violation, executed, otherwise, world } = replay(machine, steps);
    if (!violation) return { verdict: 'incomplete', reason: otherwise };
    const schedule: SavedSchedule = { version: 1, bounds, aliased: machine.instance.aliased, steps };
    return {
      verdict: 'violation',
      diagnostics: [findingOf(describeViolation(violation, executed, machine, world))],
      schedule,
    };
  };
  const machineFor = (aliased: boolean): Machine => new Machine(new Instance(program, bounds, aliased), layer);
  const sayPartial = (stats: Exploration['stats']): void =>
    options.onPartial?.({ ...base, stats, verdict: 'incomplete', reason: 'it was interrupted' });
  const onProgress: SearchOptions['onProgress'] = (states, depth, transitions) => {
    sayPartial({ states, transitions });
    options.onProgress?.(states, depth, transitions);
  };
  sayPartial(base.stats);
  if (options.replay) return { ...base, ...reexecuted(machineFor(options.replay.aliased), options.replay.steps) };

  const attempt = async (aliased: boolean): Promise<Exploration | undefined> => {
    const transitions = new Transitions(machineFor(aliased), settings);
    const { found, incomplete, outside, noStart, ...stats } = await search(transitions, { ...settings, onProgress });
    if (noStart && !aliased) return undefined;
    if (found) {
      const result = reexecuted(transitions.machine, scheduleOf(transitions, found));
      if (result.verdict !== 'violation')
        throw new Error(`a violation did not recur when it was run again: ${result.reason}`);
      return { ...base, stats, ...result };
    }
    const notes = [
      ...(outside ? [NEEDS_THREADS] : []),
      ...(entryPoints(program).length === 0
        ? ['nothing runs: the program has neither `main` nor an `export proc`']
        : []),
    ];
    return {
      ...base,
      stats,
      notes,
      needsThreads: outside || undefined,
      verdict: incomplete ? 'incomplete' : 'none',
      reason: incomplete,
    };
  };
  // Named constants are taken to differ, unless the axioms rule that out.
  return (await attempt(false)) ?? (await attempt(true))!;
}

export function openRunnable(path: string, options: ReadOptions): Program {
  const script = extensionOf(path) === '.proof' ? openScript(path, options) : undefined;
  return openProgram(script?.programPath ?? path, { ...options, purpose: 'run' }, script?.header).program;
}

// Counted in states, so that the same is found on any machine. The time is only a backstop.
const BRIEF = { maxStates: 3_000, work: 150_000, seconds: 5, deadlocks: false };

/** The search that follows a failed check. The verdict does not depend on it, so nothing that goes wrong in it matters. */
export async function searchBriefly(
  path: string,
  { sources, signal }: ExploreOptions,
): Promise<Exploration | undefined> {
  let exploration: Exploration | undefined;
  try {
    const program = openRunnable(path, { sources });
    // Spawns count as threads, so a program with `par` may need more to get going at all.
    for (const threads of [2, 3, 4]) {
      const next = await exploreProgram(path, program, { ...BRIEF, threads, signal });
      if (exploration && next.verdict === 'incomplete') break;
      exploration = next;
      if (next.verdict !== 'none' || !next.needsThreads) break;
    }
  } catch {
    // What was found so far stands.
  }
  return exploration;
}

/** Reads the text of a file that `--save` wrote. */
export function parseSchedule(text: string, path: string): SavedSchedule {
  const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 0;
  const isStep = ({ thread, choices = [] }: ScheduleStep): boolean =>
    typeof thread === 'string' && choices.every((choice) => typeof choice === 'string');
  try {
    const schedule = JSON.parse(text) as SavedSchedule;
    const { threads, ops, values, layer } = schedule.bounds;
    if (
      schedule.version === 1 &&
      [threads, ops, values, layer].every(isCount) &&
      schedule.steps.length > 0 &&
      schedule.steps.every(isStep)
    )
      return schedule;
  } catch {
    // Reported below, like a file that is JSON of another shape.
  }
  throw new UsageError(`${path} is not a schedule that \`laminar explore --save\` wrote`);
}
