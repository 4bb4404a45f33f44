import type { Expr, Stmt, StmtOf, Variable } from '../../core/program.js';
import { excerpt, type Span } from '../../source/source.js';

/** A `guarded_by` or a `write_guarded_by`. */
export interface Guard {
  readonly global: Variable;
  /** For a map that is guarded entry by entry: the key, as `formula` names it. */
  readonly key?: Variable;
  readonly formula: Expr;
  readonly writesOnly?: boolean;
  readonly span: Span;
}

/** The assert that stands for a guard at one access, whose span it has. */
export type AccessGate = StmtOf<'assert'> & { readonly guard: Guard };

export function guardBehind(stmt: Stmt): Guard | undefined {
  return (stmt as Partial<AccessGate>).guard;
}

/** "`x` without its guard `m == self`", for messages. */
export function withoutGuard({ global, span }: Guard): string {
  return `\`${global.name}\` without its guard \`${excerpt(span, 70).replace(/^\w*guarded_by\s*/, '')}\``;
}
