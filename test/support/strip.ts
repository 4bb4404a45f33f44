import { Diagnostics } from '../../src/syntax/diagnostic.js';
import { parseProgram } from '../../src/syntax/parser.js';
import { SourceFile } from '../../src/syntax/source.js';
import { nodesOf } from '../../src/api/editor/tree.js';

/** The text without its `yield` statements and loop annotations. */
export function stripped(text: string) {
  const spans = [...nodesOf(parseProgram(new SourceFile('a.lam', text), new Diagnostics()))].flatMap((node) =>
    node.kind === 'yield'
      ? [node.span]
      : node.kind === 'while'
        ? [...node.invariants, ...node.measures].map(({ span }) => span)
        : [],
  );
  return spans
    .sort((a, b) => b.start - a.start)
    .reduce((rest, { start, end }) => rest.slice(0, start).trimEnd() + rest.slice(end), text);
}
