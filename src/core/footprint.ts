// What expressions and statements read and write, through function bodies and action calls.
import { SELF, type Expr, type Func, type Stmt, type Variable } from './program.js';
import { memoize } from './types.js';
import { allStatements, assignedBy, callsOf, forEachExpr, operandsOf, someExpr } from './walk.js';

export function isGlobal(variable: Variable): boolean {
  return variable.scope === 'global';
}

/** Globals and `self`: what a function or action may use without being passed it. */
export function isAmbient(variable: Variable): boolean {
  return isGlobal(variable) || variable === SELF;
}

export const ambientOf = memoize((func: Func): readonly Variable[] =>
  func.body ? [...readsOf(func.body)].filter(isAmbient) : [],
);

/** The free variables of an expression. */
export const readsOf = memoize((expr: Expr): ReadonlySet<Variable> => {
  const reads = new Set<Variable>();
  forEachExpr(expr, (inner) => {
    if (inner.kind === 'variable' && inner.variable.scope !== 'bound') reads.add(inner.variable);
    if (inner.kind === 'apply') ambientOf(inner.func).forEach((variable) => reads.add(variable));
  });
  return reads;
});

export function globalsOf(expr: Expr): Variable[] {
  return [...readsOf(expr)].filter(isGlobal);
}

export function usesOld(expr: Expr): boolean {
  return someExpr(expr, (inner) => inner.kind === 'old');
}

const accessesOfFunction = memoize((func: Func): number => {
  const { body } = func;
  // A recursive function reads its globals again at each call.
  const repeats = body?.kind === 'apply' && body.func.recursion?.declared === func;
  return body ? accessCount(body) * (repeats ? 2 : 1) : 0;
});

/** How often evaluating the expression touches shared state. */
export function accessCount(expr: Expr): number {
  const own =
    expr.kind === 'apply' ? accessesOfFunction(expr.func) : Number(expr.kind === 'variable' && isGlobal(expr.variable));
  return expr.args.reduce((sum, arg) => sum + accessCount(arg), own);
}

export interface Footprint {
  readonly reads: ReadonlySet<Variable>;
  readonly writes: ReadonlySet<Variable>;
}

/** Annotations do not count. A call of a procedure counts with its `modifies` alone. */
export const footprintOf = memoize((body: readonly Stmt[]): Footprint => {
  const reads = new Set<Variable>();
  const writes = new Set<Variable>();
  const scoped: Variable[] = [];
  for (const stmt of allStatements(body)) {
    for (const operand of operandsOf(stmt)) readsOf(operand).forEach((variable) => reads.add(variable));
    assignedBy(stmt).forEach((variable) => writes.add(variable));
    if (stmt.kind === 'atomic' || stmt.kind === 'ghost') scoped.push(...stmt.locals);
    for (const { callee } of stmt.kind === 'async' ? [] : callsOf(stmt)) {
      const inner = callee.kind === 'action' ? footprintOf(callee.body) : { reads: [], writes: callee.modifies };
      for (const variable of inner.reads) if (isAmbient(variable)) reads.add(variable);
      for (const variable of inner.writes) if (isGlobal(variable)) writes.add(variable);
    }
  }
  for (const variable of scoped) {
    reads.delete(variable);
    writes.delete(variable);
  }
  return { reads, writes };
});

export function touched({ reads, writes }: Footprint): Variable[] {
  return [...new Set([...reads, ...writes])];
}

export function globalsTouched(body: readonly Stmt[]): Variable[] {
  return touched(footprintOf(body)).filter(isGlobal);
}

export function globalsWritten(body: readonly Stmt[]): Variable[] {
  return [...footprintOf(body).writes].filter(isGlobal);
}
