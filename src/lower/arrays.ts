// An array is a map from the integers, with an assert before each access of an entry.
import { and, atMost, below, integer } from '../core/build.js';
import { distinctByExprs } from '../core/equality.js';
import { globalsOf, isGlobal } from '../core/footprint.js';
import type { Action, Draft, Expr, Procedure, Program, Stmt, Variable } from '../core/program.js';
import { isGhost, mapBodies } from '../core/walk.js';
import { Diagnostics } from '../source/diagnostic.js';
import { check, refuseRecursiveAccesses, type Check } from './checks.js';
import { accessesOf } from './guards/accesses.js';
import { surfaceOf } from './surface.js';
import { isTransaction } from './transactions/transaction.js';

const HELP =
  'an index goes from 0 to the length less one. If it does, say why in a `requires`, a loop invariant or the last yield';

function gatesOf(stmt: Stmt, arrays: ReadonlyMap<Variable, Expr>): Check[] {
  const gates = accessesOf(stmt, (variable) => isGlobal(variable) || arrays.has(variable)).flatMap(
    ({ global: array, key, span, wherever }): Check[] => {
      const length = arrays.get(array);
      if (!length || !key) return [];
      return [
        check(
          wherever(and([atMost(integer(0n), key), below(key, length)])),
          span,
          `uses an index of \`${array.name}\` that is out of range`,
          HELP,
        ),
      ];
    },
  );
  // An index that is itself an entry is checked first.
  return distinctByExprs(gates.reverse(), ({ formula }) => [formula]);
}

/** An assert over locals stands before the step, which stays a plain load or store. One that reads a global joins the step. */
function checked(body: readonly Stmt[], arrays: ReadonlyMap<Variable, Expr>, atomically: boolean): Stmt[] {
  return body.flatMap((stmt): Stmt[] => {
    const inner = mapBodies(stmt, (part) =>
      checked(part, arrays, atomically || stmt.kind === 'atomic' || stmt.kind === 'ghost' || isTransaction(stmt)),
    );
    const gates = gatesOf(stmt, arrays);
    const { span, labels } = stmt;
    if (gates.length === 0) return [inner];
    if (isGhost(stmt) && !atomically) return [{ kind: 'ghost', locals: [], body: gates, span }, inner];
    if (atomically || gates.every(({ formula }) => globalsOf(formula).length === 0)) return [...gates, inner];
    return [{ kind: 'atomic', locals: [], body: [...gates, { ...inner, labels: undefined }], span, labels }];
  });
}

export function checkIndexes(program: Program, diagnostics: Diagnostics): Program {
  const { arrays } = surfaceOf(program);
  refuseRecursiveAccesses(program, (global) => arrays.has(global), diagnostics);
  // Calls refer to the actions and procedures themselves, so those change in place.
  for (const callable of [...program.actions, ...program.procedures] as Draft<Action | Procedure>[])
    callable.body &&= checked(callable.body, arrays, callable.kind === 'action');
  return program;
}
