import { openRunnable } from '../../src/driver/explore.js';
import { Instance } from '../../src/explore/instance.js';
import { Machine } from '../../src/explore/machine.js';
import { Transitions } from '../../src/explore/transitions.js';

/** Every value that the global `outcome` of a program takes, beside `[]`. All globals must have initial values. */
export function outcomesOf(text: string, { threads = 2, ops = 1, reductions = true } = {}) {
  const program = openRunnable('case.lam', { sources: { 'case.lam': text } });
  const instance = new Instance(program, { threads, ops, values: 2 });
  const transitions = new Transitions(new Machine(instance, 1), { symmetry: reductions, partialOrder: reductions });
  const slot = program.globals.findIndex(({ name }) => name === 'outcome');
  const start = transitions.machine.initial({ choose: () => 0 }, reductions);
  const states = new Map([[transitions.key(start), start]]);
  const found = new Set<string>();
  for (const state of states.values()) {
    found.add(instance.show(state.globals[slot]!, program.globals[slot].type));
    const { successors, unevaluable, violation } = transitions.expand(state);
    if (unevaluable || violation) throw new Error(unevaluable ?? 'an assertion fails');
    for (const { state: next } of successors)
      if (!states.has(transitions.key(next))) states.set(transitions.key(next), next);
  }
  return [...found].filter((outcome) => outcome !== '[]').sort();
}
