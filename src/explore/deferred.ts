// Runs a plain statement whose write does not go to memory: on x86-TSO, and inside a transaction.
import { globalsTouched } from '../core/footprint.js';
import { pathOf } from '../lower/cells.js';
import type { Stmt } from '../core/program.js';
import { executor } from './actions.js';
import type { Cell, Env, Layout } from './environment.js';
import { partOf, perform, placer, valueOf, type Place, type Write } from './places.js';

export interface Effect {
  readonly write?: Write;
  /** The location that it writes, or that it only copies into a local. */
  readonly accessed?: Place;
}

/** It reads `base` with the thread's own `writes` on top. */
export type Deferred = (env: Env, base: readonly Cell[], writes: readonly Write[]) => Effect;

export function deferred(stmt: Stmt, layout: Layout): Deferred {
  const execute = executor(stmt, layout);
  const touched = globalsTouched([stmt]);
  const [stored, loaded] = stmt.kind === 'assign' ? [stmt.targets.find(pathOf), stmt.values.find(pathOf)] : [];
  const location = stored ?? loaded;
  const locate = location && placer(location, layout);
  return (env, base, writes) => {
    const { run } = env;
    // A value that nobody has looked at is chosen now, in memory, so that all threads agree on it.
    for (const global of touched)
      if (base[run.instance.slots.get(global)!] === undefined) valueOf(global, env.globals, run);
    const view = [...base];
    for (const write of writes) if (touched.includes(write.place.variable)) perform(write, view, run);
    const own = { ...env, globals: view };
    const accessed = locate?.(own);
    execute(own);
    if (!stored) return { accessed };
    return {
      accessed,
      write: { place: accessed!, value: partOf(valueOf(accessed!.variable, view, run), accessed!.parts, run) },
    };
  };
}
