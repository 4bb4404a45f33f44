import type { BinaryOperator } from '../../../core/notation/precedence.js';
import type { BinderKind, LinearMode, Mover } from '../../../core/program.js';
import type { Isolation } from '../../../lower/transactions/transaction.js';
import type { Span } from '../../../source/source.js';

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export interface Layers {
  readonly low: number;
  readonly high: number;
  readonly span: Span;
}

export interface TypeExpr {
  readonly name: Name;
  readonly args: readonly TypeExpr[];
  readonly span: Span;
}

export interface Binding {
  readonly name: Name;
  readonly type: TypeExpr;
}

export type Expr = { readonly span: Span } & (
  | { readonly kind: 'int'; readonly value: bigint }
  | { readonly kind: 'bool'; readonly value: boolean }
  | { readonly kind: 'self' | 'nobody' }
  | { readonly kind: 'name'; readonly name: Name }
  | { readonly kind: 'apply'; readonly name: Name; readonly args: readonly Expr[] }
  | { readonly kind: 'unary'; readonly operator: '!' | '-' | '~'; readonly operand: Expr }
  | { readonly kind: 'binary'; readonly operator: BinaryOperator; readonly left: Expr; readonly right: Expr }
  | {
      readonly kind: 'new';
      readonly record: Name;
      readonly given: readonly { readonly field: Name; readonly value: Expr }[];
    }
  | { readonly kind: 'notIn'; readonly left: Expr; readonly right: Expr }
  | { readonly kind: 'is' | 'field'; readonly target: Expr; readonly name: Name }
  | { readonly kind: 'index'; readonly target: Expr; readonly index: Expr }
  | { readonly kind: 'update'; readonly target: Expr; readonly index: Expr; readonly value: Expr }
  | { readonly kind: 'slice'; readonly target: Expr; readonly from?: Expr; readonly to?: Expr }
  | { readonly kind: 'setOf' | 'seqOf'; readonly items: readonly Expr[] }
  | { readonly kind: 'if'; readonly condition: Expr; readonly then: Expr; readonly else: Expr }
  | { readonly kind: 'let'; readonly name: Name; readonly value: Expr; readonly body: Expr }
  | {
      readonly kind: 'binder';
      readonly binder: BinderKind;
      readonly bindings: readonly Binding[];
      readonly triggers: readonly (readonly Expr[])[];
      readonly body: Expr;
    }
);

export interface VariableDecl extends Binding {
  /** Of an array, whose entries have the `type`. */
  readonly length?: Expr;
  readonly layers?: Layers;
  readonly linear?: { readonly mode: LinearMode; readonly domain?: Name; readonly span: Span };
}

/** Without a type, it has that of its value. */
export type InferredDecl = Omit<VariableDecl, 'type'> & { readonly type?: TypeExpr };

/** A formula with the layers at which it is claimed. The span covers the whole clause. */
export interface Clause {
  readonly layers?: Layers;
  readonly formula: Expr;
  readonly span: Span;
}

/** `guarded_by e` or `guarded_by k :: e`, or the same with `write_guarded_by`. The span starts at the keyword. */
export interface Guard {
  readonly writesOnly: boolean;
  readonly key?: Name;
  readonly condition: Expr;
  readonly span: Span;
}

export interface Call {
  readonly callee: Name;
  readonly args: readonly Expr[];
  readonly results: readonly Expr[];
  readonly commit: boolean;
  readonly span: Span;
}

export interface Block {
  readonly statements: readonly Stmt[];
  readonly span: Span;
}

export const MEMORY_MODELS = ['sc', 'tso'] as const;
export type MemoryModel = (typeof MEMORY_MODELS)[number];

export type Stmt = { readonly span: Span; readonly label?: Name } & (
  | { readonly kind: 'var'; readonly variables: readonly InferredDecl[]; readonly values: readonly Expr[] }
  | { readonly kind: 'assign'; readonly targets: readonly Expr[]; readonly values: readonly Expr[] }
  | { readonly kind: 'increase'; readonly operator: '+' | '-'; readonly target: Expr; readonly value: Expr }
  | { readonly kind: 'havoc'; readonly targets: readonly Expr[] }
  | { readonly kind: 'assert'; readonly layers?: Layers; readonly formula: Expr }
  | { readonly kind: 'assume'; readonly formula: Expr }
  | { readonly kind: 'yield'; readonly layers?: Layers; readonly formula?: Expr }
  | { readonly kind: 'atomic' | 'ghost' | 'block'; readonly body: Block }
  | { readonly kind: 'if'; readonly condition?: Expr; readonly then: Block; readonly else?: Block }
  | {
      readonly kind: 'while';
      /** `for name in from..to`, which has no condition. */
      readonly range?: { readonly name: Name; readonly from: Expr; readonly to: Expr };
      /** `do { } while (condition);` */
      readonly testsLast?: boolean;
      readonly condition?: Expr;
      readonly invariants: readonly Clause[];
      readonly measures: readonly Clause[];
      readonly body: Block;
    }
  | { readonly kind: 'break' | 'continue'; readonly target?: Name }
  | { readonly kind: 'return'; readonly values: readonly Expr[] }
  | { readonly kind: 'fence' }
  | {
      readonly kind: 'transaction';
      readonly isolation: Isolation;
      readonly invariants: readonly Clause[];
      readonly body: Block;
    }
  | { readonly kind: 'free'; readonly object: Expr }
  | { readonly kind: 'linearize'; readonly thread: Expr }
  | { readonly kind: 'call' | 'async'; readonly call: Call }
  | { readonly kind: 'par'; readonly arms: readonly Call[] }
);

export interface Signature {
  readonly name: Name;
  readonly layers?: Layers;
  readonly inputs: readonly VariableDecl[];
  readonly outputs: readonly VariableDecl[];
  /** From the first modifier to the end of the outputs. */
  readonly head: Span;
}

export interface ActionDecl extends Signature {
  readonly kind: 'action';
  readonly modifier?: Mover | 'ghost';
  readonly body: Block;
}

export interface ProcDecl extends Signature {
  readonly kind: 'proc';
  readonly modifier?: 'left' | 'right' | 'both' | 'export' | 'inline';
  readonly refines?: Name;
  readonly requires: readonly Clause[];
  readonly ensures: readonly Clause[];
  readonly measures: readonly Clause[];
  readonly modifies: readonly Name[];
  readonly body?: Block;
}

export interface FunctionDecl {
  readonly kind: 'function' | 'permissions';
  readonly name: Name;
  /** The type parameters of a generic function. */
  readonly parameters?: readonly Name[];
  readonly inputs: readonly Binding[];
  readonly result: TypeExpr;
  readonly measure?: Clause;
  readonly body?: Expr;
}

export interface GlobalsDecl {
  readonly kind: 'var';
  readonly variables: readonly InferredDecl[];
  readonly values: readonly Expr[];
  readonly guard?: Guard;
}

export interface Constructor {
  readonly name: Name;
  readonly fields: readonly Binding[];
}

export interface RecordDecl {
  readonly kind: 'record';
  readonly name: Name;
  readonly layers?: Layers;
  readonly members: readonly (VariableDecl & { readonly constant: boolean })[];
}

/** One item after the `with` of an import. */
export type Argument = { readonly name: Name; readonly span: Span } & (
  | { readonly kind: 'type'; readonly type: TypeExpr }
  | { readonly kind: 'const'; readonly value: Expr }
  | { readonly kind: 'function'; readonly value: Name }
);

/** `as NAME with ...` */
export interface Instance {
  readonly name: Name;
  readonly bindings: readonly Argument[];
}

export type DeclBody =
  | RecordDecl
  | { readonly kind: 'import'; readonly path: string; readonly by?: string; readonly instance?: Instance }
  | { readonly kind: 'type'; readonly name: Name; readonly alias?: TypeExpr }
  | {
      readonly kind: 'datatype';
      readonly name: Name;
      readonly parameters?: readonly Name[];
      readonly constructors: readonly Constructor[];
    }
  | { readonly kind: 'const'; readonly names: readonly Name[]; readonly type: TypeExpr; readonly value?: Expr }
  | { readonly kind: 'memory'; readonly model: MemoryModel }
  | GlobalsDecl
  | { readonly kind: 'axiom' | 'init' | 'invariant' | 'rely'; readonly layers?: Layers; readonly formula: Expr }
  | FunctionDecl
  | ActionDecl
  | ProcDecl;

export type Decl = DeclBody & {
  readonly span: Span;
  /** Set on a function that an import binds. */
  readonly bound?: boolean;
  /** Set on an axiom about what an import binds: the name of the instance. */
  readonly owed?: Span;
};

export type { BinaryOperator, BinderKind, Isolation, LinearMode };
