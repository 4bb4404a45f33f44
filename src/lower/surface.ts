// What a source program can have beyond the core. The core's types do not know of it: it rides along on their objects.
// A translation takes its meaning away, and leaves it as a record for the tools that explain a proof or search for one.
import type { Expr, Program, Variable } from '../core/program.js';
import type { Guard } from './guards/guard.js';
import type { RecordType } from './records/record.js';
import type { Isolation } from './transactions/transaction.js';
import { StoreBuffers } from './tso/buffers.js';

export interface Surface {
  readonly guards: readonly Guard[];
  readonly records: readonly RecordType[];
  /** The length of each array. */
  readonly arrays: ReadonlyMap<Variable, Expr>;
  /** Set by `memory tso;`. */
  readonly buffers?: StoreBuffers;
  /** The kinds of transaction that the source has. */
  readonly isolations: readonly Isolation[];
}

export function withSurface(program: Program, surface: Surface): Program & { readonly surface: Surface } {
  return { ...program, surface };
}

export function surfaceOf(program: Program & { readonly surface?: Surface }): Surface {
  return program.surface ?? { guards: [], records: [], arrays: new Map(), isolations: [] };
}
