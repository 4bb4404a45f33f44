// The typed program that every later stage shares. Names are resolved: a variable, function or action is an object.
import type { Span } from '../source/source.js';
import type { Conventions } from './conventions.js';
import { BOOL, THREAD, type Constructor, type Datatype, type OpaqueType, type Type } from './types.js';

export type BinderKind = 'forall' | 'exists' | 'set' | 'map';
export type LinearMode = 'linear' | 'linear_in' | 'linear_out';

export interface Range {
  readonly low: number;
  readonly high: number;
}

export const ALL_LAYERS: Range = { low: 0, high: Infinity };

/** The layer of procedures that are verified with no other thread in view. */
export const SEQUENTIAL = -1;

export function covers(range: Range, layer: number): boolean {
  return range.low <= layer && layer <= range.high;
}

/** A pool of permissions. No two holders share one. */
export interface Domain {
  readonly name?: string;
  readonly permission: Type;
}

export interface Linearity {
  readonly mode: LinearMode;
  readonly domain: Domain;
  /** The permissions of a value, where they are neither the value itself nor its members. */
  readonly collector?: Func;
}

export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly scope: 'global' | 'input' | 'output' | 'local' | 'bound' | 'builtin';
  /** Introduced at `low`: ghost there, concrete above. Hidden above `high`. */
  readonly layers: Range;
  readonly linear?: Linearity;
  readonly span?: Span;
  /** Made by Laminar, so a report leaves it out. */
  readonly generated?: boolean;
  /** The name that it had before it was renamed apart. */
  readonly formerName?: string;
}

export const SELF: Variable = { name: 'self', type: THREAD, scope: 'builtin', layers: ALL_LAYERS };
export const COMMITTED: Variable = { name: 'committed', type: BOOL, scope: 'builtin', layers: ALL_LAYERS };

/** A function or a constant. Without a body it is uninterpreted. */
export interface Func {
  readonly name: string;
  readonly inputs: readonly Variable[];
  readonly result: Type;
  readonly body?: Expr;
  readonly constant?: boolean;
  readonly span?: Span;
  /** The type arguments, such as `<int>`, of an instance of a generic function. */
  readonly instance?: string;
  /** Stands in place of `body`, so that nothing expands it for ever. */
  readonly recursion?: Recursion;
}

/** A recursive definition. It reads neither globals nor `self`. */
export interface Recursion {
  /** The function of the source: this one, or one that passes it the state that it reads. */
  readonly declared: Func;
  /** The functions that call each other. They share this list. */
  readonly group: readonly Func[];
  readonly body: Expr;
  readonly measure?: Expr;
  /** For each call of the group in `body`: when it is a step down. No endless chain of calls has all its conditions true. */
  readonly descents: ReadonlyMap<Expr, Expr>;
}

export const NOBODY: Func = { name: 'nobody', inputs: [], result: THREAD, constant: true };

// prettier-ignore
export type Operator =
  | 'not' | 'and' | 'or' | 'implies' | 'iff' | 'eq' | 'ne' | 'ite'
  | 'neg' | 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'lt' | 'le' | 'gt' | 'ge'
  | 'bitand' | 'bitor' | 'bitxor' | 'bitnot' | 'shl' | 'shr' | 'convert'
  | 'setOf' | 'in' | 'union' | 'difference' | 'intersection' | 'subset' | 'size'
  | 'select' | 'store'
  | 'seqOf' | 'concat' | 'nth' | 'drop' | 'take' | 'len';

/** Every subexpression is in `args`, apart from a binder's triggers. */
export type Expr = { readonly type: Type; readonly args: readonly Expr[]; readonly span?: Span } & (
  | { readonly kind: 'literal'; readonly value: bigint | boolean }
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'apply'; readonly func: Func }
  | { readonly kind: 'operation'; readonly operator: Operator }
  | { readonly kind: 'construct' | 'is'; readonly variant: Constructor }
  | { readonly kind: 'field'; readonly field: string }
  | { readonly kind: 'old' }
  /** `args` holds the value, then the body. */
  | { readonly kind: 'let'; readonly variable: Variable }
  | {
      readonly kind: 'binder';
      readonly binder: BinderKind;
      readonly variables: readonly Variable[];
      readonly triggers: readonly (readonly Expr[])[];
    }
);

/** A variable, or an entry or field of a location. */
export type Location = Expr;

export interface Clause {
  readonly formula: Expr;
  readonly layers: Range;
  readonly span: Span;
  /** Assumed, and never proved. A trusted measure says that its loop or recursion ends. */
  readonly trusted?: boolean;
}

/** What a `break` leaves or a `continue` repeats. Only its identity matters. */
export interface Target {
  readonly name?: string;
}

export interface Call {
  readonly callee: Action | Procedure;
  readonly args: readonly Expr[];
  /** One for each output of the callee; none where the result is dropped. */
  readonly results: readonly (Variable | undefined)[];
  readonly commit?: boolean;
  readonly span: Span;
}

export interface StmtBase {
  readonly span: Span;
  readonly labels?: readonly string[];
  /** Printed beside the statement in generated programs. */
  readonly comment?: string;
  /** What a report calls a generated step, which has no source of its own. */
  readonly title?: string;
}

export interface Loop extends StmtBase {
  readonly kind: 'while';
  readonly target: Target;
  /** Over locals only; absent for `*`. */
  readonly condition?: Expr;
  readonly invariants: readonly Clause[];
  readonly measures: readonly Clause[];
  readonly body: readonly Stmt[];
}

export type Stmt =
  | Loop
  | (StmtBase &
      (
        | { readonly kind: 'assign'; readonly targets: readonly Location[]; readonly values: readonly Expr[] }
        | {
            readonly kind: 'cas';
            readonly result: Variable;
            readonly location: Location;
            readonly expected: Expr;
            readonly value: Expr;
          }
        | { readonly kind: 'havoc'; readonly variables: readonly Variable[] }
        /** With `from`, it stands in an `atomic` block, and the layers below that one lack it. */
        | { readonly kind: 'assert'; readonly formula: Expr; readonly from?: number }
        | { readonly kind: 'assume'; readonly formula: Expr }
        | { readonly kind: 'hint'; readonly clause: Clause }
        /** Adjacent yields of the source are one statement, which yields at each of `layers`. */
        | { readonly kind: 'yield'; readonly layers: readonly Range[]; readonly clauses: readonly Clause[] }
        | { readonly kind: 'atomic'; readonly locals: readonly Variable[]; readonly body: readonly Stmt[] }
        | { readonly kind: 'ghost'; readonly locals: readonly Variable[]; readonly body: readonly Stmt[] }
        /** Ghost code that runs the pending call of a thread. `writes` has all that such a call can change. */
        | { readonly kind: 'linearize'; readonly thread: Expr; readonly writes: readonly Variable[] }
        /** Outside an action, the condition reads locals only. It is absent for `*`. */
        | {
            readonly kind: 'if';
            readonly condition?: Expr;
            readonly then: readonly Stmt[];
            readonly else: readonly Stmt[];
          }
        | {
            readonly kind: 'block';
            readonly target: Target;
            readonly body: readonly Stmt[];
          }
        | { readonly kind: 'break'; readonly target: Target }
        | { readonly kind: 'continue'; readonly target: Target }
        | { readonly kind: 'return' }
        | { readonly kind: 'call'; readonly call: Call }
        | { readonly kind: 'async'; readonly call: Call }
        | { readonly kind: 'par'; readonly arms: readonly Call[] }
      ));

export type StmtOf<Kind extends Stmt['kind']> = Extract<Stmt, { kind: Kind }>;

export type Mover = 'left' | 'right' | 'both' | 'atomic';

interface Callable {
  readonly name: string;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  readonly locals: readonly Variable[];
  readonly span: Span;
  /** A call of it is ghost code of the caller's layer. */
  readonly ghost?: boolean;
}

/** A guess at the value of a global after `second`, when that runs before this action. It needs no trust. */
export interface Witness {
  readonly second: Action;
  readonly global: Variable;
  readonly func: Func;
  /** Globals before and after this action and then `second`, and parameters of either. */
  readonly args: readonly { readonly of: 'before' | 'after' | 'first' | 'second'; readonly variable: Variable }[];
}

export interface Action extends Callable {
  readonly kind: 'action';
  readonly body: readonly Stmt[];
  /** As declared. Without one it is inferred. */
  readonly mover?: Mover;
  /** As declared. Without one the action lives where it is called. */
  readonly layers?: Range;
  /** The do-nothing action of a procedure without `refines`. */
  readonly implicit?: boolean;
  readonly witnesses?: readonly Witness[];
}

export interface Procedure extends Callable {
  readonly kind: 'procedure';
  /** The last layer at which it exists. */
  readonly layer: number;
  /** Absent at layer 0. */
  readonly body?: readonly Stmt[];
  /** The closing brace. */
  readonly end: Span;
  /** Clients call it. */
  readonly exported: boolean;
  /** One thread runs it from the start. */
  readonly main?: boolean;
  /** Set for a mover procedure. */
  readonly mover?: Mover;
  /** The action that replaces it above its layer. */
  readonly spec: Action;
  readonly requires: readonly Clause[];
  readonly ensures: readonly Clause[];
  readonly measures: readonly Clause[];
  readonly modifies: readonly Variable[];
  /** The ghost table of its calls, if the program uses it. Only then can a `linearize` act on them. */
  readonly calls?: Variable;
  /** It has nothing to do until some other thread has taken a step. */
  readonly idleAtStart?: boolean;
}

export interface Fact {
  readonly formula: Expr;
  readonly span: Span;
  /** How to quote it, if it is not in any source. */
  readonly text?: string;
  /** Set when the fact is this variable's initialiser. */
  readonly initialises?: Variable;
  /** An axiom that only spells out a declaration, or is proved apart. */
  readonly definition?: boolean;
}

/** Something that Laminar takes on trust. */
export interface Assumption {
  readonly text: string;
  readonly span: Span;
}

export interface Program {
  /** The start of the root file: where faults of the program as a whole are reported. */
  readonly span: Span;
  readonly types: readonly (OpaqueType | Datatype)[];
  readonly functions: readonly Func[];
  /** The functions that must be proved to end, also those that nothing uses. */
  readonly recursive?: readonly Func[];
  readonly axioms: readonly Fact[];
  readonly globals: readonly Variable[];
  readonly init: readonly Fact[];
  readonly invariants: readonly Clause[];
  /** What the fragments of other threads keep while `self` waits. `old` is the earlier state. */
  readonly relies: readonly Clause[];
  readonly actions: readonly Action[];
  readonly procedures: readonly Procedure[];
  readonly conventions: Conventions;
}

/** For the code that builds a declaration whose body may refer to the declaration itself. */
export type Draft<T> = { -readonly [Key in keyof T]: T[Key] };

export function topLayer(program: Program): number {
  return program.procedures.reduce((top, procedure) => Math.max(top, procedure.layer), 1);
}

export function isMain(procedure: Procedure): boolean {
  return procedure.main === true;
}

export function entryPoints(program: Program): Procedure[] {
  return program.procedures.filter((procedure) => procedure.exported || isMain(procedure));
}

/** Whether the procedures that disappear at this layer must behave as their actions. */
export function refinesAt(program: Program, layer: number): boolean {
  if (!program.conventions.checksEveryLayer) return layer !== SEQUENTIAL;
  return layer < topLayer(program) || program.procedures.some((p) => p.layer === layer && !p.spec.implicit);
}

/** The number of the most concrete concurrent program. */
export function firstLayer({ conventions }: Program): number {
  return conventions.checksEveryLayer ? 1 : 0;
}

/** The number of the most abstract concurrent program. */
export function lastLayer(program: Program): number {
  const top = topLayer(program);
  if (!program.conventions.checksEveryLayer)
    return Math.max(top + 1, ...program.actions.map(({ layers }) => layers?.low ?? 0));
  return refinesAt(program, top) ? top + 1 : top;
}
