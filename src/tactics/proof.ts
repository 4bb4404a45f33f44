import type { Expr, Mover, Procedure, Target } from '../core/program.js';
import type { Elaborated } from '../front/lam/elaborate/elaborate.js';
import type { Declarations } from '../front/lam/elaborate/scope.js';
import type { Tactic } from '../front/lam/syntax/script-ast.js';
import type { Prover } from '../logic/obligation.js';
import { start, type Closed, type ProofState } from '../rules/scripts/index.js';
import type { Span } from '../source/source.js';

/** What `annot` has said of a procedure. Nothing rests on it until `reduce proc` has proved it. */
export interface Contract {
  readonly pre: readonly Expr[];
  readonly post: readonly Expr[];
  readonly mover?: Mover;
  readonly decreases?: Expr;
}

/** The name of the text that holds a step typed at the prompt. */
export const TYPED = 'input';

export function isTyped({ file }: Span): boolean {
  return file.path === TYPED;
}

/** A proof in progress. Like the kernel's state in it, it is immutable. */
export interface Proof {
  readonly state: ProofState;
  readonly declarations: Declarations;
  readonly contracts: ReadonlyMap<Procedure, Contract>;
  readonly loopInvariants: ReadonlyMap<Target, readonly Expr[]>;
  /** The steps of the script so far, each with the state that it was applied to. */
  readonly past: readonly { readonly tactic: Tactic; readonly before: ProofState }[];
  /** Set by `qed`. */
  readonly closed?: Closed;
}

export function startProof({ program, declarations }: Elaborated, prover: Prover): Proof {
  const declared = ({ requires, ensures, mover, measures }: Procedure): Contract => ({
    pre: requires.map(({ formula }) => formula),
    post: ensures.map(({ formula }) => formula),
    mover,
    decreases: measures[0]?.formula,
  });
  const state = start(program, prover);
  const contracts = new Map(
    state.contents.source.procedures.filter(({ mover }) => mover).map((procedure) => [procedure, declared(procedure)]),
  );
  return { state, declarations, contracts, loopInvariants: new Map(), past: [] };
}
