// The mover types of one program's steps. They are facts about that program alone.
import type { Variable } from '../../core/program.js';
import { memoize } from '../../core/types.js';
import { allStatements } from '../../core/walk.js';
import type { Step } from '../../logic/action.js';
import type { Obligation, Outcome, Prover } from '../../logic/obligation.js';
import { arbitrary, type Valuation } from '../../logic/translate.js';
import { threadAt, type Thread } from '../threads.js';
import {
  backwardPreservation,
  commutativity,
  forwardPreservation,
  nonBlocking,
  race,
  type Condition,
  type Invariant,
  type Race,
} from './conditions.js';
import type { Side } from './types.js';

/** The step moves to that side, and this is one of the conditions. */
export type MoverReason = { readonly kind: 'mover'; readonly step: Step; readonly side: Side } & (
  | { readonly condition: PairCondition; readonly partner: Step; readonly race: Race }
  | {
      readonly condition: 'non-blocking';
      readonly partner?: undefined;
      readonly thread: Thread;
      readonly shared: Valuation;
    }
);

export type MoverObligation = Obligation<MoverReason>;
export type PairCondition = keyof typeof CONDITIONS;

const CONDITIONS = {
  commutativity,
  'forward preservation': forwardPreservation,
  'backward preservation': backwardPreservation,
};

const contains = (kind: 'assert' | 'assume'): ((step: Step) => boolean) =>
  memoize((step: Step) => allStatements(step.body).some((stmt) => stmt.kind === kind));
export const hasGate = contains('assert');
export const mayBlock = contains('assume');

/** The conditions of pairs of steps under one invariant. Each is built once, so the prover decides it once. */
export class MoverConditions {
  private readonly races = memoize((first: Step) =>
    memoize((second: Step): [Race, Map<PairCondition, Condition>] => [race(first, second, this.invariant), new Map()]),
  );

  readonly alone = memoize((step: Step) => {
    const [thread, shared] = [threadAt(step), arbitrary()];
    return { thread, shared, condition: nonBlocking(thread, shared, this.invariant) };
  });

  constructor(private readonly invariant?: Invariant) {}

  pair(first: Step, second: Step, name: PairCondition): { race: Race; condition: Condition } {
    const [both, built] = this.races(first)(second);
    if (!built.has(name)) built.set(name, CONDITIONS[name](both));
    return { race: both, condition: built.get(name)! };
  }
}

export class MoverTable {
  private readonly readers = new Map<Variable, Step[]>();
  private readonly writers = new Map<Variable, Step[]>();
  private readonly position: Map<Step, number>;
  private readonly inferred = { right: new Map<Step, Promise<Outcome>>(), left: new Map<Step, Promise<Outcome>>() };

  constructor(
    readonly steps: readonly Step[],
    private readonly layer?: number,
    private readonly conditions = new MoverConditions(),
  ) {
    this.position = new Map(steps.map((step, index) => [step, index]));
    const file = (index: Map<Variable, Step[]>, global: Variable, step: Step): unknown =>
      index.get(global)?.push(step) ?? index.set(global, [step]);
    for (const step of steps) {
      for (const global of step.reads) file(this.readers, global, step);
      for (const global of step.writes) file(this.writers, global, step);
    }
  }

  /** Whether any step, itself included, writes what this one touches or touches what it writes. */
  hasConflicts(step: Step): boolean {
    return step.writes.length > 0 || step.reads.some((global) => this.writers.has(global));
  }

  /** Those steps. With all others it commutes, at the cost of no query. */
  conflicts(step: Step): Step[] {
    const rivals = [
      ...[...step.reads, ...step.writes].flatMap((global) => this.writers.get(global) ?? []),
      ...step.writes.flatMap((global) => this.readers.get(global) ?? []),
    ];
    return [...new Set(rivals)].sort((a, b) => this.position.get(a)! - this.position.get(b)!);
  }

  /** All that must hold for the step to be a mover to that side. */
  obligations(step: Step, side: Side): MoverObligation[] {
    const pairs = this.conflicts(step).flatMap((partner) => this.against(step, side, partner));
    return side === 'left' && mayBlock(step) ? [this.nonBlocking(step), ...pairs] : pairs;
  }

  /** What must hold for the step to move past one partner. */
  against(step: Step, side: Side, partner: Step): MoverObligation[] {
    const [first, second] = side === 'right' ? [step, partner] : [partner, step];
    const affects = (writer: Step, reader: Step): boolean =>
      hasGate(reader) && writer.writes.some((global) => reader.reads.includes(global));
    const needed: PairCondition[] = ['commutativity'];
    if (affects(first, second)) needed.push('forward preservation');
    if (side === 'left' && affects(second, first)) needed.push('backward preservation');
    return needed.map((name) => {
      const { race, condition } = this.conditions.pair(first, second, name);
      const reason: MoverReason = { kind: 'mover', step, side, condition: name, partner, race };
      return { ...this.obligation(reason, condition), apart: `${side} ${partner.name} ${name}` };
    });
  }

  private nonBlocking(step: Step): MoverObligation {
    const { thread, shared, condition } = this.conditions.alone(step);
    return this.obligation({ kind: 'mover', step, side: 'left', condition: 'non-blocking', thread, shared }, condition);
  }

  private obligation(reason: MoverReason, condition: Condition): MoverObligation {
    return { reason, span: reason.step.span, layer: this.layer, owner: reason.step.name, ...condition };
  }

  /** Whether the step is a mover to that side. */
  infer(step: Step, side: Side, prover: Prover): Promise<Outcome> {
    const known = this.inferred[side];
    if (!known.has(step)) known.set(step, prover.proveAll(this.obligations(step, side)));
    return known.get(step)!;
  }
}
