// The syntax trees of a case, as the product's parsers read them.
import type { Decl } from '../../src/syntax/ast.js';
import { Diagnostics } from '../../src/syntax/diagnostic.js';
import { parseProgram } from '../../src/syntax/parser.js';
import type { Tactic } from '../../src/syntax/script-ast.js';
import { parseScript } from '../../src/syntax/script-parser.js';
import { SourceFile } from '../../src/syntax/source.js';

export type { Decl };

/** The files that declare the trees. */
export const TREE_SOURCES = ['src/syntax/ast.ts', 'src/syntax/script-ast.ts'];

export const declarationsOf = (text: string): Decl[] =>
  parseProgram(new SourceFile('case.lam', text), new Diagnostics());

export const tacticsOf = (text: string): Tactic[] => parseScript(new SourceFile('case.proof', text), new Diagnostics());
