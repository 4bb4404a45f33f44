// The quick mode of the nets that need no templates. `npm run soundness -- --grammar N` runs the long one.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CONSTRUCTS } from './constructs.js';
import cover from './cover.json' with { type: 'json' };
import { fromGrammar } from './grammar/index.js';
import { batchJobs, GRAMMAR_EFFORT, grammarJobs, mutantJobs, Net, perform, type Job } from './nets.js';
import { verifiedFiles } from './originals.js';
import { TREE_SOURCES } from './syntax.js';
import { pool } from '../support/check.js';

const SEED = 1;

async function cast(jobs: Iterable<Job>, count = Infinity) {
  const net = new Net('quick');
  for (const job of jobs) {
    net.add(await perform(job, pool));
    if (--count === 0) break;
  }
  return net;
}

test('the list of constructs has every word of the syntax trees', () => {
  const listed = new Set(CONSTRUCTS.flatMap((construct) => construct.split(' ')));
  const text = TREE_SOURCES.map((path) => readFileSync(path, 'utf8')).join('\n');
  const types = text.replace(/^import .*|\/\*[^]*?\*\/|^export const TACTIC_WORDS[^;]*|\['\w+'\]/gm, '');
  const words = Array.from(types.matchAll(/'([^']+)'/g), ([, word]) => word);
  expect(words.filter((word) => !listed.has(word))).toEqual([]);
});

test('every construct occurs in a verified program from the grammar', async () => {
  const cases = cover.indices.map((index) => fromGrammar(cover.seed, index));
  const net = await cast(cases.map((subject) => ({ cases: [subject], effort: GRAMMAR_EFFORT, seconds: Infinity })));
  const advice = 'if the grammar has changed, run `npm run soundness -- --cover`';
  expect(net.disagreements).toEqual([]);
  expect(net.all.missing, advice).toEqual([]);
  expect(net.verified.missing, advice).toEqual([]);
});

test('no program from the grammar is verified and has a violation', async () => {
  const { disagreements, counts } = await cast(grammarJobs(SEED), 100);
  expect(disagreements).toEqual([]);
  expect(counts.invalid).toBeLessThanOrEqual(0.03 * counts.cases);
  expect(Math.min(counts['explored completely'], counts.rejected)).toBeGreaterThanOrEqual(counts.cases / 4);
});

test('no mutant of a verified test program is verified and has a violation', async () => {
  const paths = verifiedFiles().filter((path, index) => path.startsWith('test') && index % 10 === 0);
  const { disagreements, counts } = await cast(mutantJobs(SEED, paths), paths.length);
  expect(disagreements).toEqual([]);
  expect(Math.min(counts.verified, counts.rejected)).toBeGreaterThan(0);
});

test('a file has the same verdict in a batch as alone', async () => {
  expect((await cast(batchJobs(SEED, 0, 3), 1)).disagreements).toEqual([]);
});
