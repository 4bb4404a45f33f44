// All that the interpreter takes from Laminar: the parser and its tree.
import type { Decl } from '../../../src/front/lam/syntax/ast.js';
import { Diagnostics } from '../../../src/source/diagnostic.js';
import { loadSources } from '../../../src/front/lam/syntax/load.js';
import { SourceFile, type Span } from '../../../src/source/source.js';

export type * from '../../../src/front/lam/syntax/ast.js';
export type { Span };

/** The declarations of a program and its imports, or nothing if it does not parse. */
export function parse(text: string): readonly Decl[] | undefined {
  const diagnostics = new Diagnostics();
  const { declarations } = loadSources(new SourceFile('case.lam', text), diagnostics);
  return diagnostics.any ? undefined : declarations;
}
