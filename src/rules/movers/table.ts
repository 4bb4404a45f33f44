// The mover types of one program's steps. They are facts about that program alone.
import type { Step } from '../../logic/action.js';
import type { Obligation, Outcome, Prover } from '../../logic/obligation.js';
import { arbitrary } from '../../logic/translate.js';
import type { Mover, Variable } from '../../core/program.js';
import { memoize } from '../../core/types.js';
import { allStatements } from '../../core/walk.js';
import { spanKey } from '../../source/source.js';
import { backwardPreservation, commutativity, forwardPreservation, nonBlocking, race } from './conditions.js';
import type { Condition, Invariant, Race } from './conditions.js';
import { explainPair, explainWith, type Headline, type PairCondition } from '../../explain/steps.js';
import { threadAt } from '../threads.js';

export type Side = 'right' | 'left';

export function moverOf(right: boolean, left: boolean): Mover {
  return right ? (left ? 'both' : 'right') : left ? 'left' : 'atomic';
}

export function movesTo(mover: Mover, side: Side): boolean {
  return mover === side || mover === 'both';
}

export const MOVER_LETTER: Readonly<Record<Mover, string>> = { right: 'R', left: 'L', both: 'B', atomic: 'N' };

/** An obligation of a mover claim, with the step that stands in the way if it fails. */
export interface MoverObligation extends Obligation {
  readonly condition: PairCondition | 'non-blocking';
  readonly partner?: Step;
}

const CONDITIONS = {
  commutativity,
  'forward preservation': forwardPreservation,
  'backward preservation': backwardPreservation,
};

const HELP: Readonly<Record<PairCondition, string>> = {
  commutativity: 'if a lock or a permission keeps these apart, say so in the gates of both actions',
  'forward preservation':
    'one step breaks the gate of the other. If they never meet in this state, strengthen a gate to say why',
  'backward preservation':
    'a left mover must not hide a failure. If they never meet in this state, strengthen its gate to say why',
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
      const { race: both, condition } = this.conditions.pair(first, second, name);
      const other = partner === step ? 'itself, run by another thread' : partner.name;
      const headline: Headline = {
        code: 'mover',
        message: `${step.name} is not a ${side} mover${this.where()}: ${name === 'commutativity' ? 'it does not commute' : `${name} fails`} with ${other}`,
        span: step.span,
        parties: partner === step ? [] : [{ span: partner.span, label: 'the other action' }],
        help: HELP[name],
      };
      const claim = `${step.name} moves ${side} of ${partner.name}: ${name}`;
      return {
        ...this.common(step, side, claim),
        ...condition,
        code: 'mover',
        condition: name,
        partner,
        explain: () => explainPair(name, both, headline),
      };
    });
  }

  private nonBlocking(step: Step): MoverObligation {
    const { thread, shared, condition } = this.conditions.alone(step);
    const headline: Headline = {
      code: 'blocking',
      message: `${step.name} is not a left mover${this.where()}: it can block`,
      span: step.span,
      help: 'a left mover must always be able to finish. Turn the `assume` into an `assert`, or yield before the step',
    };
    return {
      ...this.common(step, 'left', `${step.name} never blocks`),
      ...condition,
      code: 'blocking',
      condition: 'non-blocking',
      explain: () =>
        explainWith(headline, [thread], shared, [], () => [['its gate holds, and no choice gets past its `assume`']]),
    };
  }

  private common(
    step: Step,
    side: Side,
    claim: string,
  ): Pick<Obligation, 'claim' | 'span' | 'layer' | 'owner' | 'cause'> {
    return { claim, span: step.span, layer: this.layer, owner: step.name, cause: `${side} ${spanKey(step.span)}` };
  }

  private where(): string {
    return this.layer === undefined ? '' : ` at layer ${this.layer}`;
  }

  /** Whether the step is a mover to that side. */
  infer(step: Step, side: Side, prover: Prover): Promise<Outcome> {
    const known = this.inferred[side];
    if (!known.has(step)) known.set(step, prover.proveAll(this.obligations(step, side)));
    return known.get(step)!;
  }
}
