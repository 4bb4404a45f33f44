// What the first try at a proof gets, so that a contradiction which the proof could use is found.
import { topLayer } from '../core/program.js';
import { atLayer } from '../explain/wording.js';
import { withEndlessThreads } from '../logic/infinity.js';
import { FALSE, TRUE, type Term } from '../logic/term.js';
import type { Contents } from '../rules/scripts/index.js';
import { probesOfLayers, probesOfState } from '../smoke/probes.js';
import { Smoke } from '../smoke/smoke.js';
import { SolverPool } from '../solver/pool.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { theoryOf, type Opened } from './open.js';

const BUDGETS = { matching: 1_000_000, search: 80_000 };

/** The warnings for a proof that went through: by layers, or by a script that passed these states. */
export async function smokeTest(
  { program, syntax }: Opened,
  states: readonly Contents[] | undefined,
  pool: SolverPool,
  signal?: AbortSignal,
): Promise<Diagnostic[]> {
  const theory = theoryOf(program);
  const isDead = async (known: Term): Promise<boolean> => {
    if (known === TRUE || known === FALSE) return known === FALSE;
    const { script } = theory.script(withEndlessThreads(known), true);
    for (const strategy of ['matching', 'search'] as const) {
      const query = {
        script: String(script),
        scope: theory.scope,
        strategy,
        isolated: false,
        budget: BUDGETS[strategy],
      };
      const { result } = await pool.ask(query, 'whether a statement can be reached', signal);
      if (result !== 'incomplete') return result === 'unsat';
    }
    return false;
  };
  const smoke = new Smoke(isDead, syntax?.declarations);
  for (const contents of states ?? []) await smoke.examine(probesOfState(contents), '');
  for (const { layer, probes } of probesOfLayers(program, states ? topLayer(program) : Infinity))
    await smoke.examine(probes, atLayer(layer));
  return smoke.warnings;
}
