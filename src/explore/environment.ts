import type { Variable } from '../core/program.js';
import type { Instance } from './instance.js';
import type { Run } from './run.js';
import type { Value } from './values.js';

/** `undefined` is any value, not chosen yet. `null` is a global's initial value, not looked at yet. */
export type Cell = Value | undefined | null;

export interface Env {
  readonly run: Run;
  readonly globals: Cell[];
  readonly locals: Cell[];
  readonly self: number;
}

export type Evaluator = (env: Env) => Value;

/** Gives each local and bound variable of one procedure, action or function a place in `locals`. */
export class Layout {
  private readonly slots = new Map<Variable, number>();

  constructor(
    readonly instance: Instance,
    first: readonly Variable[] = [],
  ) {
    first.forEach((variable) => this.slotOf(variable));
  }

  slotOf(variable: Variable): number {
    if (!this.slots.has(variable)) this.slots.set(variable, this.slots.size);
    return this.slots.get(variable)!;
  }

  get variables(): Variable[] {
    return [...this.slots.keys()];
  }
}

export function readGlobal(run: Run, globals: Cell[], global: Variable, slot: number): Value {
  const cell = globals[slot];
  return cell ?? (globals[slot] = cell === null ? run.fixed(global.name, global.type) : run.pick(global.type));
}

export function cellKey(cell: Cell): string {
  if (cell === undefined || cell === null) return cell === null ? '.' : '';
  return typeof cell === 'object' ? cell.key : typeof cell === 'boolean' ? (cell ? 't' : 'f') : String(cell);
}

export function cellsKey(cells: readonly Cell[]): string {
  let key = '';
  for (let index = 0; index < cells.length; index++) key += `${cellKey(cells[index])},`;
  return key;
}
