// The tries at one formula that must be unsatisfiable, the cheapest first.
import { sizeFacts } from '../logic/counting.js';
import type { Outcome } from '../logic/obligation.js';
import { and } from '../logic/simplify.js';
import type { Term } from '../logic/term.js';
import { witnessFacts } from '../logic/witnesses.js';
import type { Strategy } from './backend.js';
import type { Script } from './script.js';
import type { Answer, Query } from './session.js';
import type { Theory } from './theory.js';

// In the solver's steps.
const FIRST_TRY = 1_000_000;
const BRIEF_TRY = 300_000;
const BITS_TRY = 10_000_000;
const SECOND_OPINION = 80_000;
const SECOND_GLANCE = 25_000;

export const PROVED: Outcome = { status: 'proved' };
export const FAILED: Outcome = { status: 'failed' };

export type Effort = 'glance' | 'full';

export interface Manner {
  /** A failure is an ordinary answer, and must come quickly. */
  readonly hasty?: boolean;
  /** Looks for a counterexample, which spares the costly tries. */
  isFalse?(effort: Effort): Promise<boolean>;
}

function outcomeOf(answer: Answer): Outcome {
  return answer.result === 'unsat'
    ? PROVED
    : 'reason' in answer
      ? { status: 'unknown', reason: answer.reason }
      : FAILED;
}

export async function decide(
  formula: Term,
  theory: Theory,
  ask: (query: Omit<Query, 'scope'>) => Promise<Answer>,
  { hasty, isFalse }: Manner = {},
): Promise<Outcome> {
  const { script, pruned } = theory.script(formula, false);
  const match = (budget: number): Promise<Answer> =>
    ask({ script: String(script), strategy: 'matching', isolated: false, budget });
  const isFinal = ({ result }: Answer): boolean => result === 'unsat' || result === 'broken';
  // Matching can go on for long over a claim that has a small counterexample.
  let answer = await match(isFalse ? BRIEF_TRY : FIRST_TRY);
  if (!isFinal(answer) && (await isFalse?.('glance'))) return FAILED;
  const { partial, mixed } = script.symbols.words;
  if (!isFinal(answer) && script.hasWords && (answer.result !== 'sat' || partial)) {
    // Integers suit counters and fields. Bit-vectors decide the rest, but slowly if they meet integers.
    if (mixed && (await isFalse?.('full'))) return FAILED;
    const bits = theory.script(formula, true, false, true).script;
    const budget = hasty ? BRIEF_TRY : bits.quantified || mixed ? FIRST_TRY : BITS_TRY;
    for (const strategy of bits.quantified ? (['matching', 'search'] as const) : (['search'] as const)) {
      const found = await ask({ script: String(bits), strategy: bits.within(strategy), isolated: true, budget });
      // A model of the integers may be none of the words, so it is no failure yet.
      if (isFinal(found) || (found.result === 'exhausted' && answer.result === 'sat')) return outcomeOf(found);
    }
  }
  if (answer.result === 'exhausted' && isFalse) answer = await match(FIRST_TRY);
  if (isFinal(answer)) return outcomeOf(answer);

  const whole = pruned ? theory.script(formula, true).script : script;
  const alone = (text: Script, strategy: Strategy, budget: number): Promise<Answer> =>
    ask({ script: String(text), strategy: text.within(strategy), isolated: true, budget });
  const proves = async (...query: Parameters<typeof alone>): Promise<boolean> =>
    (await alone(...query)).result === 'unsat';
  const search = async (budget: number): Promise<Answer> => {
    const found = await alone(whole.searchable ? whole : theory.weakened(formula), 'search', budget);
    return found.result === 'sat' && !whole.searchable ? { result: 'incomplete' } : found;
  };
  const hasModel = answer.result === 'sat' && !pruned;
  // The solver may have picked a trigger that the goal has only in a branch not taken. A search finds that by luck alone.
  if (answer.result !== 'exhausted' && !hasModel && whole.quantified && (await proves(whole, 'eager', SECOND_GLANCE)))
    return PROVED;

  const opinion = hasty ? SECOND_GLANCE : SECOND_OPINION;
  const hints = [...sizeFacts(formula), ...witnessFacts(formula)];
  const hinted = hints.length > 0 && theory.script(and([formula, ...hints]), true).script;
  if (hinted && ((await proves(hinted, 'matching', 4 * opinion)) || (await proves(hinted, 'search', 4 * opinion))))
    return PROVED;
  if (hasModel) return FAILED;
  if (answer.result === 'exhausted') {
    const found = await search(FIRST_TRY);
    if (found.result === 'unsat' || found.result === 'sat') return outcomeOf(found);
    if (await isFalse?.('full')) return FAILED;
    return outcomeOf(await (whole.quantified ? alone(whole, 'matching', Infinity) : search(Infinity)));
  }
  const reworded = theory.script(formula, true, true).script;
  if (String(reworded) !== String(whole) && (await proves(reworded, 'matching', opinion))) return PROVED;
  return (await search(opinion)).result === 'unsat' ? PROVED : FAILED;
}
