// Rewrites atomic code into assignments, asserts, assumes, branches and blocks alone.
import { ref } from './build.js';
import { footprintOf, isGlobal, readsOf } from './footprint.js';
import { liveBefore } from './liveness.js';
import {
  ALL_LAYERS,
  SELF,
  type Action,
  type Call,
  type Expr,
  type Stmt,
  type Target,
  type Variable,
} from './program.js';
import { substituteAll } from './substitute.js';
import { allStatements, forEachExpr, mapBodies } from './walk.js';

export interface Flat {
  readonly body: readonly Stmt[];
  /** The variables that the expansion brought in. */
  readonly locals: readonly Variable[];
}

export function localCopy(variable: Variable, name: string = variable.name): Variable {
  return { ...variable, name, scope: 'local', layers: ALL_LAYERS, linear: undefined };
}

/** Turns each `return` into a `break` out of one enclosing block. */
export function withoutReturns(body: readonly Stmt[], name: string): readonly Stmt[] {
  const trimmed = body.at(-1)?.kind === 'return' ? body.slice(0, -1) : body;
  if (!allStatements(trimmed).some((stmt) => stmt.kind === 'return')) return trimmed;
  const target: Target = { name };
  const rewrite = (statements: readonly Stmt[]): Stmt[] =>
    statements.map((stmt) => (stmt.kind === 'return' ? { ...stmt, kind: 'break', target } : mapBodies(stmt, rewrite)));
  return [{ kind: 'block', target, body: rewrite(trimmed), span: trimmed[0].span }];
}

/** Small enough to repeat wherever a parameter is used. */
export function isSmall(expr: Expr): boolean {
  let size = 0;
  forEachExpr(expr, () => size++);
  return size <= 5;
}

/** The callee's body in the caller's terms. A parameter gets a copy only where the caller's own variable would not do. */
function expandCall({ callee, args, results, span }: Call, locals: Variable[]): Stmt[] {
  const action = callee as Action;
  const { writes } = footprintOf(action.body);
  const read = new Set(args.flatMap((arg) => [...readsOf(arg)]));
  const actuals = new Map<Variable, Expr>();
  const place = (formal: Variable, direct?: Variable): Variable => {
    const variable = direct ?? locals[locals.push(localCopy(formal)) - 1];
    actuals.set(formal, ref(variable));
    return variable;
  };
  const assignment = (pairs: readonly (readonly [Variable, Expr])[]): Stmt[] =>
    pairs.length > 0
      ? [{ kind: 'assign', targets: pairs.map(([to]) => ref(to)), values: pairs.map(([, value]) => value), span }]
      : [];

  const passed = action.inputs.flatMap((input, index): [Variable, Expr][] => {
    const arg = args[index];
    if (!isSmall(arg) || [...readsOf(arg)].some((variable) => writes.has(variable))) return [[place(input), arg]];
    actuals.set(input, arg);
    return [];
  });
  const outputs = action.outputs.map((output, index) => {
    const result = results[index];
    return place(output, result && !isGlobal(result) && !read.has(result) ? result : undefined);
  });
  const own = action.locals.map((local) => place(local));
  const body = substituteAll(withoutReturns(action.body, action.name), actuals);
  const unset = liveBefore(body, new Set(outputs));
  const arbitrary = [...outputs, ...own].filter((variable) => unset.has(variable));
  const returned = results.flatMap((result, index): [Variable, Expr][] =>
    result && result !== outputs[index] ? [[result, ref(outputs[index])]] : [],
  );
  return [
    ...assignment(passed),
    ...(arbitrary.length > 0 ? [{ kind: 'havoc' as const, variables: arbitrary, span }] : []),
    ...body,
    ...assignment(returned),
  ];
}

/** Expands action calls and opens `atomic` and `ghost` blocks. With `self`, that thread stands for every `self`. */
export function flatten(body: readonly Stmt[], self?: Expr): Flat {
  const locals: Variable[] = [];
  const expand = (statements: readonly Stmt[]): Stmt[] =>
    statements.flatMap((stmt): Stmt[] => {
      if (stmt.kind === 'call') return expand(expandCall(stmt.call, locals));
      if (stmt.kind !== 'atomic' && stmt.kind !== 'ghost') return [mapBodies(stmt, expand)];
      locals.push(...stmt.locals);
      const unset = stmt.locals.length > 0 ? liveBefore(stmt.body, new Set()) : undefined;
      const variables = stmt.locals.filter((local) => unset!.has(local));
      return [
        ...(variables.length > 0 ? [{ kind: 'havoc' as const, variables, span: stmt.span }] : []),
        ...expand(stmt.body),
      ];
    });
  const expanded = expand(body);
  const other = self && !(self.kind === 'variable' && self.variable === SELF);
  return { body: other ? substituteAll(expanded, new Map([[SELF, self]])) : expanded, locals };
}
