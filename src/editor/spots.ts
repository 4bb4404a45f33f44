// The statement of a procedure that a line or a cursor stands for.
import type * as ast from '../front/lam/syntax/ast.js';
import { lineOf, type SourceFile, type Span } from '../source/source.js';

export type YieldSyntax = ast.Stmt & { readonly kind: 'yield' };

export interface Spot {
  readonly procedure: ast.ProcDecl;
  /** Absent at the closing brace of a block. Of adjacent yields, the first. */
  readonly stmt?: ast.Stmt;
  /** The statement with its label, or the brace. */
  readonly span: Span;
  /** Adjacent yields are one. Empty for any other statement. */
  readonly yields: readonly YieldSyntax[];
  /** The statement is the `if` of an `else if`, so nothing can stand before it without braces. */
  readonly chained: boolean;
}

export function blocksOf(stmt: ast.Stmt): ast.Block[] {
  if (stmt.kind === 'if') return stmt.else ? [stmt.then, stmt.else] : [stmt.then];
  return stmt.kind === 'while' || stmt.kind === 'block' || stmt.kind === 'transaction' ? [stmt.body] : [];
}

/** In source order. An `atomic` or `ghost` block is one statement. */
export function spotsOf(procedure: ast.ProcDecl): Spot[] {
  const inBlock = ({ statements, span: block }: ast.Block): Spot[] => {
    const chained = block.start === statements[0]?.span.start;
    const spots = statements.flatMap((stmt, index): Spot[] => {
      if (stmt.kind === 'yield' && statements[index - 1]?.kind === 'yield') return [];
      const yields: YieldSyntax[] = [];
      for (let next = stmt; next?.kind === 'yield'; next = statements[index + yields.length]) yields.push(next);
      const span = block.file.span((stmt.label ?? stmt).span.start, (yields.at(-1) ?? stmt).span.end);
      return [{ procedure, stmt, span, yields, chained }, ...blocksOf(stmt).flatMap(inBlock)];
    });
    const brace = block.file.span(block.end - 1, block.end);
    return chained ? spots : [...spots, { procedure, span: brace, yields: [], chained }];
  };
  return procedure.body ? inBlock(procedure.body) : [];
}

export function proceduresIn(file: SourceFile, declarations: readonly ast.Decl[]): (ast.ProcDecl & ast.Decl)[] {
  return declarations.flatMap((decl) => (decl.kind === 'proc' && decl.body && decl.span.file === file ? [decl] : []));
}

/** The part of a spot in which no other spot lies. */
function ownPart({ stmt, span }: Spot): Span {
  const [first] = stmt ? blocksOf(stmt) : [];
  return first ? { ...span, end: first.span.start + 1 } : span;
}

const lastLineOf = ({ file, end }: Span): number => file.rowAt(end - 1) + 1;

/** A yield or a loop goes before the other statements of its line. A line without any stands for the next. */
export function spotAtLine(file: SourceFile, declarations: readonly ast.Decl[], line: number): Spot | undefined {
  const spots = proceduresIn(file, declarations)
    .filter(({ span }) => lineOf(span) <= line && line <= lastLineOf(span))
    .flatMap(spotsOf)
    .filter((spot) => lastLineOf(ownPart(spot)) >= line);
  const here = spots.filter(({ span }) => lineOf(span) <= line);
  return (
    here.find(({ stmt }) => stmt?.kind === 'yield') ??
    here.find(({ stmt }) => stmt?.kind === 'while') ??
    here.find(({ stmt }) => stmt) ??
    spots[0]
  );
}

/** The statement under a cursor, with the part of it that is not in a nested block. */
export function spotAtOffset(
  file: SourceFile,
  declarations: readonly ast.Decl[],
  offset: number,
): { readonly spot: Spot; readonly span: Span } | undefined {
  return proceduresIn(file, declarations)
    .flatMap(spotsOf)
    .map((spot) => ({ spot, span: ownPart(spot) }))
    .findLast(({ spot, span }) => spot.stmt && span.start <= offset && offset < span.end);
}
