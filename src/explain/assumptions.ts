// What a verdict rests on.
import { heldAtEntry } from '../core/linearity.js';
import { entryPoints, type Assumption, type Program } from '../core/program.js';
import { gateOf, run, stepOfAction } from '../logic/action.js';
import { TRUE } from '../logic/term.js';
import { arbitrary } from '../logic/translate.js';
import { isVouchedFor } from '../lower/modules/translate.js';
import { hasGate } from '../rules/movers/table.js';
import { excerpt, type Span } from '../source/source.js';

const clauseText = (span: Span): string => excerpt(span, 200).replace(/;$/, '');

/** `listed` is what the front end takes on trust, if the core does not show that. */
export function assumptionsOf(program: Program, listed?: readonly Assumption[]): Assumption[] {
  const axioms = program.axioms
    .filter(({ definition }) => !definition)
    .map(({ span }) => ({ span, text: clauseText(span) }));
  if (listed) return [...axioms, ...listed];
  const exported = program.procedures.filter((procedure) => procedure.exported);
  const gated = exported.filter(
    ({ spec }) => hasGate(stepOfAction(spec)) && gateOf(run(stepOfAction(spec), arbitrary())) !== TRUE,
  );
  return [
    ...axioms,
    ...gated.map(({ name, spec }) => ({
      span: spec.span,
      text: `clients call ${name} only when the gate of ${spec.name} holds`,
    })),
    ...exported.flatMap(({ name, requires }) =>
      requires.map(({ span }) => ({ span, text: `clients of ${name} meet \`${clauseText(span)}\`` })),
    ),
    ...entryPoints(program)
      .filter((entry) => heldAtEntry(entry).length > 0)
      .map(({ name, span }) => ({
        span,
        text: `the linear arguments of ${name} are disjoint from all other permissions`,
      })),
    ...program.procedures
      .filter((procedure) => !procedure.body && !isVouchedFor(procedure))
      .map(({ name, spec, span }) => ({ span, text: `${name} has no body, and is taken to be ${spec.name}` })),
  ];
}
