// The folder for Neovim's runtimepath. The tests that need `nvim` are skipped without it.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { RESERVED } from '../../src/core/notation/tokens.js';
import { piecesOf } from '../../src/front/lam/format/pieces.js';
import { assignRoles } from '../../src/front/lam/format/roles.js';
import { parseProgram } from '../../src/front/lam/syntax/parser.js';
import { TACTIC_WORDS } from '../../src/front/lam/syntax/script-ast.js';
import { parseScript } from '../../src/front/lam/syntax/script-parser.js';
import { PAPER_SYMBOLS } from '../../src/source/characters.js';
import { Diagnostics } from '../../src/source/diagnostic.js';
import { SourceFile } from '../../src/source/source.js';
import { scratch } from '../support/cli.js';
import { sourcesIn } from '../support/sources.js';

const wordsIn = (patterns: string[]) => [...new Set(patterns.join(' ').match(/[A-Za-z][a-z_]+/g))].sort();

/** The words that a syntax file highlights, and not those that it only looks ahead to rule out. */
function vimWords(language: string) {
  const text = readFileSync(`lang/nvim/syntax/${language}.vim`, 'utf8');
  const lists = text.match(/(?<=^syntax keyword \w+ ).*/gm) ?? [];
  const patterns = text.match(/(?<=^syntax (?:match|region) [^/]*)\/.*\//gm)!;
  const noise = /%\(%\([a-z|]+\)>\)@!|\\z[se]|\\[a-zA-Z]|\w+=\w*/g;
  return wordsIn([...lists, ...patterns.map((pattern) => pattern.replace(noise, ' '))]);
}

function textMateWords(language: string) {
  const patterns: string[] = [];
  JSON.parse(readFileSync(`lang/vscode/syntaxes/${language}.tmLanguage.json`, 'utf8'), (key, value) => {
    if (key === 'match' || key === 'begin') patterns.push(value);
    return value;
  });
  const noise = /\(\?!\(\?:[a-z|]+\)|\(\?<![^)]*\)|\\p\{\w+\}|\\[a-zA-Z]/g;
  return wordsIn(
    patterns.map((pattern) =>
      pattern.replace('linear(?:_in|_out)?', 'linear|linear_in|linear_out').replace(noise, ' '),
    ),
  );
}

test('the words of programs are those of the lexer and of the TextMate grammar', () => {
  expect(vimWords('laminar')).toEqual(expect.arrayContaining(RESERVED));
  expect(vimWords('laminar')).toEqual(textMateWords('laminar'));
  const operators = /^syntax match laminarOperator .*/m.exec(readFileSync('lang/nvim/syntax/laminar.vim', 'utf8'))![0];
  expect(Object.keys(PAPER_SYMBOLS).filter((symbol) => !operators.includes(symbol))).toEqual([]);
});

test('so are the words of scripts', () => {
  const own = vimWords('laminar-proof');
  expect(own).toEqual(expect.arrayContaining([...TACTIC_WORDS, ...textMateWords('laminar-proof')]));
  expect([...textMateWords('laminar-proof'), ...textMateWords('laminar')]).toEqual(expect.arrayContaining(own));
});

const version = /^NVIM v(\d+\.\d+)/.exec(spawnSync('nvim', ['--version'], { encoding: 'utf8' }).stdout ?? '')?.[1];

describe.skipIf(!version || version.localeCompare('0.11', 'en', { numeric: true }) < 0)('in Neovim', () => {
  /** What a Lua function returns, after the set-up of the manual. */
  function run(body: string, files: Record<string, string>) {
    const init = /```lua\n([^]*?)```/.exec(readFileSync('docs/editors.md', 'utf8'))![1];
    const folder = scratch({
      ...files,
      'init.lua': init.replace('/path/to/laminar', resolve('.')),
      'run.lua': `io.stdout:write(vim.json.encode((function() ${body} end)()))`,
    });
    const PATH = resolve('bin') + delimiter + process.env.PATH;
    const env = { ...process.env, PATH, XDG_STATE_HOME: folder, XDG_CACHE_HOME: folder, XDG_DATA_HOME: folder };
    const args = ['--headless', '-n', '-i', 'NONE', '-u', 'init.lua', '-l', join(folder, 'run.lua')];
    const { stdout, stderr } = spawnSync('nvim', args, { cwd: folder, env, encoding: 'utf8', timeout: 100_000 });
    expect(stdout, stderr).not.toBe('');
    return JSON.parse(stdout);
  }

  test('the keywords of the examples and proofs are those that the parser finds', () => {
    const words = sourcesIn('examples', 'proofs', 'lang/std').flatMap((path) => {
      const file = new SourceFile(resolve(path), readFileSync(path, 'utf8'));
      const pieces = piecesOf(file);
      assignRoles(pieces, (path.endsWith('.proof') ? parseScript : parseProgram)(file, new Diagnostics()));
      return pieces
        .filter(({ text }) => /^\p{L}/u.test(text) && text !== 'committed')
        .map(({ text, start, roles }) => ({ path: file.path, text, ...file.position(start), name: roles.has('name') }));
    });
    const groups: string[] = run(
      `vim.lsp.enable('laminar', false)
      return vim.tbl_map(function(word)
        if vim.api.nvim_buf_get_name(0) ~= word.path then vim.cmd.edit(vim.fn.fnameescape(word.path)) end
        local column = vim.fn.byteidx(vim.fn.getline(word.line), word.column - 1) + 1
        return vim.fn.synIDattr(vim.fn.synID(word.line, column, 1), 'name')
      end, vim.json.decode(vim.fn.readfile('words.json')[1]))`,
      { 'words.json': JSON.stringify(words) },
    );
    const KEYWORD = /Control|Keyword|Modifier|Include|Constant|Tactic|Word/;
    const wrong = words.filter(({ name }, index) => KEYWORD.test(groups[index]) === name);
    expect(wrong.map(({ path, line, text }) => `${path}:${line} ${text}`)).toEqual([]);
  });

  test('the server starts, and sees an import change on disk', () => {
    const verdicts = run(
      `local verdicts = {}
      vim.lsp.handlers['laminar/verdict'] = function(_, result) table.insert(verdicts, result.verdict) end
      vim.cmd.edit('a.lam')
      vim.wait(40000, function() return #verdicts == 1 end)
      vim.fn.writefile({ 'const N: int = 2;' }, 'lib.lam')
      vim.wait(40000, function() return #verdicts == 2 end)
      return { verdicts, #vim.diagnostic.get(0) }`,
      { 'a.lam': 'import "lib.lam";\nproc main() { assert N == 1; }', 'lib.lam': 'const N: int = 1;' },
    );
    expect(verdicts).toEqual([['verified', 'failed'], 1]);
  });
});
