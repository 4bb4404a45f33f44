// Why a rule of scripts asks for an obligation, and why it does not apply.
import type { Jump } from '../../core/exits.js';
import type { Fact, Mover, Procedure, Stmt, StmtOf, Variable } from '../../core/program.js';
import type { Run, Step } from '../../logic/action.js';
import type { Obligation } from '../../logic/obligation.js';
import type { Part } from '../../logic/split.js';
import type { Term } from '../../logic/term.js';
import type { Valuation } from '../../logic/translate.js';
import type { Span } from '../../source/source.js';
import type { ConservationReason } from '../conservation.js';
import type { MoverReason } from '../movers/table.js';
import type { Side } from '../movers/types.js';
import type { Thread } from '../threads.js';

/** An assert, by its action and its place among that action's asserts. */
export interface Gate {
  readonly action: StmtOf<'atomic'>;
  readonly index: number;
}

/** A concrete step and an abstract one, run from one state. `role` is the abstract one's name. */
export interface SimulationReason {
  readonly kind: 'simulation';
  readonly condition: 'gate' | 'outcomes';
  readonly role: string;
  readonly thread: Thread;
  readonly abstract: Step;
  readonly shared: Valuation;
  readonly low: Run;
  readonly high: Run;
  /** The variables that are compared, each with its value after either step. */
  readonly compared: readonly (readonly [Variable, Term, Term])[];
}

/** The gate follows from the invariants; or, with `flow`, it holds on arrival or is kept by the last of the threads. */
export interface GateReason {
  readonly kind: 'script gate';
  readonly gate: Gate;
  readonly assert: StmtOf<'assert'>;
  readonly step: Step;
  readonly threads: readonly Thread[];
  readonly shared: Valuation;
  readonly flow?: { readonly when: 'entry' | 'after' | 'interference'; readonly state: Valuation };
}

export type ScriptReason =
  | MoverReason
  | ConservationReason
  | SimulationReason
  | GateReason
  | {
      readonly kind: 'preservation';
      readonly fact: Fact;
      readonly thread: Thread;
      readonly shared: Valuation;
      readonly after: Valuation;
      readonly part: Part;
    }
  | {
      readonly kind: 'consequence';
      readonly of: 'init' | 'old invariants';
      readonly fact: Fact;
      readonly state: Valuation;
      readonly part: Part;
    }
  | {
      readonly kind: 'extension';
      readonly variable: Variable;
      readonly starts: readonly Fact[];
      readonly state: Valuation;
    };

export type ScriptObligation = Obligation<ScriptReason>;

export type Objection =
  | { readonly kind: 'unproved' | 'not neighbours' | 'lower layers owed' }
  | {
      readonly kind: 'not in the program' | 'not a global' | 'not new' | 'starts as declared';
      readonly variable: Variable;
    }
  | {
      readonly kind:
        | 'no action'
        | 'no statement'
        | 'not one step'
        | 'body is not one action'
        | 'left from inside'
        | 'never left'
        | 'measure owed';
      readonly stmt: Stmt;
    }
  | { readonly kind: 'new jump'; readonly stmt: Stmt; readonly jump: Jump }
  | {
      readonly kind:
        | 'arm is not one action'
        | 'not one action'
        | 'no measure'
        | 'other mover'
        | 'contract owed'
        | 'unannounced change';
      readonly procedure: Procedure;
    }
  | { readonly kind: 'in the way'; readonly procedure: Procedure; readonly stmt: Stmt }
  | {
      readonly kind: 'wrong mover';
      readonly procedure: Procedure;
      readonly stmt: Stmt;
      readonly mover?: Mover;
      readonly needed: Side;
    }
  | { readonly kind: 'hidden'; readonly procedure: Procedure; readonly variable: Variable }
  | { readonly kind: 'invariant owed'; readonly fact: Fact }
  /** No rule raises this one. It lets a tactic refuse in its own words. */
  | { readonly kind: 'tactic'; readonly message: string; readonly help?: string };

/** Why no script can start from a program. */
export type Unfit = { readonly span: Span } & (
  { readonly kind: 'rely' | 'ghost code' } | { readonly kind: 'table of calls'; readonly procedure: Procedure }
);
