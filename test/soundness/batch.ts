// No verdict depends on the files that were checked before it.
import { check } from '../../src/index.js';
import type { Case } from './cases.js';
import { Dice } from './dice.js';
import { fromGrammar } from './grammar/index.js';
import type { Trial } from './trial.js';

const ORDERS = 3;
const SECONDS = 5;
// A larger program would spend the time of the batch on its own proof.
const LONGEST = 400;

/** The longest type that a binder ranges over and that involves a declared one. There its number of values matters. */
function typeIn(program: string) {
  const types = program.match(/(?<=: )[\w<>, ]*\b[TU]\b[\w<>, ]*(?= ::)/g) ?? [];
  return types.sort((a, b) => b.length - a.length)[0];
}

/** Groups of generated cases that spell one type alike, whatever each means by it. Rare types get their turn. */
export function* batches(seed: number, from: number, size: number): Generator<Case[]> {
  const groups = new Map<string, { cases: Case[]; made: number }>();
  for (let index = from; ; index++) {
    const subject = fromGrammar(seed, index);
    const type = typeIn(subject.program);
    if (!type || subject.program.length > LONGEST) continue;
    if (!groups.has(type)) groups.set(type, { cases: [], made: 0 });
    const group = groups.get(type)!;
    if (group.cases.push(subject) < size) continue;
    const cases = group.cases.splice(0);
    if (new Dice(seed, index).chance(1 / ++group.made)) yield cases;
  }
}

/** Checks the cases together in several orders, and each alone with a fresh solver. */
export async function compareBatch(cases: readonly Case[], seed: number): Promise<Trial[]> {
  const sources = Object.fromEntries(
    cases.flatMap(({ program, script }, index) => [
      [`${index}/case.lam`, program],
      [`${index}/case.proof`, script ?? ''],
    ]),
  );
  const paths = cases.map(({ script }, index) => `${index}/case.${script ? 'proof' : 'lam'}`);
  const run = async (some: string[]) => (await check(some, { sources, jobs: 1, timeout: SECONDS })).files;
  const together = [];
  for (let order = 0; order < ORDERS; order++) together.push(await run(new Dice(seed, order).shuffled(paths)));
  const trials: Trial[] = [];
  for (const [index, subject] of cases.entries()) {
    const [alone] = await run([paths[index]]);
    let disagreement = alone.error && `crashed: ${alone.error}`;
    for (const files of together) {
      const position = files.findIndex(({ path }) => path === paths[index]);
      const { verdict } = files[position];
      if (verdict === alone.verdict) continue;
      const earlier = files.slice(0, position).map(({ path }) => cases[paths.indexOf(path)].name);
      disagreement ??= `${alone.verdict} alone, but ${verdict} after ${earlier.join(', ')}`;
    }
    trials.push({ outcomes: [alone.verdict], subject, disagreement });
  }
  return trials;
}
