import type { Program, Variable } from '../../core/program.js';
import { surfaceOf } from '../surface.js';

/** A buffered store never moves right of its own drain, and the solver is slow to find that out. */
export function neverMovesIn(
  program: Program,
): (step: { readonly writes: readonly Variable[] }, side: string) => boolean {
  const { buffers } = surfaceOf(program);
  return ({ writes }, side) => side === 'right' && buffers !== undefined && writes.includes(buffers.entries);
}
