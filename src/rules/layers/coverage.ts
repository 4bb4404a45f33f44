import { covers, type Program } from '../../core/program.js';
import { actionsCalledBy } from '../../core/project.js';
import { allStatements, callsOf, clausesOf, outerStatements } from '../../core/walk.js';
import { lineOf, spanKey } from '../../source/source.js';
import type { CheckerObligation } from './checker/conditions.js';

/**
 * Guards against a fault in Laminar: each assert and annotation that the source has for this layer must have become an
 * obligation. It reads the source program, not the projection that the obligations came from.
 */
export function assertCoverage(program: Program, layer: number, obligations: readonly CheckerObligation[]): void {
  const covered = new Set(obligations.flatMap(({ origin }) => (origin ? [spanKey(origin)] : [])));
  const bodies = program.procedures.filter((procedure) => procedure.layer === layer).map(({ body }) => body ?? []);
  const callees = bodies.flatMap((body) => outerStatements(body)).flatMap(callsOf);
  const run = [...bodies, ...callees.flatMap(({ callee }) => (callee.kind === 'procedure' ? [callee.spec.body] : []))];
  const code = [...run, ...[...actionsCalledBy(run)].map(({ body }) => body)];
  const clauses = [
    ...program.invariants,
    ...program.relies,
    ...program.procedures.flatMap((p) => (p.body ? [...p.ensures, ...outerStatements(p.body).flatMap(clausesOf)] : [])),
  ];
  const due = [
    ...code.flatMap((body) => allStatements(body)).filter(({ kind }) => kind === 'assert'),
    ...clauses.filter(({ layers, free }) => covers(layers, layer) && !free),
  ];
  const missed = due.find(({ span }) => !covered.has(spanKey(span)));
  if (missed) throw new Error(`no obligation of layer ${layer} covers ${missed.span.file.path}:${lineOf(missed.span)}`);
}
