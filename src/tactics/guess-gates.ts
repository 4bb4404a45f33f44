// Gates that say what a thread has seen. They hold when it runs alone, so they are paid once it is one action.
import { conjunctsOf, equal, implies, not, operation, ref } from '../core/build.js';
import { footprintOf, globalsOf, isGlobal, readsOf } from '../core/footprint.js';
import { printExpr } from '../core/print/expression.js';
import type { Expr, Stmt, Variable } from '../core/program.js';
import { substitute } from '../core/substitute.js';
import { BOOL, INT } from '../core/types.js';
import { bodiesOf } from '../core/walk.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Contents } from '../rules/scripts/index.js';
import { addressOf } from './guess.js';

interface Seen {
  /** What each local is a copy of, in terms of globals. */
  readonly copies: ReadonlyMap<Variable, Expr>;
  /** The branch conditions that led here. */
  readonly tests: readonly Expr[];
}

function without({ copies, tests }: Seen, code: readonly Stmt[]): Seen {
  const { writes } = footprintOf(code);
  const stands = (expr: Expr): boolean => ![...readsOf(expr)].some((variable) => writes.has(variable));
  return {
    copies: new Map([...copies].filter(([local, value]) => !writes.has(local) && stands(value))),
    tests: tests.filter(stands),
  };
}

function after(seen: Seen, action: ActionStmt): Seen {
  return action.body.reduce((before: Seen, stmt) => {
    const now = without(before, [stmt]);
    const target = stmt.kind === 'assign' && stmt.targets.length === 1 ? stmt.targets[0] : undefined;
    if (stmt.kind !== 'assign' || target?.kind !== 'variable' || isGlobal(target.variable)) return now;
    const [value] = stmt.values;
    const isCopy = globalsOf(value).length > 0 && !readsOf(value).has(target.variable);
    return isCopy ? { ...now, copies: new Map([...now.copies, [target.variable, value]]) } : now;
  }, seen);
}

/**
 * An `assert ... at` for each action that writes a global or touches a map: what its locals are copies of, where no other
 * procedure changes that, and the tests that it has passed, on the globals themselves. So two keys are seen to differ.
 */
export function guessGates(contents: Contents): string[] {
  const sites = [...kernel.sitesIn(contents).values()];
  const gates: string[] = [];
  const walk = (body: readonly Stmt[], start: Seen, isOwn: (value: Expr) => boolean): Seen =>
    body.reduce((seen: Seen, stmt) => {
      if (kernel.isAction(stmt)) {
        const { step } = kernel.siteAt(contents, stmt);
        const uses = (expr: Expr): boolean => [...readsOf(expr)].some((one) => step.inputs.includes(one));
        const foreign = new Map([...seen.copies].filter(([, value]) => !isOwn(value)));
        // After `reduce`, the branch is inside the action.
        const inside = stmt.body.flatMap((first, index) =>
          first.kind === 'if' && first.condition && stmt.body.slice(0, index).every(({ kind }) => kind === 'assert')
            ? [
                footprintOf(first.then).reads.size >= footprintOf(first.else).reads.size
                  ? first.condition
                  : not(first.condition),
              ]
            : [],
        );
        const facts = [
          ...inside.flatMap((test) =>
            [...readsOf(test)].some((one) => foreign.has(one)) ? [implies(test, substitute(test, foreign))] : [],
          ),
          ...[...seen.copies].flatMap(([local, value]) => (isOwn(value) ? [equal(ref(local), value)] : [])),
          ...seen.tests.map((test) => substitute(test, foreign)).filter((test) => globalsOf(test).length > 0),
        ].filter(uses);
        const indexed = [...step.reads, ...step.writes].some(({ type }) => type.kind === 'map');
        const formula = facts.length > 0 && facts.reduce((all, fact) => operation('and', BOOL, all, fact));
        if (formula && (indexed || step.writes.length > 0))
          gates.push(`assert ${printExpr(formula)} at ${addressOf(contents, stmt)};`);
        return after(seen, stmt);
      }
      if (stmt.kind !== 'if') {
        const kept = without(seen, [stmt]);
        for (const inner of bodiesOf(stmt)) walk(inner, kept, isOwn);
        return kept;
      }
      const ends = [stmt.then, stmt.else].flatMap((side, index) => {
        const passed = stmt.condition ? conjunctsOf(index === 0 ? stmt.condition : not(stmt.condition)) : [];
        const end = walk(side, { ...seen, tests: [...seen.tests, ...passed] }, isOwn);
        return kernel.fallsThrough(side) ? [end] : [];
      });
      return ends.length === 1 ? ends[0] : without(seen, [stmt]);
    }, start);
  for (const [procedure, { body }] of contents.code) {
    const writtenElsewhere = sites.flatMap((site) => (site.procedure === procedure ? [] : site.step.writes));
    const isOwn = (value: Expr): boolean => !globalsOf(value).some((global) => writtenElsewhere.includes(global));
    if (!procedure.spec.implicit) walk(body, { copies: new Map(), tests: [] }, isOwn);
  }
  return gates;
}

const MAX_ORDERS = 12;

/** Invariants that the gates may have made provable: the program's own, and that one counter never passes another. */
export function guessInvariants(contents: Contents): string[] {
  const steps = [...kernel.sitesIn(contents).values()].map(({ step }) => step);
  const counters = contents.globals.filter(
    (global) => global.type === INT && steps.some(({ writes }) => writes.includes(global)),
  );
  const orders = counters.flatMap((low) =>
    counters.flatMap((high) => (low === high ? [] : [`${low.name} <= ${high.name}`])),
  );
  const owed = contents.owed.flatMap((debt) => ('formula' in debt ? [printExpr(debt.formula)] : []));
  return [...new Set([...owed, ...orders.slice(0, MAX_ORDERS)])].map((text) => `invariant ${text};`);
}
