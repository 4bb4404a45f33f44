// The finite instance of a program: its bounds, and the values of each type.
import { NOBODY, type Func, type Program, type Variable } from '../core/program.js';
import { memoize, THREAD, type Type } from '../core/types.js';
import type { Meter } from './meter.js';
import { MAIN_ID, showValue, Variant, type Value } from './values.js';

export interface Bounds {
  /** The threads beside `main`: clients and spawned ones together. */
  readonly threads: number;
  /** The calls that each client makes. */
  readonly ops: number;
  /** The values of an uninterpreted type beside its named constants, and of an arbitrary integer. */
  readonly values: number;
}

const MAX_FINITE = 4096;

export class Instance {
  readonly slots: ReadonlyMap<Variable, number>;
  /** Whatever can repeat without bound within a step checks it. */
  meter?: Meter;

  /** With `aliased`, the constants of uninterpreted types are arbitrary values, where otherwise they are distinct. */
  constructor(
    readonly source: Program,
    readonly bounds: Bounds,
    readonly aliased = false,
  ) {
    this.slots = new Map(source.globals.map((global, index) => [global, index]));
  }

  private readonly declaredConstants = memoize((type: Type): Func[] =>
    type.kind === 'opaque' && type !== THREAD
      ? this.source.functions.filter(({ inputs, body, result }) => inputs.length === 0 && !body && result === type)
      : [],
  );

  /** The constants that name the first values of the type. */
  constantsOf(type: Type): readonly Func[] {
    return this.aliased ? [] : this.declaredConstants(type);
  }

  fixedValue(func: Func): number | undefined {
    const index = func === NOBODY ? 0 : this.constantsOf(func.result).indexOf(func);
    return index < 0 ? undefined : index;
  }

  /** The last thread never runs. It stands for all those outside the instance. */
  get outsider(): number {
    return MAIN_ID + this.bounds.threads + 1;
  }

  /** All values of the type, if there are few. */
  readonly domain = memoize((type: Type): readonly Value[] | undefined => this.enumerate(type, []));

  private enumerate(type: Type, within: readonly Type[]): Value[] | undefined {
    if (type.kind === 'bool') return [false, true];
    if (type.kind === 'opaque') {
      const length = type === THREAD ? this.outsider + 1 : this.declaredConstants(type).length + this.bounds.values;
      return Array.from({ length }, (_, index) => index);
    }
    if (type.kind !== 'datatype' || within.includes(type)) return undefined;
    const all: Value[] = [];
    for (const variant of type.constructors) {
      let tuples: Value[][] = [[]];
      for (const field of variant.fields) {
        const values = this.enumerate(field.type, [...within, type]);
        if (!values || tuples.length * values.length > MAX_FINITE) return undefined;
        tuples = tuples.flatMap((tuple) => values.map((value) => [...tuple, value]));
      }
      all.push(...tuples.map((fields) => new Variant(variant, fields)));
    }
    return all;
  }

  show(value: Value, type: Type): string {
    return showValue(value, type, (owner) => this.constantsOf(owner).map(({ name }) => name));
  }
}
