// One layer as a program of its own, which a script can prove.
import { globalsTouched } from '../footprint.js';
import { covers, topLayer, type Draft, type Procedure, type Program, type Range, type Variable } from '../program.js';
import { initialCondition, project } from '../project.js';
import { printProgram } from './program.js';

/** The range of a global, in a program that has this layer for its only one. */
export function rangeAtLayer({ layers }: Variable, layer: number, ghost = layers.low >= layer): Range {
  const stays = covers(layers, layer + 1) || layers.low > layer;
  return ghost ? { low: 1, high: stays ? 2 : 1 } : { low: 0, high: stays ? Infinity : 1 };
}

/** Each procedure keeps its `refines`. What only those actions use is ghost state, for a script to introduce. */
export function printLayer(whole: Program, layer: number): string {
  const program = project(whole, layer, false);
  const fits = ({ inputs, outputs, spec }: Procedure): boolean =>
    inputs.length === spec.inputs.length && outputs.length === spec.outputs.length;
  // A procedure that has lost a ghost parameter no longer has the signature of its action.
  for (const procedure of program.procedures as readonly Draft<Procedure>[])
    if (!fits(procedure)) procedure.spec = { ...procedure.spec, implicit: true };
  const specs = program.procedures.map(({ spec }) => spec).filter(({ implicit }) => !implicit);
  if (specs.length === 0) return printProgram(program);
  const specified = new Set(specs.flatMap(({ body }) => globalsTouched(body)));
  const used = new Set([...program.globals, ...specified]);
  const globals = whole.globals.filter((global) => used.has(global));
  const init = initialCondition(whole.init, (global) => used.has(global));
  const rangeOf = (global: Variable): Range => {
    const { low, high } = rangeAtLayer(global, layer, !program.globals.includes(global));
    // Above the top layer, a procedure refines the action that it calls.
    return { low, high: high === 1 && specified.has(global) && layer > topLayer(whole) ? Infinity : high };
  };
  return printProgram(
    { ...program, globals, init, actions: [...new Set([...program.actions, ...specs])] },
    { rangeOf },
  );
}
