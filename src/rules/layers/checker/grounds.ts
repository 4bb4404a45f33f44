// Why a checker program may assume a formula, and which formulas its asserts keep. The audit compares the two.
import type { Clause, Expr, Procedure, StmtOf } from '../../../core/program.js';

/** A place in a procedure that has annotations: a `yield`, the head of a loop, its entry or its exit. */
export interface Annotated {
  readonly procedure: Procedure;
  readonly at: StmtOf<'yield' | 'while'> | 'requires' | 'ensures';
}

/** Why an assumed formula owes nothing to the fragments of other threads. */
export type Reason =
  /** The program itself gets here only if it holds now. */
  | 'control'
  /** Or else the next layer fails. */
  | 'gate'
  /** No step creates or duplicates a permission. */
  | 'permissions'
  /** Different threads have different names. */
  | 'threads'
  /** Only a call and a `linearize` write a table of calls. */
  | 'call record'
  /** It was proved of this state, and no other thread has run since. */
  | 'just proved'
  /** Nothing has run yet. */
  | 'initial state'
  /** It is the premise of a check that stands alone, and in which no thread waits. */
  | 'premise';

export type Ground = Annotated | 'invariants' | 'relies' | Reason;

export interface Known {
  readonly ground: Ground;
  readonly formulas: readonly Expr[];
}

export function clausesAt({ procedure, at }: Annotated): readonly Clause[] {
  return typeof at === 'string' ? procedure[at] : at.kind === 'yield' ? at.clauses : at.invariants;
}
