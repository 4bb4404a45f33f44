import type { Diagnostics } from '../../syntax/diagnostic.js';
import { checkLayers } from '../layer-rules.js';
import type { Program } from '../program.js';
import { translateTransactions } from './transactions.js';
import { translateTso } from './tso.js';

/** How the program is going to be proved. To `run`, it stays as it is: the explorer has the models built in. */
export type Purpose = 'layers' | 'script' | 'run';

/** A program on sequentially consistent memory, without transactions, that has all the runs of the source. */
export function translateMemory(program: Program, purpose: Purpose, diagnostics: Diagnostics): Program {
  if (purpose === 'run' || !(program.tso ?? program.isolations?.length)) return program;
  const translated = program.tso
    ? translateTso(program, purpose === 'script', diagnostics)
    : translateTransactions(program, purpose === 'layers', diagnostics);
  // Only now is it known at which layers the buffers exist, and where a transaction's invariants stand.
  if (!diagnostics.any) checkLayers(translated, diagnostics);
  return translated;
}
