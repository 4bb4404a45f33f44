// Callers count the call of a procedure as a yield, and keep what they knew of the state at its start and its end.
// That holds only if the procedure yields, and does so before its first call of an action and after its last.
import { controlFlowGraph } from '../../core/cfg.js';
import type { Procedure, Stmt } from '../../core/program.js';
import { callsOf } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';

function yieldsAt(stmt: Stmt, layer: number): boolean {
  const lasts = callsOf(stmt).some(({ callee }) => callee.kind === 'procedure' && callee.layer >= layer);
  return stmt.kind === 'yield' || (stmt.kind !== 'async' && lasts);
}

/** A lower layer has the same yields and more, so only the highest at which the procedure yields is checked. */
export function checkBrackets(procedure: Procedure, layers: readonly number[], diagnostics: Diagnostics): void {
  const { name, body, mover } = procedure;
  const layer = mover ? Math.max(...layers.filter((other) => other < procedure.layer)) : procedure.layer;
  if (!body || layer < 0) return;
  const { entry, exit, edges } = controlFlowGraph(body);
  const fault = (span: Span, what: string, help: string): void =>
    diagnostics.error('yield', span, `a yield is missing in ${name} at layer ${layer}: ${what}`, help);
  // `since` is the last yield or call on the way: none at the start.
  const pending: { node: number; since?: Stmt }[] = [{ node: entry }];
  const seen = new Set<string>();
  for (const { node, since } of pending) {
    const yielded = since && yieldsAt(since, layer);
    const key = `${node} ${yielded}`;
    if (seen.has(key)) continue;
    seen.add(key);
    if (node === exit && !since) fault(procedure.span, 'it can return without ever yielding', 'add `yield;`');
    else if (node === exit && !yielded)
      fault(since!.span, 'it can return after this call', 'add `yield;` before each return');
    for (const { to, stmt } of edges[node]) {
      const counts = stmt && (stmt.kind === 'yield' || callsOf(stmt).length > 0);
      if (counts && !since && !yieldsAt(stmt, layer))
        fault(stmt.span, 'this call can come before any yield', 'add `yield;` before it');
      pending.push({ node: to, since: counts ? stmt : since });
    }
  }
}
