// A few verified cases that have every construct between them, for the quick test.
import { constructsOf, Coverage } from './constructs.js';
import recorded from './cover.json' with { type: 'json' };
import { fromGrammar } from './grammar/index.js';
import { prove, type SolverPool } from './prove.js';
import { withSteps } from './trial.js';

const LONGEST = 1500;

/** Tries the recorded cases first, and then `cases` more, starting at `from`. */
export async function findCover(seed: number, cases: number, pool: SolverPool, from = 0) {
  const coverage = new Coverage();
  const found = new Map<number, string[]>();
  for (const index of [...recorded.indices, ...Array.from({ length: cases }, (_, offset) => from + offset)]) {
    if (coverage.missing.length === 0) break;
    const subject = fromGrammar(seed, index);
    const isNew = (construct: string) => !coverage.counts.has(construct);
    if (subject.program.length > LONGEST || !constructsOf(subject).some(isNew)) continue;
    const { verdict, steps } = await prove(subject, pool, { hasty: true });
    const constructs = constructsOf(withSteps(subject, steps));
    if (verdict !== 'verified' || !constructs.some(isNew)) continue;
    coverage.add(constructs);
    found.set(index, constructs);
  }
  // The later cases make many of the earlier ones needless.
  const { counts } = coverage;
  for (const [index, constructs] of found) {
    if (constructs.some((construct) => counts.get(construct) === 1)) continue;
    for (const construct of constructs) counts.set(construct, counts.get(construct)! - 1);
    found.delete(index);
  }
  return { indices: [...found.keys()], coverage };
}
