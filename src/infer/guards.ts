// Proposes a `guarded_by` for each variable that one lock seems to protect. Only the checker can tell whether it does.
import { readsOf } from '../core/footprint.js';
import { printExpr } from '../core/print/expression.js';
import type { Program, Variable } from '../core/program.js';
import { surfaceOf } from '../lower/surface.js';
import { LockFlow, type Visit } from './lock-flow.js';

/** The guards that hold at an access, each with its lock. */
function guardsAt({ global, key, locks }: Visit): Map<string, Variable> {
  const guards = new Map<string, Variable>();
  for (const { global: lock, key: own } of locks.held) {
    const bound = lock.name === 'k' ? 'key' : 'k';
    if (lock === global) continue;
    if (!own) guards.set(`${lock.name} == self`, lock);
    else if (key && locks.spell(key) === locks.spell(own))
      guards.set(`${bound} :: ${lock.name}[${bound}] == self`, lock);
    if (own && readsOf(own).size === 0) guards.set(`${lock.name}[${printExpr(own)}] == self`, lock);
  }
  return guards;
}

/** `guard` is the source text to put after `guarded_by`. */
export function proposeGuards(program: Program): { readonly global: Variable; readonly guard: string }[] {
  const flow = new LockFlow(program);
  return program.globals.flatMap((global) => {
    const visits = flow.visits.filter((visit) => visit.global === global);
    if (!visits.some(({ writes }) => writes) || surfaceOf(program).guards.some((guard) => guard.global === global))
      return [];
    const held = visits.map(guardsAt);
    const found = [...new Map(held.flatMap((guards) => [...guards]))].find(
      ([text, lock]) =>
        flow.locks.has(lock) &&
        // A guard needs a layer at which both are real, and asks nothing where its lock does not exist.
        Math.max(lock.layers.low, global.layers.low) < Math.min(lock.layers.high, global.layers.high) &&
        visits.every(
          ({ layer }, index) => held[index].has(text) || layer > lock.layers.high || layer < lock.layers.low,
        ),
    );
    return found ? [{ global, guard: found[0] }] : [];
  });
}
