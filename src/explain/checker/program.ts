// The checker program of a layer as a program of its own, which is safe exactly if the checker's obligations hold.
import { footprintOf, isAmbient, touched } from '../../core/footprint.js';
import type { Procedure, Program, Stmt } from '../../core/program.js';
import { mapBodies } from '../../core/walk.js';
import type { Phrases } from '../../front/phrases.js';
import { checkerOf } from '../../rules/layers/checker/checker.js';
import type { CheckerProcedure } from '../../rules/layers/checker/code.js';
import { Layer } from '../../rules/layers/layer.js';
import { wordClaim } from './claims.js';
import { rowOf } from './marks.js';

function commented(checker: CheckerProcedure, phrases: Phrases): Stmt[] {
  const comments = new Map<Stmt, string | undefined>();
  for (const [stmt, mark] of checker.marks) {
    if (mark.kind === 'pause' || (mark.kind === 'rely' && mark.steps > 0))
      comments.set(stmt, rowOf(mark, checker).text);
    if (mark.kind === 'iteration') comments.set(stmt, 'an arbitrary iteration');
    const first = mark.kind === 'ran' && mark.code.find(({ kind }) => kind !== 'assert');
    if (first) comments.set(first, mark.callee.name);
  }
  const rewrite = (body: readonly Stmt[]): Stmt[] =>
    body.map((stmt) => ({
      ...mapBodies(stmt, rewrite),
      comment:
        stmt.kind === 'assert'
          ? wordClaim(checker.claims.get(stmt)!, stmt.formula, checker, phrases).claim
          : comments.get(stmt),
    }));
  return rewrite(checker.body);
}

/** An exported procedure of one atomic step. */
function asProcedure(checker: CheckerProcedure, phrases: Phrases): Procedure {
  const { name, span, source } = checker;
  const body = commented(checker, phrases);
  const locals = [
    ...new Set([...(source?.inputs ?? []), ...touched(footprintOf(body)).filter((variable) => !isAmbient(variable))]),
  ];
  const nothing = { name: name === 'main' ? 'Main' : name, span, inputs: [], outputs: [], locals: [] };
  return {
    ...nothing,
    kind: 'procedure',
    layer: 1,
    end: span,
    exported: true,
    spec: { ...nothing, kind: 'action', body: [], implicit: true },
    body: [{ kind: 'atomic', locals, body, span }],
    requires: [],
    ensures: [],
    measures: [],
    modifies: [],
  };
}

export function checkerProgramOf(layer: Layer, phrases: Phrases): Program {
  const procedures = [...checkerOf(layer)].map((checker) => asProcedure(checker, phrases));
  return { ...layer.program, init: [], invariants: [], relies: [], actions: [], procedures };
}
