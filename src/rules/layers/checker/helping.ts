// The tables of pending calls: what a call writes in its own record, and what `linearize` does with another's.
import {
  and,
  conditional,
  differ,
  equal,
  FALSE,
  generated,
  nobody,
  not,
  operation,
  or,
  quantified,
  ref,
  TRUE,
} from '../../../core/build.js';
import { globalsWritten } from '../../../core/footprint.js';
import { helpedAt, recordOf, STATUS_FIELDS } from '../../../core/helping.js';
import { SELF, type Expr, type Procedure, type StmtOf } from '../../../core/program.js';
import { fieldOf, THREAD } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import type { Layer } from '../layer.js';
import { shown, type CodeWriter } from './code.js';
import type { Frame } from './frame.js';
import { calledWith, specificationOf } from './specification.js';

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

function perform(code: CodeWriter, record: CallRecord, thread: Expr, span: Span): void {
  const { spec, name } = record.procedure;
  const binding = calledWith(spec, record.inputs, thread);
  // If the gate of a pending call is false, the next layer fails.
  code.assume('gate', specificationOf(spec).gate(binding));
  code.assert(specificationOf(spec).enabled(binding), {
    code: 'blocking',
    claim: `${spec.name} can run where it is linearized`,
    message: `this can linearize a call of ${name} in a state where ${spec.name} has to wait`,
    span,
    parties: [{ span: spec.span, label: 'the specification' }],
    help: 'ghost code may not rule out an execution; say in a yield formula or an invariant why the action can run',
  });
  const results = spec.outputs.map((output) => generated(`helped_${output.name}`, output.type));
  code.atomic(
    { kind: 'call', call: { callee: spec, args: record.inputs, results, span }, span },
    thread,
    () => undefined,
  );
  record.write(code, FALSE, TRUE, record.inputs, results.map(ref));
  code.mark({ span, text: `a pending call of ${name} acts as ${spec.name}`, values: shown(globalsWritten(spec.body)) });
}

/** For refinement, a `linearize` ends one fragment and starts another, and its own change belongs to neither. */
export function instrumentLinearize(frame: Frame, { body, locals, span }: StmtOf<'ghost'>): void {
  const { code, layer } = frame;
  const thread = ref(locals[0]);
  code.emit(body[0]);
  code.branch(differ(thread, nobody), () => {
    frame.refinement!.endFragment(span);
    const records = recordsOf(layer, thread);
    code.assert(or(records.map(({ pending }) => pending)), {
      code: 'refinement',
      claim: 'the thread that is linearized has a pending call',
      message: `this can linearize a thread that has no pending call (layer ${layer.number})`,
      span,
      shows: [{ heading: 'It linearizes', values: [['thread', thread]] }],
      help: `a call takes effect once. State \`${records[0].procedure.name}[t].pending\` for this thread in an invariant or a yield formula`,
      keep: true,
    });
    const performOne = ([record, ...others]: readonly CallRecord[]): void => {
      if (record)
        code.branch(
          record.pending,
          () => perform(code, record, thread, span),
          () => performOne(others),
        );
    };
    performOne(records);
    frame.environment.restartRefinement();
  });
}
