// npm run bench -- [--runs N] [SUITE...]
// npm run bench -- --corpus DIR [--runs N] [--limit SECONDS]
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { cold } from './cold.js';
import { corpus } from './corpus.js';
import { failures } from './failures.js';
import { inference } from './inference.js';
import { scaling } from './scaling.js';
import { search } from './search.js';
import { steps } from './steps.js';
import { structures } from './structures.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '7' },
    corpus: { type: 'string' },
    limit: { type: 'string', default: '120' },
  },
});
const runs = Number(values.runs);
const limit = Number(values.limit);
if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs takes a whole number, 1 or more');
if (!(limit > 0 && limit < 2e6)) throw new Error('--limit takes a positive number of seconds');

const SUITES = {
  proofs: () => cold('proofs', '.proof', runs),
  steps: () => steps(['lock-free-increment', 'multiset'], runs),
  structures: () => structures(runs),
  failures: () => failures(runs),
  inference: () => inference(runs),
  scaling: () => scaling(runs),
  search: () => search(runs),
  examples: () => cold('examples', '.lam', runs),
};

// npm runs a script in the package's folder, and says where it was called.
if (values.corpus !== undefined) await corpus(resolve(process.env.INIT_CWD ?? '.', values.corpus), runs, limit);

for (const name of positionals.length > 0 || values.corpus !== undefined ? positionals : Object.keys(SUITES)) {
  if (!SUITES[name]) throw new Error(`the suites are ${Object.keys(SUITES).join(', ')}`);
  console.log(`## ${name}\n`);
  await SUITES[name]();
}
