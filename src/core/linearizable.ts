// When a proof that each procedure refines its action also shows the exported ones linearizable.
import { globalsTouched, globalsWritten } from './footprint.js';
import { isMain, type Procedure, type Program, type Variable } from './program.js';

/** What costs a program the claim. */
export interface Gap {
  readonly reason: 'no action' | 'ghost result' | 'main interferes';
  readonly procedure: Procedure;
  /** The ghost result, or the global that `main` changes. */
  readonly variable?: Variable;
}

/** `writtenBy` gives the globals that a `main` which is not exported changes, as the proof sees it. */
export function linearizabilityGaps(
  { procedures }: Program,
  writtenBy: (main: Procedure) => readonly Variable[] = ({ spec }) => globalsWritten(spec.body),
): Gap[] {
  const exported = procedures.filter((procedure) => procedure.exported);
  const seen = new Set(exported.flatMap(({ spec }) => globalsTouched(spec.body)));
  return procedures.flatMap((procedure): Gap[] => {
    const gapAt = (reason: Gap['reason'], variable?: Variable): Gap[] =>
      variable ? [{ reason, procedure, variable }] : [];
    if (!procedure.exported)
      return isMain(procedure)
        ? gapAt(
            'main interferes',
            writtenBy(procedure).find((global) => seen.has(global)),
          )
        : [];
    if (procedure.spec.implicit) return [{ reason: 'no action', procedure }];
    // The real program does not return it, so a history of real calls says nothing of it.
    return gapAt(
      'ghost result',
      procedure.outputs.find(({ layers }) => layers.low > 0),
    );
  });
}

export function statesLinearizability(program: Program, gaps: readonly Gap[] = linearizabilityGaps(program)): boolean {
  return gaps.length === 0 && program.procedures.some(({ exported }) => exported);
}
