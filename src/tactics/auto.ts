// The usual strategy: reduce, guess mutexes, turn retry loops into their last attempt, abstract stale reads, check.
// It runs ordinary tactics, so it needs no trust, and the steps that it took are a script.
import { exitsOf } from '../core/exits.js';
import { printExpr } from '../core/print/expression.js';
import type { Loop, Target } from '../core/program.js';
import { THREAD } from '../core/types.js';
import { outerStatements } from '../core/walk.js';
import { isDraining } from '../lower/tso/drains.js';
import * as kernel from '../rules/scripts/index.js';
import type { Site } from '../rules/scripts/index.js';
import { guessGates, guessInvariants } from './guess-gates.js';
import {
  addressOf,
  guessAbstractions,
  guessCases,
  guessFacts,
  guessLocking,
  guessMutexes,
  guessSplits,
  guessSummary,
  inlinable,
  loopAround,
} from './guess.js';
import { statementsIn } from './lookup.js';
import type { Proof } from './proof.js';
import { inProcedures, loopWith, moves, runsIn } from './reduce.js';
import { spoilsAny } from './solo.js';

export type TryText = (proof: Proof, text: string) => Promise<Proof | undefined>;

/** A proof, and the steps that led to it. */
export interface Trail {
  readonly proof: Proof;
  readonly expansion: readonly string[];
}

/** The measure of progress. Branches and loops count too, as they also have to go. */
export function sizeOf(proof: Proof): number {
  return statementsIn(proof).filter(({ kind }) => kind !== 'break' && kind !== 'continue' && kind !== 'return').length;
}

export function gateCount({ state }: Proof): number {
  return [...kernel.sitesIn(state.contents).values()].reduce(
    (sum, { action }) => sum + kernel.assertsOf(action).length,
    0,
  );
}

/** What to claim before reducing: nothing, the locks that guard every access, also those of writers, also what was seen. */
type Claims = 'none' | 'mutexes' | 'locks' | 'locks and gates';

export class Strategy {
  private readonly triedDrains = new Set<Target>();
  /** A search for a split is slow, so an action that has not grown since gets no second one in a run. */
  private readonly unsplittable = new Set<string>();

  /** A careful strategy backs out of a step after which a specification cannot be met, and splits actions instead. */
  constructor(
    private readonly tryText: TryText,
    private readonly careful = true,
  ) {}

  private async unlessSpoilt(start: Trail, trail: Trail | undefined): Promise<Trail | undefined> {
    return trail && this.careful && (await spoilsAny(start.proof.state, trail.proof.state)) ? undefined : trail;
  }

  /** All of the steps, or nothing. */
  async steps(start: Trail, texts: readonly string[]): Promise<Trail | undefined> {
    let trail: Trail | undefined = start;
    for (const text of texts) trail &&= await this.step(trail, text);
    return trail;
  }

  /** A step that changes nothing is not recorded. */
  async step(trail: Trail, text: string | undefined): Promise<Trail | undefined> {
    const proof = text === undefined ? undefined : await this.tryText(trail.proof, text);
    if (!proof) return undefined;
    const [before, after] = [trail.proof, proof].map(statementsIn);
    return before.length === after.length &&
      before.every((stmt, index) => stmt === after[index]) &&
      !text!.startsWith('invariant') &&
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
    if (isDraining(loop)) return this.mergeDrains(start, loop);
    const { contents } = start.proof.state;
    const leaves = loop.condition !== undefined || exitsOf(loop.body).some(({ kind }) => kind !== 'continue');
    let trail = leaves ? await this.step(start, `hoist ${addressOf(contents, loop)};`) : start;
    const current = (): Loop | undefined => trail && loopWith(trail.proof.state.contents, loop.target);
    const summarise = async (): Promise<Trail | undefined> => {
      const now = trail!.proof.state.contents;
      const summary = (facts?: string[]): Promise<Trail | undefined> =>
        this.step(trail!, guessSummary(now, current()!, facts));
      const plain = await summary();
      if (!plain || (await this.unlessSpoilt(start, plain))) return plain;
      const facts: string[] = [];
      for (const fact of guessFacts(now, current()!, loop.condition)) if (await summary([fact])) facts.push(fact);
      return facts.length > 0 ? this.unlessSpoilt(start, await summary(facts)) : undefined;
    };
    if (!current()) return trail;
    const direct = await summarise();
    if (direct) return direct;
    const labels = outerStatements(current()!.body).filter(kernel.isAction).map(kernel.labelOf);
    const abstract = async (label: string): Promise<void> => {
      const action = outerStatements(current()!.body).find((stmt) => kernel.labelOf(stmt) === label)!;
      const now = trail!.proof.state.contents;
      if (!(await moves(now, action as kernel.ActionStmt, 'right')))
        trail = await this.maybe(trail!, guessAbstractions(now, kernel.siteAt(now, action))[0]);
    };
    for (const label of labels.slice(0, -1)) await abstract(label);
    const summarised = await summarise();
    if (summarised || !this.careful || labels.length < 2) return summarised;
    // An attempt can end by reading the value for the next one.
    await abstract(labels.at(-1)!);
    return summarise();
  }

  /** Running alone, a thread never retries, so what an abstraction in a retry loop loses shows only without the loop. */
  private async spoilsRetry(trail: Trail, target: Target | undefined): Promise<boolean> {
    const loop = this.careful && target && loopWith(trail.proof.state.contents, target);
    if (!loop || isDraining(loop) || (await this.retry(trail, loop))) return false;
    return (await new Strategy(this.tryText, false).retry(trail, loop)) !== undefined;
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
    const texts = guessAbstractions(trail.proof.state.contents, site);
    const loop = loopAround(trail.proof.state.contents, site.action);
    for (const text of this.careful ? texts : texts.slice(0, 1)) {
      const abstracted = await this.step(trail, text);
      const reduced = abstracted && (await this.step(abstracted, 'reduce;'));
      if (!reduced || sizeOf(reduced.proof) >= sizeOf(trail.proof)) continue;
      if ((await this.unlessSpoilt(trail, abstracted)) && !(await this.spoilsRetry(reduced, loop?.target)))
        return reduced;
    }
    return undefined;
  }

  /** A read may take effect on one side of a test, and be only a guess on the other. Each case is then reduced by itself. */
  async splitAndReduce(start: Trail, site: Site): Promise<Trail | undefined> {
    const { contents } = start.proof.state;
    if (loopAround(contents, site.action) || (await moves(contents, site.action, 'right'))) return undefined;
    for (const test of guessSplits(contents, site)) {
      const split = await this.step(start, `split ${addressOf(contents, site.action)} on ${printExpr(test)};`);
      if (!split) continue;
      const casesIn = ({ proof }: Trail): Site[] =>
        [...kernel.sitesIn(proof.state.contents).values()].filter(
          ({ action }) => action.span === site.action.span && !kernel.sitesIn(contents).has(action),
        );
      // Reducing asks about every pair of actions, so it waits until a case can join what follows it.
      const promises = async (trail: Trail): Promise<boolean> => {
        for (const { action } of casesIn(trail))
          if (await moves(trail.proof.state.contents, action, 'right')) return true;
        return false;
      };
      for (const texts of guessCases(split.proof.state.contents, casesIn(split), test)) {
        const abstracted = await this.unlessSpoilt(split, await this.steps(split, texts));
        const reduced = abstracted && (await promises(abstracted)) ? await this.step(abstracted, 'reduce;') : undefined;
        if (reduced && sizeOf(reduced.proof) < sizeOf(start.proof)) return reduced;
      }
    }
    return undefined;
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
    for (const site of this.careful ? this.stuckSites(trail.proof) : []) {
      const key = `${site.procedure.name} ${site.action.labels!.join()}`;
      const next = this.unsplittable.has(key) ? undefined : await this.splitAndReduce(trail, site);
      if (next) return next;
      this.unsplittable.add(key);
    }
    if (gateCount(trail.proof) > 0) trail = await this.maybe(trail, 'check;');
    return trail;
  }

  async inlineHelpers(proof: Proof): Promise<Trail> {
    let trail: Trail = { proof, expansion: [] };
    for (const { name, spec } of inlinable(proof.state.contents))
      if (spec.implicit) trail = await this.maybe(trail, `inline ${name};`);
    return trail;
  }

  async run(proof: Proof, claims: Claims): Promise<Trail> {
    this.unsplittable.clear();
    let trail = await this.inlineHelpers(proof);
    const { contents } = trail.proof.state;
    const locking =
      claims === 'none'
        ? []
        : claims === 'mutexes'
          ? guessMutexes(contents).map((text) => [text])
          : guessLocking(contents);
    for (const texts of locking) trail = (await this.steps(trail, texts)) ?? trail;
    for (const guess of claims === 'locks and gates' ? [guessGates, guessInvariants] : [])
      for (const text of guess(trail.proof.state.contents)) trail = await this.maybe(trail, text);
    for (let before; before !== trail;) [before, trail] = [trail, await this.round(trail)];
    return trail;
  }
}

/** Tries strategies until `qed` can follow one. Failing that, it returns a state from which the proof can go on. */
export async function auto(proof: Proof, tryText: TryText): Promise<Trail> {
  const closes = async (trail: Trail): Promise<boolean> => (await tryText(trail.proof, 'qed;')) !== undefined;
  const uses = ({ expansion }: Trail, word: RegExp): boolean => expansion.some((text) => word.test(text));
  // Where the eager strategy works, `qed` shows that it lost nothing, and no step needs a check of its own.
  const eager = new Strategy(tryText, false);
  const first = await eager.run(proof, 'mutexes');
  if (await closes(first)) return first;
  // A wrong guess of a mutex leaves gates that can never be paid.
  const doubtful = uses(first, /^mutex/) && gateCount(first.proof) > gateCount(proof);
  const second = doubtful ? await eager.run(proof, 'none') : undefined;
  if (second && (await closes(second))) return second;
  // Gates are cheaper to try than splits.
  const inlined = await eager.inlineHelpers(proof);
  const hasHolders = guessLocking(inlined.proof.state.contents).some((texts) => texts.length > 1);
  const { globals, source } = first.proof.state.contents;
  const seen = guessGates(inlined.proof.state.contents).length > 0;
  const locked = hasHolders || globals.some((global) => global.type === THREAD && !source.globals.includes(global));
  const gated: Claims[] = [
    ...(hasHolders ? (['locks'] as const) : []),
    ...(locked && seen ? (['locks and gates'] as const) : []),
  ];
  for (const claims of gated) {
    const trail = await eager.run(proof, claims);
    if (await closes(trail)) return trail;
  }

  const careful = new Strategy(tryText);
  const best = await careful.run(proof, 'locks');
  if (await closes(best)) return best;
  const plain = uses(best, /^mutex/) && gateCount(best.proof) > gateCount(proof) && (await careful.run(proof, 'none'));
  if (plain && (await closes(plain))) return plain;
  // Later steps of a script rely on the state that `auto` leaves, so it is the plainest one that has lost nothing.
  if (first.expansion.length > 0 && !(await spoilsAny(proof.state, first.proof.state))) return first;
  if (best.expansion.length === 0)
    throw new kernel.Refused('auto', {
      kind: 'tactic',
      message: 'it finds no step that makes progress',
      help: 'try `reduce;` with --steps, to see what keeps the actions apart',
    });
  return best;
}
