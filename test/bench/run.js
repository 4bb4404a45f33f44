// npm run bench -- [--runs N] [SUITE...]
import { parseArgs } from 'node:util';
import { cold } from './cold.js';
import { search } from './search.js';
import { steps } from './steps.js';
import { structures } from './structures.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '7' } },
});
const runs = Number(values.runs);

const SUITES = {
  proofs: () => cold('proofs', '.proof', runs),
  steps: () => steps(['lock-free-increment', 'multiset'], runs),
  structures: () => structures(runs),
  search: () => search(runs),
  examples: () => cold('examples', '.lam', runs),
};

for (const name of positionals.length > 0 ? positionals : Object.keys(SUITES)) {
  if (!SUITES[name]) throw new Error(`the suites are ${Object.keys(SUITES).join(', ')}`);
  console.log(`## ${name}\n`);
  await SUITES[name]();
}
