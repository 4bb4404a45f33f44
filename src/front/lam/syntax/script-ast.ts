import type { Mover } from '../../../core/program.js';
import type { Span } from '../../../source/source.js';
import type { Binding, Block, Expr, Name, TypeExpr } from './ast.js';

/** `L`, or `Q.L` for the places called `L` inside the procedure or statement `Q`. */
export interface Label {
  readonly within?: Name;
  readonly name: Name;
}

/** Code for the end of an action, or with `before` for its start. */
export interface Update {
  readonly before: boolean;
  readonly labels: readonly Label[];
  readonly body: Block;
}

export const DRAIN_PATTERNS = ['empty', 'single', 'last', 'merge'] as const;

export type TacticBody =
  | { readonly kind: 'program'; readonly path: string }
  | {
      readonly kind: 'function';
      readonly name: Name;
      readonly inputs: readonly Binding[];
      readonly result: TypeExpr;
      readonly body: Expr;
    }
  | { readonly kind: 'invariant'; readonly formula: Expr }
  | { readonly kind: 'assert'; readonly formula: Expr; readonly labels: readonly Label[] }
  | {
      readonly kind: 'abstractRead' | 'abstractWrite';
      readonly variables: readonly Name[];
      readonly labels: readonly Label[];
    }
  | {
      readonly kind: 'abstractReads';
      readonly location: Expr;
      readonly value: Name;
      readonly formula: Expr;
      readonly labels: readonly Label[];
    }
  | {
      readonly kind: 'drain';
      readonly pattern: (typeof DRAIN_PATTERNS)[number];
      readonly labels: readonly Label[];
      readonly given?: Expr;
    }
  | { readonly kind: 'abstract'; readonly label: Label; readonly body: Block }
  | { readonly kind: 'mutex'; readonly held: Expr; readonly protects: readonly Expr[]; readonly owner?: Name }
  | { readonly kind: 'rwlock'; readonly readers: Expr; readonly writer: Expr; readonly protects: readonly Expr[] }
  | {
      readonly kind: 'introduce';
      readonly name: Name;
      readonly type?: TypeExpr;
      readonly value?: Expr;
      readonly updates: readonly Update[];
    }
  | { readonly kind: 'hide'; readonly variables: readonly Name[]; readonly updates: readonly Update[] }
  | { readonly kind: 'hoist'; readonly label: Label }
  | { readonly kind: 'split'; readonly label: Label; readonly formula: Expr }
  | { readonly kind: 'reduce'; readonly procedures: readonly Name[] }
  | { readonly kind: 'check'; readonly procedures: readonly Name[] }
  | { readonly kind: 'inline'; readonly procedures: readonly Name[] }
  | { readonly kind: 'reduceLoop'; readonly label: Label; readonly summary?: Block }
  | { readonly kind: 'reduceProc'; readonly procedures: readonly Name[]; readonly summary?: Block }
  | {
      readonly kind: 'annot';
      readonly what: 'pre' | 'post' | 'decreases';
      readonly procedure: Name;
      readonly formula: Expr;
    }
  | { readonly kind: 'annotMover'; readonly procedure: Name; readonly mover: Mover }
  | { readonly kind: 'annotLoop'; readonly label: Label; readonly formula: Expr }
  | { readonly kind: 'propagate' | 'auto' | 'qed' };

export type Tactic = TacticBody & { readonly span: Span };

export type TacticOf<Kind extends Tactic['kind']> = Tactic & { readonly kind: Kind };

export const TACTIC_WORDS = [
  ...(['invariant', 'assert', 'abstract', 'mutex', 'rwlock', 'introduce', 'hide', 'hoist', 'split', 'reduce'] as const),
  ...(['annot', 'inline', 'check', 'propagate', 'drain', 'auto', 'qed', 'function'] as const),
];
