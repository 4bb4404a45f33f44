// All that the interpreter takes from Laminar: the parser and its tree.
import type { Decl } from '../../../src/syntax/ast.js';
import { Diagnostics } from '../../../src/syntax/diagnostic.js';
import { loadSources } from '../../../src/syntax/load.js';
import { SourceFile, type Span } from '../../../src/syntax/source.js';

export type * from '../../../src/syntax/ast.js';
export type { Span };

/** The declarations of a program and its imports, or nothing if it does not parse. */
export function parse(text: string): readonly Decl[] | undefined {
  const diagnostics = new Diagnostics();
  const { declarations } = loadSources(new SourceFile('case.lam', text), diagnostics);
  return diagnostics.any ? undefined : declarations;
}
