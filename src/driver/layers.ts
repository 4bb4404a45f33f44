// Runs the phases of a layered proof at a pace that keeps the solvers busy, and has what they find put into words.
import { setImmediate } from 'node:timers/promises';
import type { Program } from '../core/program.js';
import { explainFindings, type Verification } from '../explain/layers.js';
import type { Phrases } from '../front/phrases.js';
import type { Prover } from '../logic/obligation.js';
import { neverMovesIn } from '../lower/tso/hopeless.js';
import { proveLayers, type Schedule } from '../rules/layers/prove.js';
import { Dealer } from './shard.js';

// How long obligations are made before the solvers' answers are heard, so that they do not wait for work.
const TURN_MS = 4;

function pacer(): Schedule['pause'] {
  let turnEnds = 0;
  let failure: { readonly error: unknown } | undefined;
  const rest = async (): Promise<void> => {
    await setImmediate();
    if (failure) throw failure.error;
    turnEnds = performance.now() + TURN_MS;
  };
  return (started) => {
    started?.catch((error: unknown) => (failure ??= { error }));
    return performance.now() < turnEnds ? undefined : rest();
  };
}

/** Every shard makes all the obligations, and proves those that `dealer` gives it. */
export async function verify(
  program: Program,
  prover: Prover,
  { phrases, dealer }: { readonly phrases?: Phrases; readonly dealer?: Dealer } = {},
): Promise<Verification> {
  const schedule = {
    takes: dealer && ((size: number): boolean => dealer.deal(size)),
    pause: pacer(),
    isHopeless: neverMovesIn(program),
  };
  return explainFindings(await proveLayers(program, prover, schedule), prover, phrases);
}
