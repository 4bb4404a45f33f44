// The long mode: `npm run soundness -- [--cases N] [--mutants N] [--reductions N] [--relaxed N] [--seed N] [--witnesses]`,
// or `npm run soundness -- [--grammar N] [--example-mutants N] [--batches N] [--from INDEX] [--jobs N] [--seed N]`,
// or `npm run soundness -- [--front-end N] [--operators N] [--from INDEX] [--seed N]`,
// or `npm run soundness -- --cover [--cases N] [--from INDEX]`.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { FIRST_RELYING, generated, generatedFor, generatedWithGuards, mutant, ORIGINALS, outcomeFor } from './cases.js';
import { Reductions, Soundness, Translations } from './compare.js';
import { Composition } from './composed.js';
import { findCover } from './cover.js';
import { FrontEnd, SOURCES } from './interpreter/index.js';
import { batchJobs, grammarJobs, mutantJobs, Net } from './nets.js';
import { Operators } from './operators/index.js';
import { findWitnesses } from './power.js';
import { newPool } from './prove.js';
import type { Tally } from './tally.js';
import { distribute, serve } from './workers.js';

const PROGRESS_EVERY_MS = 15_000;

const text = { type: 'string' } as const;
const { values } = parseArgs({
  options: {
    cases: text,
    mutants: text,
    reductions: text,
    relaxed: text,
    seed: text,
    grammar: text,
    'example-mutants': text,
    batches: text,
    'front-end': text,
    operators: text,
    from: text,
    jobs: text,
    witnesses: { type: 'boolean' },
    cover: { type: 'boolean' },
    worker: { type: 'boolean' },
  },
});

function option(name: Exclude<keyof typeof values, 'witnesses' | 'cover' | 'worker'>, otherwise: number) {
  const given = values[name];
  if (given !== undefined && !/^\d+$/.test(given)) throw new Error(`--${name} takes a whole number`);
  return given === undefined ? otherwise : Number(given);
}

const seed = option('seed', 1);
const cases = option('cases', 2000);
const pool = newPool();

async function repeat<T extends Tally>(times: number, tally: T, add: (tally: T, index: number) => Promise<void>) {
  const started = Date.now();
  let reported = started;
  for (let index = 0; index < times; index++) {
    const known = tally.disagreements.length;
    await add(tally, index);
    for (const disagreement of tally.disagreements.slice(known)) console.log(`\n${disagreement}\n`);
    if (Date.now() - reported < PROGRESS_EVERY_MS) continue;
    reported = Date.now();
    console.log(`[${Math.floor((100 * (index + 1)) / times)}%] ${tally}`);
  }
  if (tally.disagreements.length > 0) process.exitCode = 1;
  return `${tally} (${Math.round((Date.now() - started) / 1000)} s)`;
}

async function compare() {
  const [mutants, reductions] = [
    option('mutants', Math.ceil(cases / 100)),
    option('reductions', Math.ceil(cases / 10)),
  ];
  const totals = [
    await repeat(cases, new Soundness('generated'), (tally, index) => tally.add(generated(seed, index), pool)),
    await repeat(Math.ceil(cases / 10), new Soundness('guarded'), (tally, index) =>
      tally.add(generatedWithGuards(seed, index), pool),
    ),
    await repeat(Math.ceil(cases / 10), new Soundness('relying'), (tally, index) =>
      tally.add(generated(seed, FIRST_RELYING + index), pool),
    ),
    await repeat(Math.ceil(cases / 10), new Composition(), (tally, index) => tally.add(seed, index, pool)),
    await repeat(reductions, new Reductions(2000), (tally, index) => tally.add(generated(seed, index))),
    await repeat(mutants, new Soundness('mutants', 20_000), (tally, index) =>
      tally.add(mutant(ORIGINALS[index % ORIGINALS.length], seed, index), pool),
    ),
  ];
  const relaxed = option('relaxed', Math.ceil(cases / 10));
  for (const model of ['tso', 'transactions'] as const) {
    totals.push(
      await repeat(relaxed, new Soundness(model), (tally, index) => tally.add(generatedFor(model, seed, index), pool)),
      await repeat(relaxed, new Translations(`${model} translated`), (tally, index) =>
        tally.add(outcomeFor(model, seed, index)),
      ),
      await repeat(relaxed, new Reductions(2000, `${model} reductions`), (tally, index) =>
        tally.add(generatedFor(model, seed, index)),
      ),
    );
  }
  console.log(`\nseed ${seed}\n${totals.join('\n')}`);
}

/** The nets that judge one stage. */
async function compareStages() {
  const from = option('from', 0);
  for (const [name, caseAt] of values['front-end'] ? Object.entries(SOURCES) : [])
    console.log(
      await repeat(option('front-end', 0), new FrontEnd(name), (tally, index) => tally.add(caseAt(seed, from + index))),
    );
  if (values.operators)
    console.log(
      await repeat(option('operators', 0), new Operators(), (tally, index) => tally.add(seed, from + index, pool)),
    );
}

/** The nets that run in worker processes. */
async function cast() {
  const from = option('from', 0);
  const nets = [
    ['grammar', grammarJobs(seed, from)],
    ['example-mutants', mutantJobs(seed)],
    ['batches', batchJobs(seed, from)],
  ] as const;
  for (const [name, jobs] of nets) {
    if (!values[name]) continue;
    const net = new Net(name);
    const started = Date.now();
    let reported = started;
    await distribute(jobs, option(name, 0), Math.max(option('jobs', 1), 1), (result) => {
      const known = net.disagreements.length;
      net.add(result);
      for (const disagreement of net.disagreements.slice(known)) console.log(`\n${disagreement}\n`);
      if (result.abandoned) console.log(`${result.abandoned}: abandoned after its time limit`);
      if (Date.now() - reported < PROGRESS_EVERY_MS) return;
      reported = Date.now();
      console.log(`${net}`);
    });
    console.log(`\nseed ${seed}, ${Math.round((Date.now() - started) / 1000)} s\n${net.summary(name === 'grammar')}`);
    if (net.disagreements.length > 0) process.exitCode = 1;
  }
}

/** Any change to the generators renumbers the cases, so the quick mode needs its witnesses found again. */
async function recordWitnesses() {
  const { witnesses, missing } = await findWitnesses(seed, option('cases', 20_000), pool);
  writeFileSync('test/soundness/witnesses.json', `${JSON.stringify({ seed, witnesses }, undefined, 2)}\n`);
  console.log(witnesses);
  if (missing.length === 0) return;
  console.log(`no case exposes: ${missing.join(', ')}`);
  process.exitCode = 1;
}

/** Any change to the grammar renumbers its cases likewise. */
async function recordCover() {
  const { indices, coverage } = await findCover(seed, option('cases', 60_000), pool, option('from', 0));
  writeFileSync('test/soundness/cover.json', `${JSON.stringify({ seed, indices })}\n`);
  console.log(`${indices.length} verified cases have ${coverage}; now run \`npm run format\``);
  if (coverage.missing.length > 0) process.exitCode = 1;
}

try {
  if (values.worker) serve();
  else if (values.cover) await recordCover();
  else if (values.grammar || values['example-mutants'] || values.batches) await cast();
  else if (values['front-end'] || values.operators) await compareStages();
  else await (values.witnesses ? recordWitnesses() : compare());
} finally {
  pool.close();
}
