// What `linearize` does with the record of another thread's call.
import { differ, FALSE, generated, nobody, or, ref, TRUE } from '../../../core/build.js';
import type { Expr, StmtOf } from '../../../core/program.js';
import { THREAD } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import { CallRecord, recordsOf } from './call-record.js';
import { CodeWriter } from './code.js';
import { Frame } from './frame.js';
import { calledWith, specificationOf } from './specification.js';

function perform(code: CodeWriter, record: CallRecord, thread: Expr, span: Span): void {
  const { procedure, inputs } = record;
  const { spec } = procedure;
  const binding = calledWith(spec, inputs, thread);
  // If the gate of a pending call is false, the next layer fails.
  code.assume('gate', specificationOf(spec).gate(binding));
  code.assert(specificationOf(spec).enabled(binding), { kind: 'helped can run', span, helped: procedure });
  const results = spec.outputs.map((output) => generated(`helped_${output.name}`, output.type));
  code.atomic({ kind: 'call', call: { callee: spec, args: inputs, results, span }, span }, thread);
  record.write(code, FALSE, TRUE, inputs, results.map(ref));
  code.mark({ kind: 'helped', span, procedure });
}

/** For refinement, a `linearize` ends one fragment and starts another, and its own change belongs to neither. */
export function instrumentLinearize(frame: Frame, stmt: StmtOf<'linearize'>): void {
  const { code, layer } = frame;
  const { span } = stmt;
  const helped = generated('helped', THREAD);
  const thread = ref(helped);
  code.assign([helped], [stmt.thread]);
  code.branch(differ(thread, nobody), () => {
    frame.refinement!.endFragment(span);
    const records = recordsOf(layer, thread);
    code.assert(or(records.map(({ pending }) => pending)), {
      kind: 'call is pending',
      span,
      thread,
      helped: records[0].procedure,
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
