// Where the languages of the field give one construct different meanings, and no translation bridges the difference.
// Every such choice is named here, and a front end makes each for the whole of a program.

export interface Conventions {
  /** Threads start at the entry points, from the initial state. Otherwise a procedure starts wherever its `requires` holds. */
  readonly hasInitialState: boolean;
  /**
   * Each layer from 1 to the top has a checker program. Otherwise layers start at 0, only those that a procedure or an
   * annotation names have one, and a procedure of the top layer must refine its action like any other.
   */
  readonly checksEveryLayer: boolean;
  /**
   * The entry and the exit of a procedure are yields. Otherwise its body yields before and after all its steps, `old` is the
   * state at the call, and the `requires` of a child holds at its `async`.
   */
  readonly yieldsAtBoundaries: boolean;
  /** The head of a loop is a yield if its body has one. Otherwise no thread is preempted there. */
  readonly yieldsAtLoopHeads: boolean;
  /** An `async` of a procedure that has become a left mover runs in place. The front end sees to it that it is one. */
  readonly runsChildrenInPlace: boolean;
  /** A fragment may block after its non-mover, if it has written nothing from that step on. */
  readonly blocksAfterReads: boolean;
  /** Ghost actions are trusted not to block, and the actions of procedures without a body to have a gate that can hold. */
  readonly trustsPrimitives: boolean;
}

/** As the manual describes them. */
export const STANDARD: Conventions = {
  hasInitialState: true,
  checksEveryLayer: true,
  yieldsAtBoundaries: true,
  yieldsAtLoopHeads: true,
  runsChildrenInPlace: false,
  blocksAfterReads: false,
  trustsPrimitives: false,
};
