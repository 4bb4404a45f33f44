import type { Diagnostics } from '../source/diagnostic.js';
import { checkLayers } from '../core/layer-rules.js';
import type { Program } from '../core/program.js';
import { translateTransactions } from './transactions/translate.js';
import { translateTso } from './tso/translate.js';

/** How the program is going to be proved. To `run`, it stays as it is: the explorer has the models built in. */
export type Purpose = 'layers' | 'script' | 'run';

/** A program on sequentially consistent memory, without transactions, that has all the runs of the source. */
export function translateMemory(program: Program, purpose: Purpose, diagnostics: Diagnostics): Program {
  if (purpose === 'run') return program;
  if (program.isolations?.length) return translateTransactions(program, purpose === 'layers', diagnostics);
  if (!program.tso) return program;
  const translated = translateTso(program, purpose === 'script', diagnostics);
  // Only now is it known at which layers the buffers exist.
  if (!diagnostics.any) checkLayers(translated, diagnostics);
  return translated;
}
