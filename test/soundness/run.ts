// The long mode: `npm run soundness -- [--cases N] [--mutants N] [--reductions N] [--relaxed N] [--seed N] [--witnesses]`.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { SolverPool } from '../../src/solver/pool.js';
import { FIRST_RELYING, generated, generatedFor, generatedWithGuards, mutant, ORIGINALS, outcomeFor } from './cases.js';
import { Reductions, Soundness, Translations } from './compare.js';
import { findWitnesses } from './power.js';
import type { Tally } from './tally.js';

const PROGRESS_EVERY_MS = 15_000;

const text = { type: 'string' } as const;
const { values } = parseArgs({
  options: { cases: text, mutants: text, reductions: text, relaxed: text, seed: text, witnesses: { type: 'boolean' } },
});

function option(name: 'cases' | 'mutants' | 'reductions' | 'relaxed' | 'seed', otherwise: number) {
  const given = values[name];
  if (given !== undefined && !/^\d+$/.test(given)) throw new Error(`--${name} takes a whole number`);
  return given === undefined ? otherwise : Number(given);
}

const seed = option('seed', 1);
const cases = option('cases', 2000);
const pool = new SolverPool({ jobs: 1 });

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

/** Any change to the generators renumbers the cases, so the quick mode needs its witnesses found again. */
async function recordWitnesses() {
  const { witnesses, missing } = await findWitnesses(seed, option('cases', 20_000), pool);
  writeFileSync('test/soundness/witnesses.json', `${JSON.stringify({ seed, witnesses }, undefined, 2)}\n`);
  console.log(witnesses);
  if (missing.length === 0) return;
  console.log(`no case exposes: ${missing.join(', ')}`);
  process.exitCode = 1;
}

try {
  await (values.witnesses ? recordWitnesses() : compare());
} finally {
  pool.close();
}
