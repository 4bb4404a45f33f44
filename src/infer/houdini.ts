// Houdini: drops each candidate that cannot be proved from all the others, until the rest prove each other.
import { checksOf, splitBy, type Check } from './checks.js';
import type { Oracle } from './oracle.js';
import type { Formula } from './plan.js';
import type { Version } from './subject.js';

// Work is counted in characters of queries. Building the checks for one candidate takes as long as this many.
const PER_CANDIDATE = 400;
const MAX_WORK = 20_000_000;

/** The largest set of the layer's candidates that is inductive; or none, if finding it takes too long. */
export async function survivors(
  version: Version,
  layer: number,
  oracle: Oracle,
  onRound: (left: number) => void,
): Promise<Set<Formula>> {
  let built = 0;
  const kept = new Set(version.plan.formulas.filter((formula) => formula.layer === layer));
  const sift = async (checks: readonly Check[]): Promise<void> => {
    for (;;) {
      if (oracle.sent + PER_CANDIDATE * built > MAX_WORK) return kept.clear();
      const open = checks.filter(({ formula }) => kept.has(formula!));
      const failing = open.length > 0 ? await oracle.failing(open) : [];
      if (failing.length === 0) return;
      for (const { formula } of failing) kept.delete(formula!);
    }
  };
  // Interference costs the square of the candidates, so it waits until most are gone.
  for (const alone of [true, false]) {
    for (let before = Infinity; kept.size < before && kept.size > 0;) {
      before = kept.size;
      built += before;
      onRound(before);
      const checks = checksOf(version, layer, { kept, alone }).filter(({ formula }) => formula);
      const byOwner = splitBy(checks, 'owner');
      await Promise.all(
        byOwner.map(async (own) => {
          for (const group of splitBy(own, 'hypothesis')) await sift(group);
        }),
      );
    }
  }
  return kept;
}
