// What each assert of a checker program stands for.
import type { Action, Call, Clause, Expr, Procedure, Stmt, StmtOf, Variable } from '../../../core/program.js';
import type { Substitution } from '../../../core/substitute.js';
import type { Span } from '../../../source/source.js';
import type { YieldPoint } from './yield-points.js';

/** Whose fragment it is: the procedure's own, or that of a child which is one action. */
type Runner = Procedure | Action;

/** What the end of a fragment keeps for other threads. The audit counts these. */
export type Duty = { readonly clause: Clause; readonly end: Span; readonly by: Runner } & (
  | { readonly kind: 'invariant kept' }
  | { readonly kind: 'rely kept'; readonly snapshot: Substitution }
  | { readonly kind: 'interference'; readonly point: YieldPoint }
);

/** That a procedure acts as its specification, once. */
export type RefinementClaim =
  | { readonly kind: 'no stray write'; readonly global: Variable }
  /** A child or an unmarked arm leaves the next layer's global alone. */
  | { readonly kind: 'invisible'; readonly role: 'arm' | 'child'; readonly callee: Runner; readonly global: Variable }
  | { readonly kind: 'commits once' }
  /** `from` gives the state in which the fragment started. */
  | { readonly kind: 'commit is a step'; readonly from: Substitution }
  | { readonly kind: 'has committed' | 'no repeat after commit' | 'results before repeat' }
  | { readonly kind: 'call is pending'; readonly thread: Expr; readonly helped: Procedure };

/** What belongs to no procedure's body. */
export type StartClaim =
  | { readonly kind: 'disjoint initially'; readonly global: Variable; readonly other: Variable }
  | {
      readonly kind: 'invariant initially' | 'main can start' | 'rely reflexive' | 'rely transitive';
      readonly clause: Clause;
    }
  | { readonly kind: 'gate of main'; readonly main: Procedure; readonly client?: Procedure };

/** What a thread owes itself. */
export type LocalClaim =
  /** With `action`, the assert is in its gate. `late`: other threads run between the statement and the action. */
  | {
      readonly kind: 'gate';
      readonly assert: StmtOf<'assert'>;
      readonly action?: Action | 'nested';
      readonly late?: 'callee' | 'child';
    }
  | {
      readonly kind: 'annotation';
      readonly role: 'hint' | 'yield' | 'ensures' | 'loop entry' | 'iteration';
      readonly clause: Clause;
      readonly exit?: Span;
    }
  | { readonly kind: 'requires'; readonly call: Call; readonly clause: Clause; readonly inputs: readonly Variable[] }
  | {
      readonly kind: 'child can start';
      readonly role: 'start' | 'iteration';
      readonly call: Call;
      readonly clause: Clause;
      readonly at: Span;
    }
  | {
      readonly kind: 'measure';
      readonly role: 'loop' | 'recursion';
      readonly repeat: Span;
      readonly before: Expr;
      readonly after: Expr;
    }
  | { readonly kind: 'helped can run'; readonly helped: Procedure };

export type Claim = (Duty | RefinementClaim | StartClaim | LocalClaim) & {
  readonly span: Span;
  /** Whether the code after it may use the formula. One that is about to be havocked would only be noise. */
  readonly keep?: boolean;
  /** A condition under which the formula is a tautology. Where that plainly holds, the formula is not even built. */
  readonly trivialIf?: Expr;
};

/** Why other threads run. */
export type Pause =
  | { readonly why: 'yield' | 'iteration' | 'child starts' }
  | { readonly why: 'starts' | 'commits'; readonly procedure: Procedure }
  | { readonly why: 'returned'; readonly callees: readonly Runner[]; readonly waited: boolean };

/** What the statement that has just run stands for. Only traces use it. */
export type Mark = { readonly span: Span } & (
  | { readonly kind: 'pause'; readonly pause: Pause; readonly alone: boolean }
  | { readonly kind: 'called' | 'main waits' }
  | { readonly kind: 'step'; readonly stmt: Stmt }
  /** An action, with its `code`, or the summary of a mover procedure. */
  | {
      readonly kind: 'ran';
      readonly call: Call;
      readonly callee: Runner;
      readonly outputs: readonly Variable[];
      readonly code: readonly Stmt[];
    }
  | { readonly kind: 'stored' | 'iteration'; readonly variables: readonly Variable[] }
  | { readonly kind: 'commit'; readonly from: Substitution }
  | { readonly kind: 'helped' | 'client ran'; readonly procedure: Procedure }
  | { readonly kind: 'rely'; readonly steps: 0 | 1 | 2 }
);
