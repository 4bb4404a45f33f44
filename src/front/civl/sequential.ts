// Procedures that do not yield: what they modify, and their calls of each other.
import { ref } from '../../core/build.js';
import { localCopy } from '../../core/flatten.js';
import { isGlobal } from '../../core/footprint.js';
import type { Action, Call, Clause, Expr, Procedure, Stmt, Variable } from '../../core/program.js';
import { pairUp, substitute } from '../../core/substitute.js';
import { allStatements, assignedBy, callsOf, mapBodies } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import { attempt } from '../lam/elaborate/scope.js';
import { layersOf } from './attributes.js';
import { unsupported } from './boogie/cursor.js';
import type { Table } from './boogie/types.js';
import type { Callee } from './callables.js';

/** A procedure without layers may leave out its `modifies`, as under Boogie's `-doModSetAnalysis`. */
export function settleModifies(callees: readonly Callee[], values: Table<Expr>, diagnostics: Diagnostics): void {
  const modified = new Map<Action | Procedure, Set<Variable>>();
  for (const { declaration, value } of callees) {
    const listed = declaration.modifies.flatMap((name) => {
      const named = attempt(diagnostics, () => values.find(name));
      if (named && named.kind !== 'variable') diagnostics.error('type', name.span, `\`${name.text}\` is a constant`);
      return named?.kind === 'variable' ? [named.variable] : [];
    });
    modified.set(value, new Set(listed));
  }
  for (let growing = true; growing;) {
    growing = false;
    for (const { kind, value, declaration } of callees.filter((callee) => callee.kind !== 'yielding')) {
      const own = modified.get(value)!;
      for (const stmt of allStatements(value.body ?? [])) {
        const written = [...assignedBy(stmt), ...callsOf(stmt).flatMap(({ callee }) => [...modified.get(callee)!])];
        for (const global of written.filter((variable) => isGlobal(variable) && !own.has(variable))) {
          const message = `\`${value.name}\` writes \`${global.name}\`, which its \`modifies\` does not list`;
          if (kind === 'action' || layersOf(declaration).length > 0)
            diagnostics.error('type', stmt.span, message, `add \`modifies ${global.name};\``);
          growing = Boolean(own.add(global));
        }
      }
    }
  }
  for (const { value } of callees)
    if (value.kind === 'procedure' && value.mover) value.modifies = [...modified.get(value)!];
}

/** A call as its callee's contract, for code that must be atomic. */
function byContract({ args, results, span }: Call, callee: Procedure): Stmt {
  const { inputs, outputs, modifies } = callee;
  const [formals, olds] = [[...inputs, ...outputs], modifies].map((variables) =>
    variables.map((variable) => localCopy(variable)),
  );
  const own = ({ formula }: Clause): Expr =>
    substitute(formula, pairUp([...inputs, ...outputs], formals.map(ref)), pairUp(modifies, olds.map(ref)));
  const returned = formals.slice(inputs.length);
  const body: Stmt[] = [
    {
      kind: 'assign',
      targets: [...formals.slice(0, inputs.length), ...olds].map(ref),
      values: [...args, ...modifies.map(ref)],
      span,
    },
    ...callee.requires
      .filter(({ trusted }) => !trusted)
      .map((clause): Stmt => ({ kind: 'assert', formula: own(clause), span: clause.span })),
    { kind: 'havoc', variables: [...modifies, ...returned], span },
    ...callee.ensures.map((clause): Stmt => ({ kind: 'assume', formula: own(clause), span: clause.span })),
    { kind: 'assign', targets: results.map((result) => ref(result!)), values: returned.map(ref), span },
  ];
  return { kind: 'atomic', locals: [...formals, ...olds], body, span };
}

/** Afterwards, inline procedures call only each other, and never in a circle. */
export function closeInlineProcedures(callees: readonly Callee[], diagnostics: Diagnostics): void {
  const expand = (body: readonly Stmt[]): Stmt[] =>
    body.map((stmt) =>
      stmt.kind === 'call' && stmt.call.callee.kind === 'procedure'
        ? byContract(stmt.call, stmt.call.callee)
        : mapBodies(stmt, expand),
    );
  const inline = callees.flatMap((callee) => (callee.kind === 'inline' ? [callee.value] : []));
  for (const action of inline) action.body = expand(action.body);
  for (const action of inline) {
    attempt(diagnostics, () => {
      if (reachedFrom(action).has(action)) unsupported(action.span, 'a recursive `{:inline}` procedure');
    });
  }
}

/** All that it calls, directly or not. */
export function reachedFrom(caller: Action | Procedure): Set<Action | Procedure> {
  const called = ({ body }: Action | Procedure): (Action | Procedure)[] =>
    allStatements(body ?? [])
      .flatMap(callsOf)
      .map(({ callee }) => callee);
  const reached = new Set(called(caller));
  for (const callee of reached) called(callee).forEach((next) => reached.add(next));
  return reached;
}
