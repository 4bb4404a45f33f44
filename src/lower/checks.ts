// The asserts that a translation adds, which the source does not show.
import type { Expr, Stmt, StmtOf } from '../core/program.js';
import type { Span } from '../source/source.js';

/** `fault` completes "the thread ...". */
export type Check = StmtOf<'assert'> & { readonly check: { readonly fault: string; readonly help: string } };

export function check(formula: Expr, span: Span, fault: string, help: string): Check {
  return { kind: 'assert', formula, span, check: { fault, help } };
}

export function checkBehind(stmt: Stmt): Check['check'] | undefined {
  return (stmt as Partial<Check>).check;
}
