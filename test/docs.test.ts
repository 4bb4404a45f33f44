// Runs the examples of README.md and docs/. Each page gets a scratch folder, with links to `examples` and `proofs`,
// and its fenced blocks are taken in order:
//
//   ```lam NAME.lam, or proof, or bpl     is written to the folder, replacing any earlier file of that name
//   ```console                             holds `$ laminar ...` commands, each followed by its output;
//                                          a line `...` stands for any number of lines, and a line `> TEXT` is input
//
// UPDATE_DOCS=1 rewrites the transcripts. One that has a `...` is left alone for as long as it matches.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { filesUnder } from './support/check.js';

const UPDATE = process.env.UPDATE_DOCS === '1';
const PAGES = [...['README.md'].filter((path) => existsSync(path)), ...filesUnder('docs', '.md')];
const FENCE = /^```(.*)\n([^]*?)^```$/gm;
const ELLIPSIS = '...';

/** The lines of some output, without what depends on the solver's input or on the counterexample that it picks. */
function stable(output: string): string[] {
  let inDiagnostic = false;
  return output
    .trimEnd()
    .split('\n')
    .flatMap((line) => {
      inDiagnostic = /^(error|unknown)\[/.test(line) || (inDiagnostic && line.startsWith(' '));
      const isDetail = inDiagnostic && !/^(\S| +\d* \|| {2}help: | {2}\S+:\d+:\d+)/.test(line);
      // A detail is a heading, which may end in values, or one of its rows.
      if (isDetail) return line.startsWith('    ') ? [] : [line.replace(/ = .*/, ' = _')];
      return line
        .replace(/\(\d+ obligations?, \d+ quer(y|ies)\)/, '(_ obligations, _ queries)')
        .replace(/("(obligations|solverQueries)": )\d+/, '$1_')
        .trimEnd();
    });
}

function matches(expected: string, actual: string): boolean {
  const pattern = stable(expected).map((line) =>
    line === ELLIPSIS ? '(?:.*\\n)*' : `${line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}\\n`,
  );
  return new RegExp(`^${pattern.join('')}$`).test(`${stable(actual).join('\n')}\n`);
}

function run(command: string, cwd: string, input: string): Promise<string> {
  const [program, ...args] = command.split(/ +/);
  if (program !== 'laminar')
    throw new Error(`a console block runs only laminar; tag the block of \`${command}\` as sh`);
  const env = { ...process.env, NO_COLOR: '1' };
  return new Promise((done) =>
    execFile(process.execPath, [resolve('bin/laminar'), ...args], { cwd, env }, (_, out, err) => done(out + err))
      .stdin!.on('error', () => {})
      .end(input),
  );
}

/** Checks a console block, and returns it brought up to date. */
async function replay(transcript: string, folder: string): Promise<string> {
  const [before, ...entries] = transcript.split(/^\$ /m);
  expect(before, 'a console block starts with a command').toBe('');
  let updated = '';
  for (const entry of entries) {
    const [command, ...lines] = entry.split('\n');
    const expected = lines.join('\n');
    const typed = lines.filter((line) => line.startsWith('> ')).map((line) => `${line.slice(2)}\n`);
    const actual = await run(command, folder, typed.join(''));
    const same = matches(expected, actual);
    if (!same && !UPDATE) expect(stable(actual).join('\n'), command).toBe(stable(expected).join('\n'));
    updated += `$ ${command}\n${same && lines.includes(ELLIPSIS) ? expected : actual}`;
  }
  return updated;
}

test.concurrent.each(PAGES)('%s', async (page) => {
  const text = readFileSync(page, 'utf8');
  const folder = mkdtempSync(join(tmpdir(), 'laminar-docs-'));
  try {
    for (const name of ['examples', 'proofs'].filter((path) => existsSync(path)))
      symlinkSync(resolve(name), join(folder, name), 'junction');
    const blocks: string[] = [];
    for (const [block, tag, body] of text.matchAll(FENCE)) {
      const [language, name] = tag.split(' ');
      if (name && ['lam', 'proof', 'bpl'].includes(language)) {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(folder, name), body);
      }
      blocks.push(language === 'console' ? `\`\`\`${tag}\n${await replay(body, folder)}\`\`\`` : block);
    }
    if (UPDATE)
      writeFileSync(
        page,
        text.replace(FENCE, () => blocks.shift()!),
      );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
});

describe('comparing transcripts', () => {
  const output = [
    'error[gate]: this assertion can fail',
    '  a.lam:4:3',
    '  4 |   assert x > 0;',
    '  From x = 1:',
    '    line 3   P starts   x = 1',
    '  help: say why',
    '',
    'a.lam: failed (1 error)',
    'b.lam: verified (7 obligations, 1 query)',
  ].join('\n');

  test.each([
    ['x = 1', 'x = -5', true],
    ['7 obligations, 1 query', '9 obligations, 2 queries', true],
    ['  help: say why\n\na.lam: failed (1 error)', ELLIPSIS, true],
    ['[gate]', '[yield]', false],
    ['can fail', 'fails', false],
    ['4:3', '5:3', false],
    ['x > 0', 'x > 1', false],
    ['say why', 'give up', false],
    ['1 error', '2 errors', false],
    ['verified', 'verified, linearizable', false],
    ['\na.lam: failed (1 error)', '', false],
  ])('%j written as %j matches: %s', (from, to, same) => {
    expect(matches(output.replaceAll(from, to), output)).toBe(same);
  });
});
