// What the reductions need to know of the code: which locals still matter, and which steps can conflict.
import type { Variable } from '../core/program.js';
import { memoize } from '../core/types.js';
import { successorsOf, type Instruction, type Routine } from './routines.js';

/** For each instruction, the slots of the locals whose values cannot matter any more. */
export const deadSlots = memoize(({ code, layout }: Routine): readonly (readonly number[])[] => {
  const live = code.map(({ uses, holds }) => new Set([...uses, ...holds]));
  for (let changed = true; changed;) {
    changed = false;
    code.forEach((instruction, pc) => {
      for (const variable of successorsOf(instruction).flatMap((next) => [...live[next]])) {
        if (live[pc].has(variable) || instruction.kills.includes(variable)) continue;
        live[pc].add(variable);
        changed = true;
      }
    });
  }
  return live.map((variables) =>
    layout.variables.filter((variable) => !variables.has(variable)).map((variable) => layout.slotOf(variable)),
  );
});

export interface Accesses {
  readonly reads: ReadonlySet<Variable>;
  readonly writes: ReadonlySet<Variable>;
}

/** All that a thread at this instruction can still touch before it leaves the routine, its callees and children included. */
export const futureOf = memoize((routine: Routine) =>
  memoize((start: Instruction): Accesses => {
    const reached = new Map([[start, routine]]);
    for (const [instruction, owner] of reached) {
      for (const next of successorsOf(instruction)) reached.set(owner.code[next], owner);
      for (const call of 'calls' in instruction ? instruction.calls : [])
        reached.set(call.routine.code[call.routine.entry], call.routine);
    }
    const all = [...reached.keys()];
    return {
      reads: new Set(all.flatMap(({ reads }) => [...reads])),
      writes: new Set(all.flatMap(({ writes }) => [...writes])),
    };
  }),
);

export function conflict(a: Accesses, b: Accesses): boolean {
  for (const global of a.writes) if (b.reads.has(global) || b.writes.has(global)) return true;
  for (const global of a.reads) if (b.writes.has(global)) return true;
  return false;
}
