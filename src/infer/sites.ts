// The places of a source file where an annotation can go.
import type * as ast from '../front/lam/syntax/ast.js';

export interface Site {
  /** A new yield goes `before` a statement, or at the `end` of a loop's body. The other two exist already. */
  readonly place: 'before' | 'end' | 'yield' | 'loop';
  readonly stmt: ast.Stmt;
  readonly procedure: ast.ProcDecl;
  /** The statement is the `if` of an `else if`, so nothing can stand before it without braces. */
  readonly chained?: boolean;
}

export function sitesOf(procedure: ast.ProcDecl): Site[] {
  const sites: Site[] = [];
  const visit = ({ statements, span }: ast.Block): void =>
    statements.forEach((stmt, index) => {
      const add = (place: Site['place']): number =>
        sites.push({ place, stmt, procedure, chained: span.start === stmt.span.start });
      if (stmt.kind !== 'yield') add('before');
      else if (statements[index - 1]?.kind !== 'yield') add('yield');
      if (stmt.kind === 'if') [stmt.then, stmt.else].forEach((block) => block && visit(block));
      if (stmt.kind === 'block') visit(stmt.body);
      if (stmt.kind !== 'while') return;
      add('loop');
      visit(stmt.body);
      add('end');
    });
  if (procedure.body) visit(procedure.body);
  return sites;
}
