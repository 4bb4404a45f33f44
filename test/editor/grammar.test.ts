import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import oniguruma from 'vscode-oniguruma';
import textmate, { type IGrammar } from 'vscode-textmate';
import { piecesOf } from '../../src/front/lam/format/pieces.js';
import { assignRoles } from '../../src/front/lam/format/roles.js';
import { PAPER_SYMBOLS } from '../../src/source/characters.js';
import { Diagnostics } from '../../src/source/diagnostic.js';
import { parseProgram } from '../../src/front/lam/syntax/parser.js';
import { TACTIC_WORDS } from '../../src/front/lam/syntax/script-ast.js';
import { parseScript } from '../../src/front/lam/syntax/script-parser.js';
import { SourceFile } from '../../src/source/source.js';
import { RESERVED } from '../../src/core/notation/tokens.js';
import { sourcesIn } from '../support/sources.js';

const EXTENSION = 'lang/vscode';
const KEYWORD = /^(keyword|storage|constant\.language|variable\.language)/;
let program: IGrammar;
let script: IGrammar;

beforeAll(async () => {
  const wasm = readFileSync(createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm'));
  await oniguruma.loadWASM(new Uint8Array(wasm).buffer);
  const manifest = JSON.parse(readFileSync(join(EXTENSION, 'package.json'), 'utf8')) as {
    contributes: { grammars: { scopeName: string; path: string }[] };
  };
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) => {
      const path = join(EXTENSION, manifest.contributes.grammars.find(({ scopeName }) => scopeName === scope)!.path);
      return textmate.parseRawGrammar(readFileSync(path, 'utf8'), path);
    },
  });
  program = (await registry.loadGrammar('source.laminar'))!;
  script = (await registry.loadGrammar('source.laminar-proof'))!;
});

/** The innermost scope at each offset. */
function scopesOf(grammar: IGrammar, text: string): string[] {
  let state = textmate.INITIAL;
  return text.split('\n').flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const scopes = Array<string>(line.length + 1).fill('');
    for (const token of tokens) scopes.fill(token.scopes.at(-1)!, token.startIndex, token.endIndex);
    return scopes;
  });
}

test('every reserved word, paper symbol and tactic is a keyword', () => {
  for (const word of [...RESERVED, ...Object.keys(PAPER_SYMBOLS)])
    expect(scopesOf(program, word)[0], word).toMatch(KEYWORD);
  for (const word of RESERVED) expect(scopesOf(program, `${word}'`)[0], word).not.toMatch(KEYWORD);
  for (const word of ['program', ...TACTIC_WORDS])
    expect(scopesOf(script, `${word};`)[0], word).toBe('keyword.control.tactic.laminar');
});

test.each([
  ['var x: map<»int, Node>;', 'support.type'],
  ['var x: map<int, »Node>;', 'entity.name.type'],
  ['type T = »set<int>;', 'support.type'],
  ['var x»@[0,1]: int;', 'constant.other.layer'],
  ['import »"a // b";', 'string.quoted.double'],
  ['/* a\n»proc P() */', 'comment.block'],
  ['x := 1; // »if', 'comment.line.double-slash'],
  ['proc P() { »Retry: while (true) { } }', 'entity.name.label'],
  ['proc P() { »L: yield; }', 'entity.name.label'],
  ['proc P() { break »Retry; }', 'entity.name.label'],
  ['»left action A() { }', 'storage.modifier'],
  ['left action »A() { }', 'entity.name.function'],
  ['datatype T { Node(»left: T) }', 'variable.other'],
  ['proc P(\n»type: int,\n) { }', 'variable.other'],
  ['var »init@1: int;', 'variable.other'],
  ['axiom t.»left == t;', 'variable.other.member'],
  ['proc P() { »invariant := 1; }', 'variable.other'],
  ['axiom »init in s;', 'variable.other'],
])('%j has %s', (marked, scope) => {
  expect(scopesOf(program, marked.replace('»', ''))[marked.indexOf('»')]).toBe(`${scope}.laminar`);
});

test('in the examples and proofs, the keywords and comments are those that the parser finds', () => {
  const wrong: string[] = [];
  for (const path of sourcesIn('examples', 'proofs', 'lang/std')) {
    const file = new SourceFile(path, readFileSync(path, 'utf8'));
    const isScript = path.endsWith('.proof');
    const scopes = scopesOf(isScript ? script : program, file.text);
    const pieces = piecesOf(file);
    assignRoles(pieces, (isScript ? parseScript : parseProgram)(file, new Diagnostics()));
    for (const { text, start, roles, comments } of pieces) {
      for (const comment of comments) if (!scopes[comment.start].startsWith('comment')) wrong.push(comment.text);
      // `committed` is a name to the parser.
      if (/^\p{L}/u.test(text) && text !== 'committed' && KEYWORD.test(scopes[start]) === roles.has('name'))
        wrong.push(`${path}:${file.position(start).line} ${text} is ${scopes[start]}`);
    }
  }
  expect(wrong).toEqual([]);
});
