// A proof state as source, and what is left to prove in it.
import { accessCount, footprintOf, globalsTouched, isGlobal, touched } from '../core/footprint.js';
import { Names } from '../core/names.js';
import { printExpr } from '../core/print/expression.js';
import { rangeAtLayer } from '../core/print/layer.js';
import { ProgramPrinter } from '../core/print/program.js';
import { BodyPrinter, type Line } from '../core/print/statement.js';
import { topLayer, type Procedure, type Program, type Range, type Stmt, type Variable } from '../core/program.js';
import { initialCondition } from '../core/project.js';
import { memoize } from '../core/types.js';
import { assignedBy, mapBodies, operandsOf, outerStatements } from '../core/walk.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Contents } from '../rules/scripts/index.js';
import { spelt } from './lookup.js';
import type { Proof } from './proof.js';
import { describeSize } from './size.js';

export interface ViewLine extends Line {
  /** The action that starts on this line. */
  readonly action?: ActionStmt;
}

/** Whether the statement is one step even without `atomic` around it. */
function standsAlone(stmt: Stmt): boolean {
  if (stmt.kind === 'assert' || stmt.kind === 'assume' || stmt.kind === 'cas') return true;
  if (stmt.kind !== 'assign' && stmt.kind !== 'havoc') return false;
  const wholeWrites = (
    stmt.kind === 'assign' ? stmt.targets.flatMap((t) => (t.kind === 'variable' ? [t.variable] : [])) : assignedBy(stmt)
  ).filter(isGlobal);
  return wholeWrites.length + operandsOf(stmt).reduce((sum, operand) => sum + accessCount(operand), 0) <= 1;
}

function displayed(body: readonly Stmt[], origins: Map<Stmt, ActionStmt>): Stmt[] {
  return body.map((stmt) => {
    if (!kernel.isAction(stmt)) return mapBodies(stmt, (inner) => displayed(inner, origins));
    const [first, ...others] = stmt.labels ?? [];
    const also = others.filter((label) => !/_\d+'*$|'/.test(label) && !first.startsWith(label));
    const used = touched(footprintOf(stmt.body));
    const locals = stmt.locals.filter((local) => used.includes(local));
    const [only] = stmt.body;
    const bare = stmt.body.length === 1 && locals.length === 0 && standsAlone(only);
    const shown = {
      ...(bare ? only : { ...stmt, locals }),
      labels: stmt.labels?.map(spelt),
      comment: also.length > 0 ? `also ${also.join(', ')}` : undefined,
    };
    origins.set(shown, stmt);
    return shown;
  });
}

/** The whole state as a program. Its procedures come last. */
export const viewOf = memoize(({ source, globals, init, invariants, code }: Contents): ViewLine[] => {
  const origins = new Map<Stmt, ActionStmt>();
  const procedures = [...code].map(([procedure, { locals, body }]): Procedure => {
    const used = touched(footprintOf(body));
    const requires = procedure.exported ? procedure.requires : [];
    return {
      ...procedure,
      locals: locals.filter((local) => used.includes(local)),
      body: displayed(body, origins),
      requires,
      ensures: [],
      measures: [],
      modifies: [],
      mover: undefined,
    };
  });
  const actions = [...new Set(procedures.map(({ spec }) => spec).filter((spec) => !spec.implicit))];
  const all = [...new Set([...globals, ...actions.flatMap(({ body }) => globalsTouched(body))])];
  const program: Program = {
    ...source,
    globals: all,
    init: initialCondition([...new Set([...source.init, ...init])], (global) => all.includes(global)),
    invariants: invariants.map((fact) => ({ ...fact, layers: { low: 1, high: 1 } })),
    actions,
    procedures,
  };
  const top = topLayer(source);
  const rangeOf = (global: Variable): Range => rangeAtLayer(global, top, !globals.includes(global));
  return new ProgramPrinter(program, { rangeOf, linearity: false, qualified: true })
    .lines()
    .map((line) => ({ ...line, action: line.stmt && origins.get(line.stmt) }));
});

/** One action, as the lines of its source. */
export function linesOf(action: ActionStmt): string[] {
  const names = new Names(undefined, true);
  for (const variable of touched(footprintOf([action])))
    if (variable.scope !== 'builtin') names.declare(variable, variable.name);
  const printer = new BodyPrinter(names, new Names(), false);
  printer.body(
    [],
    displayed([action], new Map()).map((stmt) => ({ ...stmt, comment: undefined })),
    0,
  );
  return printer.lines.map(({ depth, text }) => '  '.repeat(depth) + text);
}

/** What stands between this state and `qed`, as far as it shows without the solver. */
export function remaining({ state: { contents }, closed }: Proof): string[] {
  if (closed) return [];
  const running = kernel.runningIn(contents);
  const items = [...contents.code].flatMap(([procedure, { body }]) => {
    const { name, spec } = procedure;
    const atomic = kernel.soleAction(contents, procedure) !== undefined;
    const shape = spec.implicit
      ? []
      : [
          atomic
            ? `${name} is one action, which ${spec.name} must simulate`
            : `${name} has ${describeSize(body)}, and must become the one action ${spec.name}`,
        ];
    const gates = outerStatements(body)
      .filter(kernel.isAction)
      .flatMap((action) => {
        const asserts = [...new Set(kernel.assertsOf(action).map(({ formula }) => printExpr(formula)))];
        return running.has(procedure) && asserts.length > 0
          ? [`gate of ${kernel.labelOf(action)}: ${asserts.join(', ')}`]
          : [];
      });
    return [...shape, ...gates];
  });
  const missing = [...contents.code.keys()]
    .flatMap(({ spec }) => globalsTouched(spec.body))
    .filter((global) => !contents.used.includes(global));
  return [
    ...items,
    ...[...new Set(missing)].map(({ name }) => `\`${name}\` is not introduced yet`),
    ...contents.owed.map((debt) =>
      'formula' in debt ? `the program's invariant ${printExpr(debt.formula)}` : `the contract of ${debt.name}`,
    ),
  ];
}
