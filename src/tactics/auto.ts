// The usual strategy: reduce, guess mutexes, turn retry loops into their last attempt, abstract stale reads, check.
// It runs ordinary tactics, so it needs no trust, and the steps that it took are a script.
import { exitsOf } from '../core/exits.js';
import type { Loop, Target } from '../core/program.js';
import { outerStatements } from '../core/walk.js';
import { isDraining } from '../lower/tso/drains.js';
import * as kernel from '../rules/scripts/index.js';
import type { Site } from '../rules/scripts/index.js';
import { addressOf, guessAbstraction, guessMutexes, guessSummary, inlinable } from './guess.js';
import { statementsIn } from './lookup.js';
import type { Proof } from './proof.js';
import { inProcedures, loopWith, moves, runsIn } from './reduce.js';

export type TryText = (proof: Proof, text: string) => Promise<Proof | undefined>;

/** A proof, and the steps that led to it. */
export interface Trail {
  readonly proof: Proof;
  readonly expansion: readonly string[];
}

export function sizeOf(proof: Proof): number {
  return statementsIn(proof).filter(({ kind }) => kind !== 'break' && kind !== 'continue' && kind !== 'return').length;
}

export function gateCount({ state }: Proof): number {
  return [...kernel.sitesIn(state.contents).values()].reduce(
    (sum, { action }) => sum + kernel.assertsOf(action).length,
    0,
  );
}

export class Strategy {
  private readonly triedDrains = new Set<Target>();

  constructor(private readonly tryText: TryText) {}

  /** A step that changes nothing is not recorded. */
  async step(trail: Trail, text: string | undefined): Promise<Trail | undefined> {
    const proof = text === undefined ? undefined : await this.tryText(trail.proof, text);
    if (!proof) return undefined;
    const [before, after] = [trail.proof, proof].map(statementsIn);
    return before.length === after.length &&
      before.every((stmt, index) => stmt === after[index]) &&
      proof.state.contents.globals.length === trail.proof.state.contents.globals.length
      ? trail
      : { proof, expansion: [...trail.expansion, text!] };
  }

  private async maybe(trail: Trail, text: string | undefined): Promise<Trail> {
    return (await this.step(trail, text)) ?? trail;
  }

  /** A refusal is slow, so each loop gets one try, and only where its procedure has to become one action. */
  private async mergeDrains(trail: Trail, loop: Loop): Promise<Trail | undefined> {
    const { contents } = trail.proof.state;
    if (this.triedDrains.has(loop.target) || kernel.ownerOf(contents, loop).spec.implicit) return undefined;
    this.triedDrains.add(loop.target);
    return this.step(trail, `drain merge ${addressOf(contents, loop)};`);
  }

  /** Replaces a retry loop by its last attempt, if the failed ones change only locals. */
  async retry(start: Trail, loop: Loop): Promise<Trail | undefined> {
    const { contents } = start.proof.state;
    if (isDraining(loop)) return this.mergeDrains(start, loop);
    const leaves = loop.condition !== undefined || exitsOf(loop.body).some(({ kind }) => kind !== 'continue');
    let trail = leaves ? await this.step(start, `hoist ${addressOf(contents, loop)};`) : start;
    const current = (): Loop | undefined => trail && loopWith(trail.proof.state.contents, loop.target);
    const summarise = (): Promise<Trail | undefined> =>
      this.step(trail!, guessSummary(trail!.proof.state.contents, current()!));
    if (!current()) return trail;
    const direct = await summarise();
    if (direct) return direct;
    for (const label of outerStatements(current()!.body).filter(kernel.isAction).slice(0, -1).map(kernel.labelOf)) {
      const action = outerStatements(current()!.body).find((stmt) => kernel.labelOf(stmt) === label)!;
      const now = trail!.proof.state.contents;
      if (!(await moves(now, action as kernel.ActionStmt, 'right')))
        trail = await this.maybe(trail!, guessAbstraction(now, kernel.siteAt(now, action)));
    }
    return summarise();
  }

  /** The actions that do not merge with their successor in a procedure that has to become one action. */
  stuckSites({ state: { contents } }: Proof): Site[] {
    const specified = [...contents.code.keys()].filter(({ spec }) => !spec.implicit);
    const bodies = inProcedures(specified)(contents);
    const inRuns = bodies.flatMap(runsIn).flatMap((run) => run.slice(0, -1));
    const beforeBranches = bodies
      .flatMap((body) => outerStatements(body))
      .filter(kernel.isAction)
      .filter((action) => !inRuns.includes(action));
    return [...inRuns, ...beforeBranches]
      .map((action) => kernel.siteAt(contents, action))
      .filter(({ procedure }) => !kernel.soleAction(contents, procedure));
  }

  /** Abstracts the action's reads, and reduces, if that makes the program smaller. */
  async abstractAndReduce(trail: Trail, site: Site): Promise<Trail | undefined> {
    const abstracted = await this.step(trail, guessAbstraction(trail.proof.state.contents, site));
    const reduced = abstracted && (await this.step(abstracted, 'reduce;'));
    return reduced && sizeOf(reduced.proof) < sizeOf(trail.proof) ? reduced : undefined;
  }

  private async round(start: Trail): Promise<Trail> {
    let trail = await this.maybe(start, 'reduce;');
    const { contents } = trail.proof.state;
    const atomic = inlinable(contents).find((procedure) => kernel.soleAction(contents, procedure));
    if (atomic) return this.maybe(trail, `inline ${atomic.name};`);
    for (const loop of statementsIn(trail.proof)
      .filter((stmt) => stmt.kind === 'while')
      .reverse()) {
      const next = await this.retry(trail, loop);
      if (next && next !== trail) return next;
    }
    for (const site of this.stuckSites(trail.proof)) {
      const next = await this.abstractAndReduce(trail, site);
      if (next) return next;
    }
    if (gateCount(trail.proof) > 0) trail = await this.maybe(trail, 'check;');
    return trail;
  }

  async run(proof: Proof, withMutexes: boolean): Promise<Trail> {
    let trail: Trail = { proof, expansion: [] };
    for (const { name, spec } of inlinable(proof.state.contents))
      if (spec.implicit) trail = await this.maybe(trail, `inline ${name};`);
    for (const text of withMutexes ? guessMutexes(trail.proof.state.contents) : [])
      trail = await this.maybe(trail, text);
    for (let before; before !== trail;) [before, trail] = [trail, await this.round(trail)];
    return trail;
  }
}

export async function auto(proof: Proof, tryText: TryText): Promise<Trail> {
  const strategy = new Strategy(tryText);
  const first = await strategy.run(proof, true);
  // A wrong guess of a mutex leaves gates that can never be paid.
  const doubtful =
    first.expansion.some((text) => text.startsWith('mutex')) &&
    gateCount(first.proof) > gateCount(proof) &&
    !(await tryText(first.proof, 'qed;'));
  const second = doubtful ? await strategy.run(proof, false) : undefined;
  const best = second && (await tryText(second.proof, 'qed;')) ? second : first;
  if (best.expansion.length === 0 && !(await tryText(proof, 'qed;')))
    throw new kernel.Refused('auto', {
      kind: 'tactic',
      message: 'it finds no step that makes progress',
      help: 'try `reduce;` with --steps, to see what keeps the actions apart',
    });
  return best;
}
