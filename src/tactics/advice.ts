// Answers for a user who is looking for the next step.
import type { Stmt } from '../core/program.js';
import { diagnose } from '../explain/obligations.js';
import { isDraining } from '../lower/tso/drains.js';
import type { Side } from '../rules/movers/types.js';
import * as kernel from '../rules/scripts/index.js';
import type { Site } from '../rules/scripts/index.js';
import type { Detail } from '../source/diagnostic.js';
import { count, listed } from '../source/words.js';
import { tryText } from './apply.js';
import { auto, gateCount, sizeOf, Strategy, type Trail } from './auto.js';
import { guessGates } from './guess-gates.js';
import { addressOf, guessLocking, inlinable } from './guess.js';
import { statementsIn } from './lookup.js';
import type { Proof } from './proof.js';
import { attempt } from './reduce.js';
import { isStep } from './size.js';
import { blockerOf, reason } from './stuck.js';
import { linesOf } from './view.js';

const MAX_ACTION_LINES = 8;

function sourceOf({ action }: Site): string[][] {
  const lines = linesOf(action);
  return [...lines.slice(0, MAX_ACTION_LINES), ...(lines.length > MAX_ACTION_LINES ? ['  ...'] : [])].map((line) => [
    line,
  ]);
}

/** For each side: that the action moves there, or the action in its way and both orders with values. */
export async function whyOf({ state: { contents } }: Proof, site: Site): Promise<Detail[]> {
  const about = async (side: Side): Promise<Detail[]> => {
    const blocker = await blockerOf(contents, site.action, side);
    if (!blocker) return [{ heading: `${site.step.name} is a ${side} mover.` }];
    const partner = [...kernel.sitesIn(contents).values()].find(
      ({ step }) => step === blocker.obligation.reason.partner,
    );
    const { details = [] } = await diagnose(blocker, contents.prover);
    return [
      { heading: `${reason(blocker, side)}.`, rows: partner && partner !== site ? sourceOf(partner) : [] },
      ...details,
    ];
  };
  return [{ heading: 'The action:', rows: sourceOf(site) }, ...(await about('right')), ...(await about('left'))];
}

export interface Hint {
  readonly steps: readonly string[];
  /** What happened when they were tried. */
  readonly effect: string;
}

const MAX_HINTS = 5;

function effectOf(before: Proof, after: Proof): string {
  if (after.closed) return 'closes the proof';
  const fewer = (wanted: (stmt: Stmt) => boolean): number =>
    statementsIn(before).filter(wanted).length - statementsIn(after).filter(wanted).length;
  const [steps, gates] = [fewer(isStep), gateCount(before) - gateCount(after)];
  const loops = fewer(({ kind }) => kind === 'while');
  const calls = fewer(({ kind }) => kind === 'call' || kind === 'par');
  const branches = fewer(({ kind }) => kind === 'if' || kind === 'block');
  const gains = [
    ...(loops > 0 ? [`removes ${count(loops, 'loop')}`] : []),
    ...(calls > 0 ? [`removes ${count(calls, 'call')}`] : []),
    ...(steps > 0 ? [`${count(steps, 'step')} fewer`] : []),
    ...(steps <= 0 && loops <= 0 && branches > 0 ? [`merges ${count(branches, 'branch', 'branches')}`] : []),
    ...(gates > 0 ? [`pays ${count(gates, 'gate')}`] : []),
  ];
  const costs = [...(steps < 0 ? [count(-steps, 'more step')] : []), ...(gates < 0 ? [count(-gates, 'new gate')] : [])];
  return gains.length > 0 && costs.length > 0 ? `${gains.join(', ')}, for ${listed(costs)}` : gains.join(', ');
}

/** Steps that were tried on this proof, and made progress. */
export async function hintsFor(proof: Proof): Promise<Hint[]> {
  if (proof.closed) return [];
  if (await tryText(proof, 'qed;')) return [{ steps: ['qed;'], effect: 'closes the proof' }];
  const { contents } = proof.state;
  const strategy = new Strategy(tryText);
  const start: Trail = { proof, expansion: [] };
  const reduced = (await strategy.step(start, 'reduce;')) ?? start;
  const thenReduce = async (text: string, ...more: string[]): Promise<Trail | undefined> => {
    const first = await strategy.steps(start, [text, ...more]);
    const second = first && (await strategy.step(first, 'reduce;'));
    // It must do more than `reduce` does alone.
    return second && (sizeOf(second.proof) < sizeOf(reduced.proof) || text.startsWith('inline')) ? second : undefined;
  };
  const loops = statementsIn(proof).filter((stmt) => stmt.kind === 'while');
  const candidates: (() => Promise<Trail | undefined>)[] = [
    ...guessLocking(contents).map(
      ([text, ...more]) =>
        () =>
          thenReduce(text, ...more),
    ),
    async () => reduced,
    async () => {
      const [text, ...more] = reduced === start ? guessGates(contents) : [];
      return text ? thenReduce(text, ...more) : undefined;
    },
    ...loops.map((loop) => () => strategy.retry(start, loop)),
    ...loops.filter(isDraining).map((loop) => () => thenReduce(`drain single ${addressOf(contents, loop)};`)),
    ...inlinable(contents).map(
      ({ name }) =>
        () =>
          thenReduce(`inline ${name};`),
    ),
    ...(reduced === start ? strategy.stuckSites(proof) : []).map(
      (site) => async () => (await strategy.abstractAndReduce(start, site)) ?? strategy.splitAndReduce(start, site),
    ),
    () => strategy.step(start, 'check;'),
    () => strategy.step(start, 'propagate;'),
    ...loops.filter((loop) => !isDraining(loop)).map((loop) => () => thenReduce(`hoist ${addressOf(contents, loop)};`)),
  ];
  const hints: Hint[] = [];
  for (const candidate of candidates) {
    const trail = hints.length < MAX_HINTS ? await candidate() : undefined;
    const effect = trail && effectOf(proof, trail.proof);
    if (
      effect &&
      !hints.some(
        (hint) =>
          hint.steps[0] === trail.expansion[0] || (trail.expansion[0] === 'propagate;' && hint.effect === effect),
      )
    )
      hints.push({ steps: trail.expansion, effect });
  }
  const whole = sizeOf(proof) <= MAX_SIZE_FOR_AUTO ? await attempt(() => auto(proof, tryText)) : undefined;
  return whole && (await tryText(whole.proof, 'qed;'))
    ? [...hints, { steps: ['auto;', 'qed;'], effect: 'closes the proof' }]
    : hints;
}

// On a larger program, trying the whole strategy would keep the user waiting.
const MAX_SIZE_FOR_AUTO = 20;
