// The syntax tree of Boogie 2.4. Attributes are kept as written; only the stage above gives Civl's a meaning.
import type { Name } from '../../lam/syntax/ast.js';
import type { Span } from '../../../source/source.js';

export type { Name };

export interface Attribute {
  readonly name: string;
  readonly args: readonly (Expr | string)[];
  readonly span: Span;
}

export interface Attributed {
  readonly attributes: readonly Attribute[];
  readonly span: Span;
}

export type TypeExpr = { readonly span: Span } & (
  | { readonly kind: 'name'; readonly name: string; readonly args: readonly TypeExpr[] }
  | { readonly kind: 'map'; readonly keys: readonly TypeExpr[]; readonly value: TypeExpr }
);

export interface Binding extends Attributed {
  readonly name: Name;
  readonly type: TypeExpr;
}

export type Expr = { readonly span: Span } & (
  | { readonly kind: 'literal'; readonly value: bigint | boolean }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'call'; readonly name: Name; readonly args: readonly Expr[] }
  /** `old` and `if` count as operators. `&&` and `||` take any number of operands. */
  | { readonly kind: 'operation'; readonly operator: string; readonly args: readonly Expr[] }
  /** With a value, an update. */
  | { readonly kind: 'index'; readonly map: Expr; readonly keys: readonly Expr[]; readonly value?: Expr }
  | { readonly kind: 'coercion'; readonly operand: Expr; readonly type: TypeExpr }
  | { readonly kind: 'let'; readonly names: readonly Name[]; readonly values: readonly Expr[]; readonly body: Expr }
  | {
      readonly kind: 'binder';
      readonly binder: 'forall' | 'exists' | 'lambda';
      readonly bindings: readonly Binding[];
      readonly triggers: readonly (readonly Expr[])[];
      readonly body: Expr;
    }
);

export interface Clause extends Attributed {
  readonly formula: Expr;
  readonly free: boolean;
}

export interface Call extends Attributed {
  readonly callee: Name;
  readonly args: readonly Expr[];
  readonly results: readonly Name[];
}

export type Stmt = { readonly span: Span } & (
  | { readonly kind: 'label'; readonly name: Name }
  | { readonly kind: 'assign'; readonly targets: readonly Expr[]; readonly values: readonly Expr[] }
  | { readonly kind: 'havoc'; readonly names: readonly Name[] }
  | { readonly kind: 'assert' | 'assume'; readonly clause: Clause }
  | { readonly kind: 'call' | 'async' | 'par'; readonly calls: readonly Call[] }
  | { readonly kind: 'yield' | 'return' }
  | { readonly kind: 'goto'; readonly labels: readonly Name[] }
  | { readonly kind: 'break'; readonly label?: Name }
  | { readonly kind: 'if'; readonly condition?: Expr; readonly then: readonly Stmt[]; readonly else: readonly Stmt[] }
  | {
      readonly kind: 'while';
      readonly condition?: Expr;
      readonly invariants: readonly Clause[];
      readonly body: readonly Stmt[];
    }
);

export interface Body {
  readonly locals: readonly Binding[];
  readonly statements: readonly Stmt[];
  /** The closing brace. */
  readonly end: Span;
}

export interface TypeDecl extends Attributed {
  readonly name: Name;
  readonly parameters: readonly Name[];
  readonly synonym?: TypeExpr;
}

export interface FunctionDecl extends Attributed {
  readonly name: Name;
  readonly inputs: readonly Binding[];
  readonly result: TypeExpr;
  readonly body?: Expr;
}

export interface Signature extends Attributed {
  readonly name: Name;
  readonly inputs: readonly Binding[];
  readonly outputs: readonly Binding[];
}

export interface ProcedureDecl extends Signature {
  readonly requires: readonly Clause[];
  readonly ensures: readonly Clause[];
  readonly modifies: readonly Name[];
}

export interface Implementation extends Signature {
  readonly body: Body;
}

/** A procedure that is written with its body gives one declaration and one implementation. */
export interface Module {
  readonly types: TypeDecl[];
  readonly constants: (Binding & { readonly unique: boolean })[];
  readonly functions: FunctionDecl[];
  readonly axioms: Clause[];
  readonly globals: Binding[];
  readonly procedures: ProcedureDecl[];
  readonly implementations: Implementation[];
}

export function attribute({ attributes }: Attributed, name: string): Attribute | undefined {
  return attributes.find((candidate) => candidate.name === name);
}

/** Whether the attribute is there, and not switched off as in `{:inline false}`. */
export function flagged(owner: Attributed, name: string): boolean {
  const found = attribute(owner, name);
  const [value] = found?.args ?? [];
  return found !== undefined && !(typeof value === 'object' && value.kind === 'literal' && value.value === false);
}
