// The syntax trees of a case, as the product's parsers read them.
import type { Decl } from '../../src/front/lam/syntax/ast.js';
import { Diagnostics } from '../../src/source/diagnostic.js';
import { parseProgram } from '../../src/front/lam/syntax/parser.js';
import type { Tactic } from '../../src/front/lam/syntax/script-ast.js';
import { parseScript } from '../../src/front/lam/syntax/script-parser.js';
import { SourceFile } from '../../src/source/source.js';

export type { Decl };

/** The files that declare the trees. */
export const TREE_SOURCES = [
  'src/front/lam/syntax/ast.ts',
  'src/front/lam/syntax/script-ast.ts',
  'src/core/notation/precedence.ts',
];

export const declarationsOf = (text: string): Decl[] =>
  parseProgram(new SourceFile('case.lam', text), new Diagnostics());

export const tacticsOf = (text: string): Tactic[] => parseScript(new SourceFile('case.proof', text), new Diagnostics());
