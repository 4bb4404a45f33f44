// What the rules of a layer can find wrong, beside an obligation that the solver does not prove.
import type { Call, Procedure, Variable } from '../../core/program.js';
import type { Span } from '../../source/source.js';
import type { Side } from '../movers/types.js';
import type { Move } from './automaton.js';

export type Fault = { readonly procedure: Procedure; readonly span: Span } & (
  | StepFault
  /** A mover procedure writes a global that its `modifies` lacks. */
  | { readonly kind: 'unlisted write'; readonly global: Variable }
  | { readonly kind: 'endless recursion'; readonly call: Call }
  /** The gate of an arm that follows a procedure depends on the global. */
  | { readonly kind: 'late gate'; readonly arm: Call; readonly global: Variable }
);

/** Better mover types for the steps of `path` might remove it. */
export type StepFault = { readonly path: readonly Move[] } &
  /** The automaton refuses the last move. */
  (
    | { readonly kind: 'missing yield' }
    | { readonly kind: 'endless loop' }
    /** The one move does not go to these sides, as its procedure is declared to. */
    | { readonly kind: 'wrong mover'; readonly lacking: readonly Side[] }
  );
