// The mover types of one layer: declared, or inferred when they turn out to matter.
import type { Call, Mover, Stmt } from '../../core/program.js';
import { isGhostCall } from '../../core/walk.js';
import { stepOfAction, type Step } from '../../logic/action.js';
import type { Outcome, Prover } from '../../logic/obligation.js';
import { mayBlock, MoverTable, type MoverConditions, type MoverObligation } from '../movers/table.js';
import { moverOf, moverOfArms, movesTo, SIDES, type Side } from '../movers/types.js';
import type { Move } from './automaton.js';
import { isAtomicCall, type Layer } from './layer.js';

const FAILED = Promise.resolve<Outcome>({ status: 'failed' });

export class LayerMovers {
  readonly table: MoverTable;
  private readonly inferred = new Map<Step, Record<Side, Outcome>>();

  constructor(
    private readonly layer: Layer,
    conditions?: MoverConditions,
    /** Where inference need not try. It can only lose a proof. */
    private readonly isHopeless: (step: Step, side: Side) => boolean = () => false,
  ) {
    this.table = new MoverTable(layer.racingSteps(), layer.number, conditions);
  }

  /** What the declared mover type of the step claims. */
  claims(step: Step): MoverObligation[] {
    const declared = step.action?.mover;
    return SIDES.filter((side) => declared && movesTo(declared, side)).flatMap((side) =>
      this.table.obligations(step, side),
    );
  }

  /** Until a step has been inferred, this is what its footprint alone shows. */
  typeOf(step: Step): Mover {
    const outcomes = this.inferred.get(step);
    if (outcomes) return moverOf(outcomes.right.status === 'proved', outcomes.left.status === 'proved');
    const alone = !this.table.hasConflicts(step);
    return step.action?.mover ?? moverOf(alone, alone && !mayBlock(step));
  }

  isSettled(step: Step): boolean {
    return step.action?.mover !== undefined || this.inferred.has(step) || this.typeOf(step) === 'both';
  }

  /** Why inference could not tell, if the solver gave up on the step. */
  doubtAbout(step: Step): string | undefined {
    return Object.values(this.inferred.get(step) ?? {}).find((outcome) => outcome.status === 'unknown')?.reason;
  }

  async infer(steps: readonly Step[], prover: Prover): Promise<void> {
    await Promise.all(
      [...new Set(steps)]
        .filter((step) => !this.isSettled(step))
        .map(async (step) => {
          const [right, left] = await Promise.all(
            SIDES.map((side) => (this.isHopeless(step, side) ? FAILED : this.table.infer(step, side, prover))),
          );
          this.inferred.set(step, { right, left });
        }),
    );
  }

  /** The letters of a statement. Ghost code and hints have none. */
  movesOf(stmt: Stmt | undefined): Move[] {
    const moves = this.lettersOf(stmt);
    if (stmt && this.layer.solitude.has(stmt))
      return moves.map((move) =>
        move.letter === 'yield' || move.impossible ? move : { ...move, letter: 'both', steps: [] },
      );
    if (!this.layer.conventions.blocksAfterReads) return moves;
    return moves.map((move) => {
      const reads = move.steps.length > 0 && move.steps.every(({ writes }) => writes.length === 0);
      return { ...move, harmless: stmt!.kind === 'assume' ? 'blocks' : reads ? 'reads' : undefined };
    });
  }

  private lettersOf(stmt: Stmt | undefined): Move[] {
    if (!stmt || isGhostCall(stmt)) return [];
    const { span } = stmt;
    const yielding: Move = { letter: 'yield', span, steps: [] };
    switch (stmt.kind) {
      case 'yield':
        return [yielding];
      case 'while':
        return this.layer.yieldsAtHead(stmt) ? [yielding] : [];
      case 'async':
        return [{ letter: 'left', span, steps: [] }];
      case 'call':
        return [isAtomicCall(stmt.call) ? this.together([stmt.call], stmt) : yielding];
      case 'par': {
        const first = stmt.arms.findIndex((arm) => !isAtomicCall(arm));
        if (first < 0) return [this.together(stmt.arms, stmt)];
        const trailing = stmt.arms.slice(first).filter(isAtomicCall);
        return [
          ...this.beside(stmt.arms.slice(0, first), 'left', stmt),
          yielding,
          ...this.beside(trailing, 'right', stmt),
        ];
      }
      default: {
        const step = this.layer.stepOf(stmt);
        return step ? [{ letter: this.typeOf(step), span, title: stmt.title, steps: [step] }] : [];
      }
    }
  }

  private armType({ callee }: Call): Mover {
    return callee.kind === 'action' ? this.typeOf(stepOfAction(callee)) : callee.mover!;
  }

  /** Arms run in any order, so all orders must have one letter. */
  private together(arms: readonly Call[], { span }: Stmt): Move {
    const steps = arms.flatMap(({ callee }) => (callee.kind === 'action' ? [stepOfAction(callee)] : []));
    const letter = moverOfArms(arms.map((arm) => this.armType(arm)));
    return letter ? { letter, span, steps } : { letter: 'atomic', span, steps, impossible: 'mixed arms' };
  }

  private beside(arms: readonly Call[], side: Side, stmt: Stmt): Move[] {
    return arms.map((arm) => {
      const move = { ...this.together([arm], stmt), span: arm.span };
      return movesTo(this.armType(arm), side) ? move : { ...move, impossible: { arm, side } };
    });
  }
}
