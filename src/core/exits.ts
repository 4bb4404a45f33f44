// Jumps that leave a piece of atomic code.
import { integer, ref } from './build.js';
import type { Stmt, StmtOf, Target, Variable } from './program.js';
import { allStatements, mapBodies } from './walk.js';

export type Jump = StmtOf<'break' | 'continue' | 'return'>;

export function isJump(stmt: Stmt): stmt is Jump {
  return stmt.kind === 'break' || stmt.kind === 'continue' || stmt.kind === 'return';
}

export function sameExit(a: Jump, b: Jump): boolean {
  return a.kind === b.kind && (a.kind === 'return' || a.target === (b as typeof a).target);
}

/** Replaces each jump that leaves the code. */
export function mapExits(body: readonly Stmt[], change: (jump: Jump) => readonly Stmt[]): Stmt[] {
  const inner = new Set(
    allStatements(body).flatMap((stmt) => (stmt.kind === 'block' || stmt.kind === 'while' ? [stmt.target] : [])),
  );
  const rewrite = (statements: readonly Stmt[]): Stmt[] =>
    statements.flatMap((stmt) =>
      isJump(stmt) && (stmt.kind === 'return' || !inner.has(stmt.target)) ? change(stmt) : [mapBodies(stmt, rewrite)],
    );
  return rewrite(body);
}

/** One jump for each place that the code can leave to. */
export function exitsOf(body: readonly Stmt[]): Jump[] {
  const exits: Jump[] = [];
  mapExits(body, (jump) => (exits.some((known) => sameExit(known, jump)) || exits.push(jump), []));
  return exits;
}

/** The same code, which always ends normally, and leaves in `exit` the number of the jump that it took, or 0. */
export function recordExits(body: readonly Stmt[], exit: Variable, numberOf: (jump: Jump) => number): Stmt[] {
  const target: Target = { name: 'Step' };
  const { span } = body[0];
  const set = (number: number): Stmt => ({
    kind: 'assign',
    targets: [ref(exit)],
    values: [integer(BigInt(number))],
    span,
  });
  return [
    set(0),
    {
      kind: 'block',
      target,
      body: mapExits(body, (jump) => [set(numberOf(jump)), { kind: 'break', target, span }]),
      span,
    },
  ];
}

/** The same code, which ends wherever it would jump out. */
export function withoutExits(body: readonly Stmt[]): Stmt[] {
  const target: Target = { name: 'Step' };
  return [
    {
      kind: 'block',
      target,
      body: mapExits(body, ({ span }) => [{ kind: 'break', target, span }]),
      span: body[0].span,
    },
  ];
}
