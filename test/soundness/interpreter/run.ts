// The long mode: `[--cases N] [--from N] [--seed N] [--states N] [--source NAME]...`, or the paths of some programs.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import type { Case } from '../cases.js';
import { FrontEnd, SOURCES } from './index.js';

const text = { type: 'string' } as const;
const { values, positionals } = parseArgs({
  options: { cases: text, from: text, seed: text, states: text, source: { ...text, multiple: true } },
  allowPositionals: true,
});

function option(name: 'cases' | 'from' | 'seed' | 'states', otherwise: number) {
  const given = values[name];
  if (given !== undefined && !/^\d+$/.test(given)) throw new Error(`--${name} takes a whole number`);
  return given === undefined ? otherwise : Number(given);
}

async function compare(title: string, times: number, caseAt: (index: number) => Case) {
  const [tally, started] = [new FrontEnd(title, option('states', 1000)), Date.now()];
  for (let index = 0; index < times; index++) {
    const known = tally.disagreements.length;
    await tally.add(caseAt(index));
    for (const disagreement of tally.disagreements.slice(known)) console.log(`\n${disagreement}\n`);
  }
  if (tally.disagreements.length > 0) process.exitCode = 1;
  console.log(`${tally} (${Math.round((Date.now() - started) / 1000)} s)`);
}

if (positionals.length > 0) {
  await compare('files', positionals.length, (index) => {
    const name = positionals[index];
    return { name, shape: 'file', program: readFileSync(name, 'utf8') };
  });
} else {
  for (const name of values.source ?? Object.keys(SOURCES)) {
    if (!Object.hasOwn(SOURCES, name)) throw new Error(`--source takes one of ${Object.keys(SOURCES).join(', ')}`);
    await compare(name, option('cases', 500), (index) => SOURCES[name](option('seed', 1), option('from', 0) + index));
  }
}
