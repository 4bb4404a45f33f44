import type { Layer } from '../layer.js';
import type { CheckerProcedure } from './code.js';
import { instrument } from './instrument.js';
import { startChecks } from './start.js';

/** The checker program of a layer. Printing and verification both start from this one value. */
export function* checkerOf(layer: Layer): Generator<CheckerProcedure> {
  if (layer.conventions.hasInitialState) yield* startChecks(layer);
  for (const procedure of layer.program.procedures) if (procedure.body) yield instrument(procedure, layer);
}
