import { checkHelping } from '../../core/helping.js';
import { checkLayers } from '../../core/layer-rules.js';
import { checkLinearity } from '../../core/linearity.js';
import { checkMemoryRules } from '../../lower/memory-rules.js';
import type { Module } from '../../lower/modules/module.js';
import { checkModules } from '../../lower/modules/rules.js';
import { linkModules } from '../../lower/modules/translate.js';
import { isTransaction } from '../../lower/transactions/transaction.js';
import { lower, type Purpose } from '../../lower/translations.js';
import { isInvalid, type Diagnostics } from '../../source/diagnostic.js';
import type { SourceFile } from '../../source/source.js';
import { elaborate, type Elaborated } from './elaborate/elaborate.js';
import { checkLending } from './lending.js';
import { modulesOf } from './modules.js';
import { loadSources, type Overlay, type Sources } from './syntax/load.js';

export interface Reading {
  readonly sources: Sources;
  /** Absent if the input is invalid. A program that only misuses permissions can still be run. */
  readonly result?: Elaborated & { readonly modules: readonly Module[] };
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
  const modules = modulesOf(sources, diagnostics);
  checkModules(program, modules, diagnostics);
  if (diagnostics.any) return { sources };
  if (modules.length > 0) program = linkModules(program, modules, purpose === 'layers' || purpose === 'script');
  checkMemoryRules(program, diagnostics);
  if (!diagnostics.any) checkLayers(program, diagnostics);
  if (!diagnostics.any) program = lower(program, purpose, diagnostics);
  // A transaction that is still there is judged by its translation.
  checkHelping(program, diagnostics, isTransaction);
  checkLending(program, diagnostics);
  // A permission that is lent to a child would also be missed at the end.
  if (!diagnostics.all.some(({ code }) => code === 'linear')) checkLinearity(program, diagnostics);
  const invalid = diagnostics.all.some(({ code }) => isInvalid(code));
  return { sources, result: invalid ? undefined : { ...elaborated, program, modules } };
}
