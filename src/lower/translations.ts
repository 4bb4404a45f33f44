// The translations from a source program to the core, in the order in which they run.
import { checkLayers } from '../core/layer-rules.js';
import { topLayer, type Program } from '../core/program.js';
import { validate, type Allowed } from '../core/validate/program.js';
import { Diagnostics } from '../source/diagnostic.js';
import { checkIndexes } from './arrays.js';
import { applyGuards } from './guards/apply.js';
import { yieldBelowTop } from './preemption.js';
import { translateRecords } from './records/translate.js';
import { surfaceOf, type Surface } from './surface.js';
import { isTransaction } from './transactions/transaction.js';
import { translateTransactions } from './transactions/translate.js';
import { translateTso } from './tso/translate.js';

/**
 * How the program is going to be proved. To `print` it or to `run` it, it keeps the code of its modules. To `run` it, it also
 * keeps its memory model: the explorer has those built in.
 */
export type Purpose = 'layers' | 'script' | 'print' | 'run';

interface Translation {
  readonly name: string;
  applies(surface: Surface, purpose: Purpose, program: Program): boolean;
  /** The result fails whenever the given program does, and has all its runs. */
  run(program: Program, purpose: Purpose, diagnostics: Diagnostics): Program;
  /** What the result may have. */
  readonly leaves: Allowed;
}

const SOURCE: Allowed = { sealed: isTransaction };
const CORE: Allowed = { gone: isTransaction, compoundSteps: true };

const TRANSLATIONS: readonly Translation[] = [
  {
    name: 'checking the indexes of arrays',
    applies: ({ arrays }) => arrays.size > 0,
    run: (program, _, diagnostics) => checkIndexes(program, diagnostics),
    leaves: SOURCE,
  },
  {
    name: 'translating the records',
    applies: ({ records }) => records.length > 0,
    run: (program, purpose, diagnostics) =>
      translateRecords(program, purpose === 'layers' || purpose === 'print', diagnostics),
    leaves: SOURCE,
  },
  {
    name: 'applying the guards',
    applies: ({ guards }) => guards.length > 0,
    run: (program, purpose, diagnostics) => applyGuards(program, purpose !== 'run', diagnostics),
    leaves: SOURCE,
  },
  {
    name: 'translating the transactions',
    applies: ({ isolations }, purpose) => isolations.length > 0 && purpose !== 'run',
    run: (program, purpose, diagnostics) => translateTransactions(program, purpose === 'script', diagnostics),
    leaves: CORE,
  },
  {
    name: 'translating x86-TSO',
    applies: ({ buffers }, purpose) => buffers !== undefined && purpose !== 'run',
    run: (program, purpose, diagnostics) => {
      const translated = translateTso(program, purpose === 'script', diagnostics);
      // Only now is it known at which layers the buffers exist.
      if (!diagnostics.any) checkLayers(translated, diagnostics);
      return translated;
    },
    leaves: CORE,
  },
  {
    name: 'adding the yields below a script',
    applies: (_, purpose, program) => purpose === 'script' && topLayer(program) > 1,
    run: yieldBelowTop,
    leaves: CORE,
  },
];

/** The source must have passed the layer rules. Each translation runs only if those before it found nothing. */
export function lower(source: Program, purpose: Purpose, diagnostics: Diagnostics): Program {
  const surface = surfaceOf(source);
  // Annotations speak of store buffers before their translation declares them.
  validate(source, 'reading the source', { ...SOURCE, undeclared: surface.buffers?.globals });
  return TRANSLATIONS.reduce((program, { name, applies, run, leaves }) => {
    if (diagnostics.any || !applies(surface, purpose, program)) return program;
    const translated = run(program, purpose, diagnostics);
    if (!diagnostics.any) validate(translated, name, leaves);
    return translated;
  }, source);
}
