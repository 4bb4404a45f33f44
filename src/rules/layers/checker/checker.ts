import type { Program } from '../../../core/program.js';
import type { Layer } from '../layer.js';
import type { CheckerProcedure } from './code.js';
import { instrument } from './instrument.js';
import { startChecks } from './start.js';

/** The checker program of a layer. Printing and verification both start from this one value. */
export function* checkerOf(layer: Layer): Generator<CheckerProcedure> {
  if (!layer.program.civl) yield* startChecks(layer);
  for (const procedure of layer.program.procedures) if (procedure.body) yield instrument(procedure, layer);
}

/** As a program of its own, which is safe exactly if the checker's obligations hold. */
export function asProgram(layer: Layer, checker: readonly CheckerProcedure[]): Program {
  const procedures = checker.map(({ procedure }) =>
    procedure.name === 'main' ? { ...procedure, name: 'Main' } : procedure,
  );
  return { ...layer.program, init: [], invariants: [], relies: [], actions: [], procedures };
}
