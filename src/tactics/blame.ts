// Finds the step that made `qed` impossible.
import type { Procedure } from '../core/program.js';
import * as kernel from '../rules/scripts/index.js';
import type { Failure } from '../rules/scripts/index.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { excerpt, lineOf } from '../source/source.js';
import { isTyped, type Proof } from './proof.js';
import { spoils, type Aspect } from './solo.js';

/** What to look for: the cause of the failure, or without one, a loss in any procedure that is not one action yet. */
function suspectsOf({ state: { contents } }: Proof, failure?: Failure): [Procedure, Aspect][] {
  const procedures = [...contents.code.keys()];
  if (!failure)
    return procedures
      .filter((procedure) => !procedure.spec.implicit && !kernel.soleAction(contents, procedure))
      .map((procedure) => [procedure, 'outcomes']);
  const { reason, owner } = failure.obligation;
  if (reason.kind === 'simulation')
    return procedures.filter(({ name }) => name === owner).map((procedure) => [procedure, reason.condition]);
  const site = reason.kind === 'script gate' ? kernel.sitesIn(contents).get(reason.gate.action) : undefined;
  return site ? [[site.procedure, 'gate']] : [];
}

/** The refusal of `qed`, with the first step that gave a procedure a wrong run, if there is one. */
export async function withBlame(proof: Proof, refusal: Diagnostic, failure?: Failure): Promise<Diagnostic> {
  const { past, state } = proof;
  for (const [procedure, aspect] of suspectsOf(proof, failure)) {
    for (const [index, { tactic, before }] of past.entries()) {
      // These keep the runs as they are, although they change how far loops and calls are followed.
      if (['reduce', 'hoist', 'split', 'inline', 'invariant', 'check'].includes(tactic.kind)) continue;
      const after = past[index + 1]?.before ?? state;
      if (!(await spoils(before, after, procedure, aspect, state.contents.invariants))) continue;
      const { span, kind } = tactic;
      const where = isTyped(span) ? `step ${index + 1}` : `step ${index + 1} (line ${lineOf(span)})`;
      const step = `${where}, \`${excerpt(span, 72).replace(/;$/, '')}\`,`;
      const adds = aspect === 'gate' && ['mutex', 'rwlock', 'assert', 'auto'].includes(kind);
      const harm =
        aspect === 'gate' ? 'can fail an assert' : `has an outcome that ${procedure.spec.name} does not allow`;
      const remedy = kind.startsWith('abstract')
        ? 'Take it back, or `split` the action and abstract only the case in which the value does not matter'
        : 'Take it back, or make it say more';
      return {
        ...refusal,
        parties: [
          ...(refusal.parties ?? []),
          ...(isTyped(span) ? [] : [{ span, label: adds ? 'added here' : 'lost here' }]),
        ],
        help: adds
          ? `${step} added a gate that ${procedure.name} can fail even when it runs alone. If the program can reach this state, the program or that step is wrong. Otherwise add an invariant that rules it out`
          : `${step} lost what this needs: since then ${procedure.name} ${harm}, even when it runs alone. ${remedy}`,
      };
    }
  }
  return refusal;
}
