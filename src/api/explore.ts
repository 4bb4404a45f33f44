import { withEnoughStack } from '../driver/deep-stack.js';
import { isStackOverflow, ProgramError } from '../driver/errors.js';
import { exploreProgram, openRunnable, type ExploreOptions } from '../driver/explore.js';
import { withPipeRead } from '../driver/pipes.js';
import type { Exploration } from '../report/exploration.js';

/** Searches the interleavings of a finite instance of a program, or of the program that a script names. */
export async function explore(path: string, given: ExploreOptions = {}): Promise<Exploration> {
  try {
    const options = withPipeRead(path, given);
    const here = (): Promise<Exploration> => exploreProgram(path, openRunnable(path, options), options);
    return await withEnoughStack(here, { name: 'explore', path, options });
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
