// Finds the rule, and the witness for it, by which a summary can replace a loop.
import type { Loop } from '../core/program.js';
import type { Obligation } from '../logic/obligation.js';
import { SIDES } from '../rules/movers/types.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Commuting, ProofState } from '../rules/scripts/index.js';

/** Where nothing fits, it tries the likeliest rule all the same, so that the refusal says what is missing. */
export async function replaceLoop(state: ProofState, loop: Loop, summary: ActionStmt): Promise<ProofState> {
  const { contents } = state;
  const is = kernel.loopPremises(contents, loop, summary);
  const holds = (obligations: readonly Obligation[]): Promise<boolean> => kernel.holds(contents, obligations);
  const commuting = async (who: Commuting['who']): Promise<Commuting | undefined> => {
    for (const side of SIDES) if (await holds(is.commutes(who, side))) return { who, side };
    return undefined;
  };
  const fallback: Commuting = { who: 'iteration', side: 'right' };

  if (loop.condition && !(await holds(is.coversNone())) && (await holds(is.coversExit()))) {
    const found = (await holds([...is.keepsInvariants(), ...is.coversOneEarlier()])) && (await commuting('iteration'));
    return kernel.summariseLoop(state, loop, summary, (found || fallback).side);
  }
  const found =
    (await holds([...is.keepsInvariants(), ...is.coversNone(), ...is.coversOneMore()])) &&
    (((await holds(is.coversTwice())) && (await commuting('summary'))) || (await commuting('iteration')));
  const withExit =
    !found ||
    !loop.condition ||
    found.side === 'right' ||
    (await holds([...is.coversTwice(true), ...is.finishes(true)]));
  return kernel.summariseIterations(state, loop, summary, found || fallback, withExit);
}
