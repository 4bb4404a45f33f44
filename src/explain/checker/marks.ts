// The rows of a trace.
import { ref } from '../../core/build.js';
import { footprintOf, globalsTouched, globalsWritten } from '../../core/footprint.js';
import { SELF, type Variable } from '../../core/program.js';
import type { Mark, Pause } from '../../rules/layers/checker/claims.js';
import type { CheckerProcedure } from '../../rules/layers/checker/code.js';
import { reliedOn } from '../../rules/layers/checker/rely.js';
import { Layer } from '../../rules/layers/layer.js';
import type { Span } from '../../source/source.js';
import { shown, type Contrast, type Shown } from './words.js';

/** A line of a counterexample's trace: it appears when the statement that it marks has run. */
export interface Row {
  readonly span: Span;
  /** Default: the source. */
  readonly text?: string;
  readonly values: readonly Shown[];
  /** What the step reads: worth showing at the yields around it. */
  readonly reads?: readonly Variable[];
  /** The globals have new, arbitrary values here. */
  readonly preempted?: boolean;
  /** The values are arbitrary, and of interest only if something later depends on them. */
  readonly arbitrary?: boolean;
  /** The action that the fragment performs. Its results are shown. */
  readonly performs?: Contrast;
}

function describePause(pause: Pause, { program }: Layer): string {
  // A reader might expect the relies to be known here.
  const unrelied = (ownSteps: string): string => (program.relies.length > 0 ? ` (no rely spans ${ownSteps})` : '');
  switch (pause.why) {
    case 'yield':
      return 'other threads run';
    case 'iteration':
      return `other threads run${unrelied('earlier iterations')}`;
    case 'child starts':
      return 'the child starts';
    case 'starts':
      return `${pause.procedure.name} starts`;
    case 'commits':
      return `${pause.procedure.name} reaches its step`;
    case 'returned':
      return `${pause.callees.map(({ name }) => name).join(', ')} returned; other threads run${pause.waited ? '' : unrelied('a call')}`;
  }
}

function describeAlone(pause: Pause, layer: Layer): string {
  if (pause.why === 'returned') return `${pause.callees.map(({ name }) => name).join(', ')} returned`;
  return pause.why === 'yield'
    ? 'no other thread exists'
    : pause.why === 'iteration'
      ? 'earlier iterations run'
      : describePause(pause, layer);
}

const named = (variables: readonly Variable[]): Shown[] => variables.map((variable) => [variable.name, ref(variable)]);

export function rowOf(mark: Mark, { layer, source }: CheckerProcedure): Row {
  const { span } = mark;
  switch (mark.kind) {
    case 'pause':
      return {
        span,
        text: mark.alone ? describeAlone(mark.pause, layer) : describePause(mark.pause, layer),
        values: [],
        preempted: true,
      };
    case 'called': {
      const { name, inputs, spec, mover } = source!;
      const reads = layer.refines && layer.disappears(source!) ? globalsTouched(spec.body) : undefined;
      return {
        span,
        text: `${name} is called`,
        values: named([SELF, ...inputs]),
        reads,
        preempted: mover !== undefined,
      };
    }
    case 'step': {
      const { reads, writes } = footprintOf([mark.stmt]);
      return { span, text: mark.stmt.title, values: shown(writes), reads: [...reads] };
    }
    case 'ran': {
      const { call, callee, outputs } = mark;
      const results = call.results.flatMap((result, index): Shown[] =>
        result && !result.generated ? [[result.name, ref(outputs[index])]] : [],
      );
      if (callee.kind === 'procedure') return { span, values: [...results, ...shown(callee.modifies)] };
      return {
        span,
        values: [...results, ...shown(globalsWritten(callee.body))],
        reads: [...footprintOf(callee.body).reads],
      };
    }
    case 'stored':
      return { span, values: named(mark.variables) };
    case 'iteration':
      return { span, text: 'some iteration starts', values: shown(mark.variables), arbitrary: true };
    case 'commit':
      return {
        span,
        text: `the fragment acts as ${source!.spec.name}`,
        values: [],
        performs: { action: source!.spec, from: mark.from },
      };
    case 'helped':
    case 'client ran': {
      const { name, spec } = mark.procedure;
      const text =
        mark.kind === 'helped' ? `a pending call of ${name} acts as ${spec.name}` : `a client runs ${spec.name}`;
      return { span, text, values: shown(globalsWritten(spec.body)) };
    }
    case 'main waits':
      return { span, text: 'main has not acted yet', values: [], preempted: true };
    case 'rely': {
      const text = ['a thread starts to wait', 'a step keeps every rely', 'so does the next'][mark.steps];
      return { span, text, values: mark.steps === 0 ? shown([SELF]) : [], reads: reliedOn(layer), preempted: true };
    }
  }
}
