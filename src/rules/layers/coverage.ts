import { covers, type Program } from '../../core/program.js';
import { actionsCalledBy } from '../../core/project.js';
import { allStatements, callsOf, clausesOf, outerStatements } from '../../core/walk.js';
import { lineOf, spanKey, type Span } from '../../source/source.js';
import type { Claim } from './checker/claims.js';
import type { CheckerObligation } from './checker/conditions.js';

/** The assert or annotation of the source that a claim checks. */
export function originOf(claim: Claim): Span | undefined {
  if (claim.kind === 'gate') return claim.assert.span;
  const own: readonly Claim['kind'][] = [
    'annotation',
    'measure',
    'invariant initially',
    'rely reflexive',
    'rely transitive',
  ];
  return own.includes(claim.kind) ? claim.span : undefined;
}

/**
 * Guards against a fault in Laminar: each assert and annotation that the source has for this layer must have become an
 * obligation. It reads the source program, not the projection that the obligations came from.
 */
export function auditCoverage(program: Program, layer: number, obligations: readonly CheckerObligation[]): void {
  const covered = new Set(obligations.flatMap(({ reason }) => originOf(reason.claim) ?? []).map(spanKey));
  const bodies = program.procedures.filter((procedure) => procedure.layer === layer).map(({ body }) => body ?? []);
  const callees = bodies.flatMap((body) => outerStatements(body)).flatMap(callsOf);
  const run = [...bodies, ...callees.flatMap(({ callee }) => (callee.kind === 'procedure' ? [callee.spec.body] : []))];
  const code = [...run, ...[...actionsCalledBy(run)].map(({ body }) => body)];
  const clauses = [
    ...program.invariants,
    ...program.relies,
    ...program.procedures.flatMap((p) =>
      p.body && p.layer >= layer ? [...p.ensures, ...outerStatements(p.body).flatMap(clausesOf)] : [],
    ),
  ];
  const due = [
    ...code.flatMap((body) => allStatements(body)).filter(({ kind }) => kind === 'assert'),
    ...clauses.filter(({ layers, trusted }) => covers(layers, layer) && !trusted),
  ];
  const missed = due.find(({ span }) => !covered.has(spanKey(span)));
  if (missed) throw new Error(`no obligation of layer ${layer} covers ${missed.span.file.path}:${lineOf(missed.span)}`);
}
