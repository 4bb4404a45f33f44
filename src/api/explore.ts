import { withEnoughStack } from '../driver/deep-stack.js';
import { isStackOverflow, ProgramError } from '../driver/errors.js';
import { exploreProgram, openRunnable, type ExploreOptions } from '../driver/explore.js';
import type { Exploration } from '../report/exploration.js';

/** Searches the interleavings of a finite instance of a program, or of the program that a script names. */
export async function explore(path: string, options: ExploreOptions = {}): Promise<Exploration> {
  try {
    return await withEnoughStack(
      () => exploreProgram(path, openRunnable(path, options), options),
      'explore',
      path,
      options,
    );
  } catch (error) {
    const stats = { states: 0, transitions: 0 };
    if (isStackOverflow(error))
      return {
        path,
        verdict: 'incomplete',
        reason: 'the program or one of its values is nested too deeply',
        diagnostics: [],
        notes: [],
        stats,
      };
    if (!(error instanceof ProgramError)) throw error;
    return { path, verdict: 'invalid', diagnostics: error.diagnostics, notes: [], stats };
  }
}
