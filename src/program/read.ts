import { isInvalid, type Diagnostics } from '../syntax/diagnostic.js';
import { loadSources, type Overlay, type Sources } from '../syntax/load.js';
import type { SourceFile } from '../syntax/source.js';
import { elaborate, type Elaborated } from './elaborate/elaborate.js';
import { applyGuards } from './guards/apply.js';
import { checkHelping } from './helping.js';
import { checkLayers } from './layer-rules.js';
import { checkLinearity } from './linearity.js';
import { checkMemoryRules } from './memory/rules.js';
import { translateMemory, type Purpose } from './memory/translate.js';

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
  if (!diagnostics.any) program = applyGuards(program, diagnostics);
  if (!diagnostics.any) program = translateMemory(program, purpose, diagnostics);
  checkHelping(program, diagnostics);
  checkLinearity(program, diagnostics);
  const invalid = diagnostics.all.some(({ code }) => isInvalid(code));
  return { sources, result: invalid ? undefined : { ...elaborated, program } };
}
