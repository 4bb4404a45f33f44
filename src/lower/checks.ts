// The asserts that a translation adds, which the source does not show.
import { isGlobal } from '../core/footprint.js';
import type { Expr, Program, Stmt, StmtOf, Variable } from '../core/program.js';
import { bodiesOf, forEachExpr, isGhost, operandsOf, someExpr } from '../core/walk.js';
import { Diagnostics } from '../source/diagnostic.js';
import type { Span } from '../source/source.js';

/** `fault` completes "the thread ...". */
export type Check = StmtOf<'assert'> & { readonly check: { readonly fault: string; readonly help: string } };

export function check(formula: Expr, span: Span, fault: string, help: string): Check {
  return { kind: 'assert', formula, span, check: { fault, help } };
}

export function checkBehind(stmt: Stmt): Check['check'] | undefined {
  return (stmt as Partial<Check>).check;
}

/** The expression, and the bodies of all the functions that it can reach. */
export function withDefinitions(root: Expr): Expr[] {
  const found = new Set([root]);
  for (const expr of found)
    forEachExpr(expr, (inner) => {
      const body = inner.kind === 'apply' && (inner.func.body ?? inner.func.recursion?.body);
      if (body) found.add(body);
    });
  return [...found];
}

/** What the statements that really run evaluate. */
export function operandsOfCode({ actions, procedures }: Program): { readonly operand: Expr; readonly span: Span }[] {
  const within = (body: readonly Stmt[]): ReturnType<typeof operandsOfCode> =>
    body.flatMap((stmt) =>
      isGhost(stmt)
        ? []
        : [...operandsOf(stmt).map((operand) => ({ operand, span: stmt.span })), ...bodiesOf(stmt).flatMap(within)],
    );
  return [...actions, ...procedures].flatMap(({ body = [], ghost }) => (ghost ? [] : within(body)));
}

/** A recursive function gets a map whole, so no gate could stand before its accesses. */
export function refuseRecursiveAccesses(
  program: Program,
  isChecked: (global: Variable) => boolean,
  diagnostics: Diagnostics,
): void {
  const passesOn = (expr: Expr): boolean =>
    expr.kind === 'apply' &&
    Boolean(expr.func.recursion) &&
    expr.args.some((arg) => arg.kind === 'variable' && isGlobal(arg.variable) && isChecked(arg.variable));
  for (const { operand, span } of operandsOfCode(program))
    if (withDefinitions(operand).some((part) => someExpr(part, passesOn)))
      diagnostics.error(
        'unsupported',
        span,
        'code cannot reach a field or an array through a recursive function',
        'write a loop. Annotations, hints (`assert@n`) and ghost code can use the function',
      );
}
