// The drains that no thread has in its own code, as an exported procedure that clients call at any time.
import { ref } from '../../core/build.js';
import { Names } from '../../core/names.js';
import {
  ALL_LAYERS,
  SELF,
  topLayer,
  type Action,
  type Procedure,
  type Program,
  type Stmt,
  type Variable,
} from '../../core/program.js';
import { THREAD } from '../../core/types.js';
import type { StoreBuffers } from './buffers.js';
import { drainOldest, type Draining } from './drains.js';

/** With `ownDrains`, a caller drains its own buffer, between its other calls. Without, it drains any thread's. */
export function drainersOf(program: Program, buffers: StoreBuffers, ownDrains: boolean): Procedure[] {
  const { span } = buffers;
  const exported = program.procedures.filter((procedure) => procedure.exported);
  if (ownDrains && exported.length === 0) return [];
  const names = Names.avoiding([...program.procedures, ...program.actions].map(({ name }) => name));
  const signature = (): Pick<Action, 'inputs' | 'outputs' | 'locals' | 'span'> => ({
    inputs: ownDrains ? [] : [{ name: 't', type: THREAD, scope: 'input', layers: ALL_LAYERS, span }],
    outputs: [],
    locals: [],
    span,
  });
  const make = (layer: number, code: (inputs: readonly Variable[]) => Stmt): Procedure & Draining => {
    const [own, isEntry] = [signature(), layer === topLayer(program)];
    const name = names.declare({}, isEntry ? 'Drain' : 'DrainOldest');
    // It has a `refines` if all the others have, so that it neither grants nor spoils "linearizable".
    const implicit = !isEntry || exported.length === 0 || exported.some(({ spec }) => spec.implicit);
    return {
      ...own,
      kind: 'procedure',
      name,
      layer,
      body: [code(own.inputs)],
      end: span,
      exported: isEntry,
      drains: true,
      idleAtStart: true,
      spec: { ...signature(), kind: 'action', name: implicit ? name : names.declare({}, 'DRAIN'), body: [], implicit },
      requires: [],
      ensures: [],
      measures: [],
      modifies: [],
    };
  };
  const drain = make(buffers.layers.high, ([thread = SELF]) => {
    const body = drainOldest(buffers, ref(thread), span);
    return { kind: 'atomic', locals: [], body, title: 'a drain', span };
  });
  if (drain.exported) return [drain];
  // An entry point belongs to the top layer. There the drain must have become an action that does nothing.
  const entry = make(topLayer(program), (inputs) => ({
    kind: 'call',
    call: { callee: drain, args: inputs.map(ref), results: [], span },
    span,
  }));
  return [drain, entry];
}
