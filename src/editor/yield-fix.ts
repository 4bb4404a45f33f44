// The edit that adds a missing yield.
import type { Range } from '../core/program.js';
import type { ProcDecl } from '../front/lam/syntax/ast.js';
import { lineEndOf } from '../source/encoding.js';
import { encloses, type Span } from '../source/source.js';
import type { Analysis } from './analysis.js';
import { extentOf, type Edit } from './positions.js';
import { statementsWithin } from './symbols.js';

export interface Fix {
  readonly title: string;
  readonly edits: readonly Edit[];
}

/** An inline procedure has the layer of each caller, so there a bare `yield` could say too much. */
function yieldFor({ low, high }: Range, { layers, modifier }: ProcDecl): string {
  if (low === 1 && high === (layers?.low ?? 1) && modifier !== 'inline') return 'yield;';
  return low === high ? `yield@${low};` : `yield@[${low},${high}];`;
}

/** `step` is a statement, or a part of one, before which `layers` lack a yield. */
export function yieldFix({ file, declarations }: Analysis, step: Span, layers: Range): Fix | undefined {
  const procedure = declarations.find(({ span }) => encloses(span, step));
  if (procedure?.kind !== 'proc' || step.file !== file) return undefined;
  const statements = statementsWithin(procedure);
  const stmt = statements.findLast(({ span }) => encloses(span, step));
  if (!stmt) return undefined;

  const { text } = file;
  const [statement, lineEnd] = [yieldFor(layers, procedure), lineEndOf(text)];
  const fix = (...insertions: [offset: number, newText: string][]): Fix => ({
    title: `Add \`${statement}\``,
    edits: insertions.map(([offset, newText]) => ({ range: extentOf(file.span(offset)), newText })),
  });
  const lineBefore = (offset: number): string =>
    text.slice(Math.max(text.lastIndexOf('\n', offset - 1), text.lastIndexOf('\r', offset - 1)) + 1, offset);
  const indentation = (offset: number): string | undefined =>
    lineBefore(offset).trim() === '' ? lineBefore(offset) : undefined;

  // The condition is a step of every iteration. A yield in the body makes the loop's head one too.
  if (stmt.kind === 'while') {
    const brace = stmt.body.span.end - 1;
    const outer = indentation(brace);
    if (outer === undefined) return fix([brace, `${/\s/.test(text[brace - 1]) ? '' : ' '}${statement} `]);
    const first = stmt.body.statements[0];
    const inner =
      (first && indentation((first.label ?? first).span.start)) ?? outer + (outer[0] === '\t' ? '\t' : '  ');
    return fix([brace - outer.length, inner + statement + lineEnd]);
  }
  const { start } = (stmt.label ?? stmt).span;
  const chained = statements.some((other) => other.kind === 'if' && other.else?.span.start === start);
  if (chained) return fix([start, `{ ${statement} `], [stmt.span.end, ' }']);
  const indent = indentation(start);
  return fix([start, statement + (indent === undefined ? ' ' : lineEnd + indent)]);
}
