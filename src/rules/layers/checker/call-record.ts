// The tables of pending calls, and what a call writes in its own record.
import { and, conditional, differ, equal, generated, not, operation, quantified, ref } from '../../../core/build.js';
import { helpedAt, recordOf, STATUS_FIELDS } from '../../../core/helping.js';
import { SELF, type Expr, type Procedure } from '../../../core/program.js';
import { fieldOf, THREAD } from '../../../core/types.js';
import type { Layer } from '../layer.js';
import type { CodeWriter } from './code.js';

/** One thread's entry in the table of a procedure. */
export class CallRecord {
  readonly pending: Expr;
  /** A `linearize` has run the call, and has recorded its results. */
  readonly done: Expr;
  readonly inputs: readonly Expr[];
  readonly results: readonly Expr[];

  constructor(
    readonly procedure: Procedure,
    private readonly thread: Expr = ref(SELF),
  ) {
    const { datatype, fields } = recordOf(procedure.calls!);
    const args = [operation('select', datatype, ref(procedure.calls!), thread)];
    const values = fields.map(({ name }): Expr => ({
      kind: 'field',
      field: name,
      type: fieldOf(datatype, name)!.type,
      args,
    }));
    [this.pending, this.done] = values;
    this.inputs = values.slice(STATUS_FIELDS.length, STATUS_FIELDS.length + procedure.inputs.length);
    this.results = values.slice(STATUS_FIELDS.length + procedure.inputs.length);
  }

  get idle(): Expr {
    return and([not(this.pending), not(this.done)]);
  }

  write(code: CodeWriter, pending: Expr, done: Expr, inputs = this.inputs, results = this.results): void {
    const table = this.procedure.calls!;
    const variant = recordOf(table);
    const record: Expr = {
      kind: 'construct',
      variant,
      type: variant.datatype,
      args: [pending, done, ...inputs, ...results],
    };
    code.assign([table], [operation('store', table.type, ref(table), this.thread, record)]);
  }

  /** Only the call itself clears its record, and others can only take it from pending to done. */
  whileRunning(committed: Expr): Expr[] {
    return [
      ...this.procedure.inputs.map((input, index) => equal(this.inputs[index], ref(input))),
      conditional(committed, this.idle, differ(this.pending, this.done)),
    ];
  }
}

export function recordsOf(layer: Layer, thread?: Expr): CallRecord[] {
  return helpedAt(layer.program.procedures, layer.number).map((procedure) => new CallRecord(procedure, thread));
}

export function noCallsYet(layer: Layer): Expr[] {
  const thread = generated('t', THREAD, 'bound');
  return recordsOf(layer, ref(thread)).map(({ idle }) => quantified('forall', [thread], idle));
}
