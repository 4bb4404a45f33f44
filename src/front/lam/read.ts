import { isInvalid, type Diagnostics } from '../../source/diagnostic.js';
import { loadSources, type Overlay, type Sources } from './syntax/load.js';
import type { SourceFile } from '../../source/source.js';
import { elaborate, type Elaborated } from './elaborate/elaborate.js';
import { applyGuards } from '../../lower/guards/apply.js';
import { checkHelping } from '../../core/helping.js';
import { checkLayers } from '../../core/layer-rules.js';
import { checkLinearity } from '../../core/linearity.js';
import { checkMemoryRules } from '../../lower/memory-rules.js';
import { translateMemory, type Purpose } from '../../lower/memory.js';
import { validate, type Allowed } from '../../core/validate/program.js';

export interface Reading {
  readonly sources: Sources;
  /** Absent if the input is invalid. A program that only misuses permissions can still be run. */
  readonly result?: Elaborated;
}

/** All the checks that need no solver. A stage runs only if those before it found nothing. */
export function readProgram(
  root: SourceFile,
  diagnostics: Diagnostics,
  overlay?: Overlay,
  purpose: Purpose = 'layers',
): Reading {
  const sources = loadSources(root, diagnostics, overlay);
  if (diagnostics.any) return { sources };
  const elaborated = elaborate(sources, diagnostics);
  if (diagnostics.any) return { sources };
  let { program } = elaborated;
  checkMemoryRules(program, diagnostics);
  if (!diagnostics.any) checkLayers(program, diagnostics);
  const made = (stage: string, allowed: Allowed): unknown => diagnostics.any || validate(program, stage, allowed);
  made('reading the source', { transactions: true });
  if (!diagnostics.any && program.guards?.length) {
    program = applyGuards(program, diagnostics);
    made('applying the guards', { transactions: true });
  }
  if (!diagnostics.any && purpose !== 'run' && (program.tso || program.isolations?.length)) {
    program = translateMemory(program, purpose, diagnostics);
    made('translating the memory model', { compoundSteps: true });
  }
  checkHelping(program, diagnostics);
  checkLinearity(program, diagnostics);
  const invalid = diagnostics.all.some(({ code }) => isInvalid(code));
  return { sources, result: invalid ? undefined : { ...elaborated, program } };
}
