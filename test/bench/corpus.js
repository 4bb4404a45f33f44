// Races Laminar against Civl on a folder of Boogie programs.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { laminar, median, printTable } from './measure.js';
import { MEMORY_METHOD, watch } from './watch.js';

const DEFAULT_FLAGS = ['-noinfer', '-typeEncoding:m', '-useArrayTheory'];
const MODES = ['z3', 'embedded', 'cached'];
const VERDICTS = { 0: 'verified', 1: 'failed', 2: 'invalid', 3: 'unknown' };

function civl(path) {
  const line = /^\/\/ RUN: %boogie\b([^>|\r\n]*)/m.exec(readFileSync(path, 'utf8'))?.[1];
  const flags = line?.split(/\s+/).filter((word) => /^[-/]/.test(word)) ?? DEFAULT_FLAGS;
  // Boogie ends with status 0 whatever it finds.
  const verdictOf = ({ stdout }) => (/finished with \d+ verified, 0 errors\s*$/m.test(stdout) ? 'verified' : 'failed');
  return { command: ['boogie', ...flags, path], verdictOf, samples: [] };
}

function ours(path, ...flags) {
  return {
    command: laminar('check', ...flags, path),
    verdictOf: ({ status }) => VERDICTS[status] ?? 'error',
    samples: [],
  };
}

async function sample({ command, verdictOf, samples }, limit) {
  if (samples.at(-1)?.timedOut) return;
  const result = await watch(command, limit);
  samples.push({ ...result, verdict: result.timedOut ? 'timed out' : verdictOf(result) });
}

/** A file counts as verified only if every run verifies it. */
function summary({ samples }) {
  return {
    verdict: samples.findLast(({ verdict }) => verdict !== 'verified')?.verdict ?? 'verified',
    seconds: median(samples.map(({ seconds }) => seconds)),
    megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)),
  };
}

/** The contestants run in turn, so that a slow spell of the machine hits them all. */
async function race(path, cacheDir, runs, limit) {
  const cold = (solver) => ours(path, '--no-cache', '--solver', solver);
  const contestants = { civl: civl(path), z3: cold('z3'), embedded: cold('embedded') };
  for (const contestant of Object.values(contestants)) await sample(contestant, limit);
  // The cache is filled, in a run that is not timed, by a solver that can verify the file.
  const solver = ['z3', 'embedded'].find((name) => summary(contestants[name]).verdict === 'verified');
  if (solver) {
    contestants.cached = ours(path, '--cache-dir', cacheDir, '--solver', solver);
    await watch(contestants.cached.command, limit);
    await sample(contestants.cached, limit);
  }
  for (let run = 1; run < runs; run++)
    for (const contestant of Object.values(contestants)) await sample(contestant, limit);
  return Object.fromEntries(Object.entries(contestants).map(([name, contestant]) => [name, summary(contestant)]));
}

const verified = (result) => result?.verdict === 'verified';
const ratio = (row, mode) => (verified(row.civl) && verified(row[mode]) ? row.civl.seconds / row[mode].seconds : NaN);
const figure = (value, digits) => (value > 0 ? value.toFixed(digits) : '-');
const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

function time(result) {
  if (!result) return '-';
  if (result.verdict === 'timed out') return result.verdict;
  return result.seconds.toFixed(2) + (verified(result) ? '' : ` (${result.verdict})`);
}

function report(rows, runs, limit) {
  const all = ['civl', ...MODES];
  printTable(
    ['File', ...['Civl', ...MODES].map((name) => `${name}, s`), ...MODES.map((mode) => `Civl / ${mode}`), 'Peak MB'],
    rows.map((row) => [
      row.name,
      ...all.map((name) => time(row[name])),
      ...MODES.map((mode) => figure(ratio(row, mode), 2)),
      all.map((name) => figure(row[name]?.megabytes, 0)).join(' / '),
    ]),
  );
  printTable(
    ['Laminar', 'Files that both verify', 'Civl alone verifies', 'Times as fast as Civl', "Share of Civl's memory"],
    MODES.map((mode) => {
      const both = rows.filter((row) => ratio(row, mode) > 0);
      return [
        mode,
        both.length,
        rows.filter((row) => verified(row.civl)).length - both.length,
        figure(geometricMean(both.map((row) => ratio(row, mode))), 2),
        figure(geometricMean(both.map((row) => row[mode].megabytes / row.civl.megabytes)), 2),
      ];
    }),
  );
  console.log(`Times are medians of ${runs} whole processes, each limited to ${limit} s; the means are geometric.`);
  console.log(`Memory, in the order of the times, is ${MEMORY_METHOD}.`);
  if (process.env.NODE_EXTRA_CA_CERTS) console.log('NODE_EXTRA_CA_CERTS is set, which slows every start of Node.');
}

export async function corpus(folder, runs, limit) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.bpl'));
  if (names.length === 0) throw new Error(`there is no .bpl file under ${folder}`);
  const caches = mkdtempSync(join(tmpdir(), 'laminar-bench-'));
  process.on('exit', () => rmSync(caches, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
  const rows = [];
  for (const [index, name] of names.sort().entries()) {
    console.error(`${index + 1}/${names.length} ${name}`);
    rows.push({ name, ...(await race(resolve(folder, name), join(caches, String(index)), runs, limit)) });
  }
  report(rows, runs, limit);
}
