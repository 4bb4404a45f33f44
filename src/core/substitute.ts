// Substitution cannot capture: variables are objects, and a replacement has no free bound variable.
import { ref } from './build.js';
import { ambientOf, isGlobal } from './footprint.js';
import type { Call, Clause, Expr, Func, Stmt, Variable } from './program.js';
import { memoize } from './types.js';
import { mapChildren } from './walk.js';

export type Substitution = ReadonlyMap<Variable, Expr>;

/** The same function, taking the globals and `self` that it reads as leading parameters. */
const withStateAsInputs = memoize((func: Func): Func => {
  const state = ambientOf(func);
  const inputs = state.map((variable): Variable => ({ ...variable, scope: 'bound', linear: undefined }));
  const body = substitute(func.body!, pairUp(state, inputs.map(ref)));
  return { ...func, name: `${func.name}_in`, inputs: [...inputs, ...func.inputs], body };
});

export function pairUp(variables: readonly Variable[], values: readonly Expr[]): Map<Variable, Expr> {
  return new Map(variables.map((variable, index) => [variable, values[index]]));
}

export function renaming(pairs: Iterable<readonly [Variable, Variable]>): Map<Variable, Expr> {
  return new Map(Array.from(pairs, ([from, to]) => [from, ref(to)]));
}

/** With `old`, each `old(e)` becomes `e`, its globals replaced by that substitution. */
export function substitute(expr: Expr, by: Substitution, old?: Substitution): Expr {
  if (expr.kind === 'variable') {
    const value = by.get(expr.variable);
    return value ? { ...value, span: expr.span } : expr;
  }
  if (expr.kind === 'old' && old) {
    const before = new Map([...[...by].filter(([variable]) => !isGlobal(variable)), ...old]);
    return { ...substitute(expr.args[0], before, old), span: expr.span };
  }
  const result = mapChildren(expr, (child) => substitute(child, by, old));
  if (result.kind !== 'apply' || !ambientOf(result.func).some((variable) => by.has(variable))) return result;
  const state = ambientOf(result.func).map((variable) => by.get(variable) ?? ref(variable));
  return { ...result, func: withStateAsInputs(result.func), args: [...state, ...result.args] };
}

/** Applies `change` to each expression of the statements, at any depth. An assigned variable must stay a variable. */
export function mapExpressions(body: readonly Stmt[], change: (expr: Expr) => Expr): Stmt[] {
  const variable = (old: Variable): Variable => {
    const changed = change(ref(old));
    if (changed.kind !== 'variable') throw new Error(`${old.name} is assigned, and cannot be replaced by a value`);
    return changed.variable;
  };
  const clause = (old: Clause): Clause => ({ ...old, formula: change(old.formula) });
  const call = (old: Call): Call => ({
    ...old,
    args: old.args.map(change),
    results: old.results.map((result) => result && variable(result)),
  });
  const statement = (stmt: Stmt): Stmt => {
    switch (stmt.kind) {
      case 'assign':
        return { ...stmt, targets: stmt.targets.map(change), values: stmt.values.map(change) };
      case 'cas':
        return {
          ...stmt,
          result: variable(stmt.result),
          location: change(stmt.location),
          expected: change(stmt.expected),
          value: change(stmt.value),
        };
      case 'havoc':
        return { ...stmt, variables: stmt.variables.map(variable) };
      case 'assert':
      case 'assume':
        return { ...stmt, formula: change(stmt.formula) };
      case 'linearize':
        return { ...stmt, thread: change(stmt.thread), writes: stmt.writes.map(variable) };
      case 'hint':
        return { ...stmt, clause: clause(stmt.clause) };
      case 'yield':
        return { ...stmt, clauses: stmt.clauses.map(clause) };
      case 'atomic':
      case 'ghost':
        return { ...stmt, locals: stmt.locals.map(variable), body: stmt.body.map(statement) };
      case 'block':
        return { ...stmt, body: stmt.body.map(statement) };
      case 'if':
        return {
          ...stmt,
          condition: stmt.condition && change(stmt.condition),
          then: stmt.then.map(statement),
          else: stmt.else.map(statement),
        };
      case 'while':
        return {
          ...stmt,
          condition: stmt.condition && change(stmt.condition),
          invariants: stmt.invariants.map(clause),
          measures: stmt.measures.map(clause),
          body: stmt.body.map(statement),
        };
      case 'call':
      case 'async':
        return { ...stmt, call: call(stmt.call) };
      case 'par':
        return { ...stmt, arms: stmt.arms.map(call) };
      case 'break':
      case 'continue':
      case 'return':
        return stmt;
    }
  };
  return body.map(statement);
}

export function substituteAll(body: readonly Stmt[], by: Substitution): Stmt[] {
  return by.size === 0 ? [...body] : mapExpressions(body, (expr) => substitute(expr, by));
}
