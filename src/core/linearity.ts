// Which linear locals hold their permission at each point of a procedure.
import { Diagnostics } from '../source/diagnostic.js';
import type { Span } from '../source/source.js';
import { isOperation, rootOf } from './build.js';
import { controlFlowGraph } from './cfg.js';
import { footprintOf, isGlobal } from './footprint.js';
import type { Expr, Procedure, Program, Stmt, Variable } from './program.js';
import { memoize } from './types.js';
import { allStatements, callsOf, outerStatements } from './walk.js';

export type Available = ReadonlySet<Variable>;

type Signature = Pick<Procedure, 'inputs' | 'outputs'>;

export function heldAtEntry({ inputs }: Signature): Variable[] {
  return inputs.filter(({ linear }) => linear && linear.mode !== 'linear_out');
}

export function heldAtExit({ inputs, outputs }: Signature): Variable[] {
  return [...inputs, ...outputs].filter(({ linear }) => linear && linear.mode !== 'linear_in');
}

function linearLocal(expr: Expr): Variable | undefined {
  return expr.kind === 'variable' && expr.variable.linear && !isGlobal(expr.variable) ? expr.variable : undefined;
}

/** Whether each linear variable that the assignment writes simply takes over another linear local. */
function isMove(stmt: Stmt): boolean {
  if (stmt.kind !== 'assign') return false;
  return stmt.targets.every((target, index) => {
    const { linear } = rootOf(target);
    const source = linearLocal(stmt.values[index])?.linear;
    return (
      !linear || (linearLocal(target) && source?.domain === linear.domain && source.collector === linear.collector)
    );
  });
}

/**
 * Whether the statement writes a linear variable in a way that the flow analysis cannot judge. The solver must then
 * prove that it forges nothing.
 */
export function needsPermissionProof(stmt: Stmt): boolean {
  if (!['assign', 'cas', 'havoc', 'atomic', 'ghost'].includes(stmt.kind) || isMove(stmt)) return false;
  return filledBy(stmt).some((variable) => stmt.kind !== 'havoc' || isGlobal(variable));
}

/** The linear variables that a statement writes, or lets an action inside it fill. */
function filledBy(stmt: Stmt): Variable[] {
  const { reads, writes } = footprintOf([stmt]);
  const produced = allStatements([stmt])
    .flatMap(callsOf)
    .flatMap(({ callee, args }) => args.filter((_, i) => callee.inputs[i].linear?.mode === 'linear_out'));
  return [
    ...writes,
    ...produced.flatMap((arg) => linearLocal(arg) ?? []).filter((variable) => reads.has(variable)),
  ].filter((variable) => variable.linear);
}

/** The linear locals that a block puts into other linear variables. A wrong guess is safe: the result is proved. */
function givenAway(stmt: Stmt): Variable[] {
  const sources = (expr: Expr): Variable[] => {
    const variable = linearLocal(expr);
    if (variable) return [variable];
    const flowing = isOperation(expr, 'difference')
      ? expr.args.slice(0, 1)
      : isOperation(expr, 'ite')
        ? expr.args.slice(1)
        : expr.args;
    return flowing.flatMap(sources);
  };
  return allStatements([stmt]).flatMap((inner) => {
    if (inner.kind === 'assign') return inner.values.filter((_, i) => rootOf(inner.targets[i]).linear).flatMap(sources);
    return callsOf(inner).flatMap(({ callee, args }) =>
      args.filter((_, i) => callee.inputs[i].linear?.mode === 'linear_in').flatMap(sources),
    );
  });
}

export type Complain = (span: Span, message: string, help?: string) => void;

const UNAVAILABLE = 'a linear local holds nothing until a call or a move fills it, and nothing after it is given away';

function afterCalls(stmt: Stmt, before: Available, complain: Complain): Available {
  const after = new Set(before);
  const passed = new Set<Variable>();
  for (const { callee, args, span } of callsOf(stmt)) {
    callee.inputs.forEach(({ linear, name }, index) => {
      if (!linear) return;
      const actual = linearLocal(args[index]);
      const at = args[index].span ?? span;
      if (!actual)
        return complain(
          at,
          `\`${name}\` of \`${callee.name}\` is linear, so its argument must be a linear local or parameter`,
        );
      if (actual.linear!.domain !== linear.domain)
        return complain(at, `\`${actual.name}\` and \`${name}\` belong to different linear domains`);
      if (passed.has(actual))
        complain(
          at,
          `the permission of \`${actual.name}\` is passed twice`,
          'no two arguments or arms can share a permission',
        );
      passed.add(actual);
      if (linear.mode === 'linear_out' && stmt.kind === 'async')
        complain(
          at,
          `a child cannot fill \`${actual.name}\`: it outlives the call`,
          `declare \`${name}\` as \`linear_in\``,
        );
      if (linear.mode === 'linear_out') after.add(actual);
      else if (!before.has(actual)) complain(at, `\`${actual.name}\` may hold no permission here`, UNAVAILABLE);
      // A child outlives the statement, so it gives nothing back.
      if (linear.mode === 'linear_in' || (stmt.kind === 'async' && linear.mode === 'linear')) after.delete(actual);
    });
  }
  for (const { callee, results, span } of callsOf(stmt)) {
    results.forEach((result, index) => {
      if (!result?.linear) return;
      const formal = callee.outputs[index];
      after.add(result);
      if (formal.linear?.domain === result.linear.domain) return;
      complain(
        span,
        `\`${result.name}\` is linear, but the output \`${formal.name}\` of \`${callee.name}\` carries no permission of its domain`,
      );
    });
  }
  return after;
}

export function availableAfter(stmt: Stmt, before: Available, complain: Complain = () => {}): Available {
  if (callsOf(stmt).length > 0) return afterCalls(stmt, before, complain);
  if (!['assign', 'cas', 'havoc', 'atomic', 'ghost'].includes(stmt.kind)) return before;
  const written = filledBy(stmt);
  if (written.length === 0 && givenAway(stmt).length === 0) return before;
  const after = new Set(before);
  if (stmt.kind === 'assign' && isMove(stmt)) {
    stmt.values.forEach((value, index) => {
      if (!rootOf(stmt.targets[index]).linear || after.delete(linearLocal(value)!)) return;
      const { name } = linearLocal(value)!;
      if (before.has(linearLocal(value)!))
        complain(stmt.span, `the permission of \`${name}\` is copied`, 'a permission has one holder');
      else complain(stmt.span, `\`${name}\` may hold no permission here`, UNAVAILABLE);
    });
  } else {
    for (const variable of givenAway(stmt)) after.delete(variable);
  }
  for (const variable of written.filter((v) => !isGlobal(v))) {
    if (stmt.kind === 'havoc') after.delete(variable);
    else after.add(variable);
  }
  return after;
}

export interface Availability {
  /** What is available on every path to the statement; for a loop, to its head. */
  before(stmt: Stmt): Available;
  /** The same where control runs off the end of the body. */
  readonly atEnd: Available;
  reaches(stmt: Stmt | 'end'): boolean;
}

export const availabilityOf = memoize((procedure: Procedure): Availability => {
  const graph = controlFlowGraph(procedure.body ?? []);
  const at = new Map<number, Available>([[graph.entry, new Set(heldAtEntry(procedure))]]);
  const before = new Map<Stmt, Available>();
  const pending = [graph.entry];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const here = at.get(node)!;
    for (const { to, stmt } of graph.edges[node]) {
      if (stmt) before.set(stmt, here);
      const [arriving, known] = [stmt ? availableAfter(stmt, here) : here, at.get(to)];
      const kept = known ? [...known].filter((variable) => arriving.has(variable)) : [];
      if (known && kept.length === known.size) continue;
      at.set(to, known ? new Set(kept) : arriving);
      pending.push(to);
    }
  }
  const nothing: Available = new Set();
  return {
    before: (stmt) => before.get(stmt) ?? nothing,
    atEnd: at.get(graph.end) ?? nothing,
    reaches: (stmt) => (stmt === 'end' ? at.has(graph.end) : before.has(stmt)),
  };
});

/** Whether the procedure at some point no longer holds the permission of an input that has this mode. */
export function givesUp(procedure: Procedure, mode: 'linear' | 'linear_in'): boolean {
  const held = procedure.inputs.filter((input) => input.linear?.mode === mode);
  if (held.length === 0) return false;
  const { before, reaches } = availabilityOf(procedure);
  return outerStatements(procedure.body ?? []).some(
    (stmt) => reaches(stmt) && held.some((variable) => !availableAfter(stmt, before(stmt)).has(variable)),
  );
}

export function checkLinearity(program: Pick<Program, 'procedures'>, diagnostics: Diagnostics): void {
  const complain: Complain = (span, message, help) => diagnostics.error('linear', span, message, help);
  for (const procedure of program.procedures) {
    if (!procedure.body) continue;
    const { before, atEnd, reaches } = availabilityOf(procedure);
    const leave = (available: Available, span: Span): void => {
      for (const { name, linear, scope } of heldAtExit(procedure).filter((variable) => !available.has(variable))) {
        const borrowed = scope === 'input' && linear!.mode === 'linear';
        const help = borrowed
          ? 'to keep or pass on a permission, declare it `linear_in`'
          : 'move a permission into it on every path';
        complain(span, `\`${procedure.name}\` can return without the permission of \`${name}\``, help);
      }
    };
    for (const stmt of outerStatements(procedure.body).filter(reaches)) {
      availableAfter(stmt, before(stmt), complain);
      if (stmt.kind === 'return') leave(before(stmt), stmt.span);
    }
    if (reaches('end')) leave(atEnd, procedure.span);
  }
}
