import { readsOf } from './footprint.js';
import type { Stmt, Target, Variable } from './program.js';
import { assignedBy, operandsOf } from './walk.js';

export type Live = ReadonlySet<Variable>;

const NONE: Live = new Set();

function union(...sets: Iterable<Variable>[]): Live {
  return new Set(sets.flatMap((set) => [...set]));
}

/**
 * The variables whose values at the start of the code can still matter, given those that matter at its end and at a
 * `return`. `record` learns what matters after each action or yield, by any way out, and at the head of each loop; and what
 * matters right after the statement.
 */
export function liveBefore(
  body: readonly Stmt[],
  atEnd: Live,
  record?: (stmt: Stmt, live: Live, afterwards: Live) => void,
): Live {
  const targets = { break: new Map<Target, Live>(), continue: new Map<Target, Live>() };
  let jumpedTo: Live[] = [];

  const sequence = (statements: readonly Stmt[], after: Live): Live =>
    statements.reduceRight((live, stmt) => statement(stmt, live), after);

  function statement(stmt: Stmt, after: Live): Live {
    const reads = operandsOf(stmt).map(readsOf);
    switch (stmt.kind) {
      case 'break':
      case 'continue':
      case 'return':
        jumpedTo.push(stmt.kind === 'return' ? atEnd : (targets[stmt.kind].get(stmt.target) ?? atEnd));
        return jumpedTo.at(-1)!;
      case 'yield':
        record?.(stmt, after, after);
        return after;
      case 'if':
        return union(...reads, sequence(stmt.then, after), sequence(stmt.else, after));
      case 'block':
        targets.break.set(stmt.target, after);
        return sequence(stmt.body, after);
      case 'while': {
        targets.break.set(stmt.target, after);
        targets.continue.set(stmt.target, NONE);
        const head = union(
          ...reads,
          ...stmt.measures.map(({ formula }) => readsOf(formula)),
          after,
          sequence(stmt.body, NONE),
        );
        targets.continue.set(stmt.target, head);
        record?.(stmt, head, after);
        if (record) sequence(stmt.body, head);
        return head;
      }
      case 'atomic':
      case 'ghost': {
        jumpedTo = [];
        const before = sequence(stmt.body, after);
        record?.(stmt, union(after, ...jumpedTo), after);
        return new Set([...before].filter((variable) => !stmt.locals.includes(variable)));
      }
      default: {
        // A write to one entry, and a `cas`, also read their variable, so they keep it live.
        const written = assignedBy(stmt);
        return union(
          ...reads,
          [...after].filter((variable) => !written.includes(variable)),
        );
      }
    }
  }

  return sequence(body, atEnd);
}
