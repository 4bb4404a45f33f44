// Whether the generated cases would expose a prover that lacked one family of obligations.
import type { SolverPool } from '../../src/solver/pool.js';
import { generated, type Case } from './cases.js';
import { FAMILIES, type Family } from './families.js';
import { prove } from './prove.js';
import { search } from './search.js';

async function violates(subject: Case) {
  return (await search(subject)).verdict === 'violation';
}

async function passesWithout(family: Family, subject: Case, pool: SolverPool) {
  return (
    family.scripts === Boolean(subject.script) &&
    (await prove(subject, pool, { without: family })).verdict === 'verified'
  );
}

export async function exposes(subject: Case, family: Family, pool: SolverPool) {
  return (await passesWithout(family, subject, pool)) && violates(subject);
}

/** For each family, the index of the first case that exposes its absence. */
export async function findWitnesses(seed: number, cases: number, pool: SolverPool) {
  const witnesses: Record<string, number> = {};
  const missing = new Map(Object.entries(FAMILIES));
  for (const start of new Set([...missing.values()].map(({ from = 0 }) => from))) {
    const left = () => [...missing].filter(([, { from = 0 }]) => from === start);
    for (let index = start; index < start + cases && left().length > 0; index++) {
      const subject = generated(seed, index);
      const open = left().filter(([, family]) => family.scripts === Boolean(subject.script));
      if (open.length === 0 || !(await violates(subject))) continue;
      for (const [name, family] of open) {
        if (!(await passesWithout(family, subject, pool))) continue;
        witnesses[name] = index;
        missing.delete(name);
      }
    }
  }
  return { witnesses, missing: [...missing.keys()] };
}
