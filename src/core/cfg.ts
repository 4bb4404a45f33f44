import { isTrue } from './build.js';
import type { Loop, Stmt, Target } from './program.js';

export interface Edge {
  readonly from: number;
  readonly to: number;
  /** The statement that the edge runs. A loop stands for passing its head. */
  readonly stmt?: Stmt;
  /** Set on the edges that lead back to the head of this loop. */
  readonly repeats?: Loop;
}

/** The control-flow graph of a procedure. An `atomic` or `ghost` block is one edge. */
export interface Graph {
  readonly entry: number;
  readonly exit: number;
  /** Where control runs off the end of the body, one silent edge before `exit`. */
  readonly end: number;
  /** The edges that leave each node. */
  readonly edges: readonly (readonly Edge[])[];
}

export function controlFlowGraph(body: readonly Stmt[]): Graph {
  const edges: Edge[][] = [];
  const node = (): number => edges.push([]) - 1;
  const link = (from: number, to: number, extra: Partial<Edge> = {}): number => {
    edges[from].push({ from, to, ...extra });
    return to;
  };
  const [entry, exit] = [node(), node()];
  const jumps = new Map<Target, { readonly after: number; readonly head?: number; readonly loop?: Loop }>();

  const sequence = (statements: readonly Stmt[], from: number): number => statements.reduce(statement, from);

  function statement(from: number, stmt: Stmt): number {
    switch (stmt.kind) {
      case 'if': {
        const after = node();
        link(sequence(stmt.then, link(from, node())), after);
        return link(sequence(stmt.else, link(from, node())), after);
      }
      case 'block': {
        const after = node();
        jumps.set(stmt.target, { after });
        return link(sequence(stmt.body, from), after);
      }
      case 'while': {
        const [head, after] = [link(from, node()), node()];
        const test = link(head, node(), { stmt });
        jumps.set(stmt.target, { after, head, loop: stmt });
        link(sequence(stmt.body, link(test, node())), head, { repeats: stmt });
        if (!isTrue(stmt.condition)) link(test, after);
        return after;
      }
      case 'break':
        link(from, jumps.get(stmt.target)!.after);
        return node();
      case 'continue':
        link(from, jumps.get(stmt.target)!.head!, { repeats: jumps.get(stmt.target)!.loop });
        return node();
      case 'return':
        link(from, exit, { stmt });
        return node();
      default:
        return link(from, node(), { stmt });
    }
  }

  const end = link(sequence(body, entry), node());
  link(end, exit);
  return { entry, exit, end, edges };
}

/**
 * The statements before which something may hold. `after` says whether it may after a statement, given whether it may
 * before. A loop stands for its head, and the body itself for its exit.
 */
export function whereMayHold(
  body: readonly Stmt[],
  atEntry: boolean,
  after: (stmt: Stmt, before: boolean) => boolean,
): ReadonlySet<Stmt | readonly Stmt[]> {
  const { entry, exit, edges } = controlFlowGraph(body);
  const found = new Set<Stmt | readonly Stmt[]>();
  const reached = new Set([2 * entry + Number(atEntry)]);
  for (const code of reached) {
    const holds = code % 2 === 1;
    for (const { to, stmt } of edges[code >> 1]) {
      if (stmt && holds) found.add(stmt);
      reached.add(2 * to + Number(stmt && stmt.kind !== 'while' ? after(stmt, holds) : holds));
    }
  }
  return reached.has(2 * exit + 1) ? found.add(body) : found;
}
