import type { Program } from '../core/program.js';
import type { Verification } from '../explain/layers.js';
import type { SolverPool } from '../solver/pool.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { proverFor } from './open.js';

// The search for suggestions counts its work. This is only a backstop against a query that is hard.
const SUGGESTION_MS = 10_000;

/** The trials get a prover of their own, so that they show neither in the statistics nor as progress. */
export async function withSuggestions(
  program: Program,
  verification: Verification,
  pool: SolverPool,
  options: { readonly suggest?: boolean; readonly signal?: AbortSignal },
): Promise<readonly Diagnostic[]> {
  if (!options.suggest || verification.behind.size === 0) return verification.diagnostics;
  const mend = await import('../infer/mend/mend.js');
  const late = AbortSignal.timeout(SUGGESTION_MS);
  const signal = AbortSignal.any(options.signal ? [options.signal, late] : [late]);
  try {
    return await mend.withSuggestions(
      program,
      verification,
      proverFor(program, pool, { signal }, program.span.file.path),
    );
  } catch (error) {
    // The verdict stands, whatever becomes of the search.
    if (options.signal?.aborted || (process.env.LAMINAR_DEBUG && !late.aborted)) throw error;
    return verification.diagnostics;
  }
}
