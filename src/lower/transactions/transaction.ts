import type { Clause, Procedure, Stmt, StmtOf } from '../../core/program.js';
import { outerStatements } from '../../core/walk.js';

export const ISOLATIONS = ['serializable', 'snapshot', 'ignore_war'] as const;
export type Isolation = (typeof ISOLATIONS)[number];

/** A block that no jump leaves. Each of its writes to a global is a statement of its own. */
export type Transaction = StmtOf<'block'> & {
  readonly isolation: Isolation;
  /** What holds of memory wherever other threads can run during it. Each is also a hint before it. */
  readonly invariants: readonly Clause[];
};

export function isTransaction(stmt: Stmt): stmt is Transaction {
  return stmt.kind === 'block' && 'isolation' in stmt;
}

export function transactionsIn({ body }: Procedure): Transaction[] {
  return outerStatements(body ?? []).filter(isTransaction);
}

export function isolationsIn(procedures: readonly Procedure[]): Isolation[] {
  const used = procedures.flatMap(transactionsIn).map(({ isolation }) => isolation);
  return ISOLATIONS.filter((isolation) => used.includes(isolation));
}
