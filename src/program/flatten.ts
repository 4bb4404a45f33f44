// Rewrites atomic code into assignments, asserts, assumes, branches and blocks alone.
import { ref } from './build.js';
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
import { pairUp, substituteAll } from './substitute.js';
import { allStatements, mapBodies } from './walk.js';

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

/** Expands action calls and opens `atomic` and `ghost` blocks. The code is run by the thread `self`. */
export function flatten(body: readonly Stmt[], self?: Expr): Flat {
  const locals: Variable[] = [];

  const expandCall = ({ callee, args, results, span }: Call): Stmt[] => {
    const action = callee as Action;
    const [inputs, outputs, own] = [action.inputs, action.outputs, action.locals].map((list) =>
      list.map((v) => localCopy(v)),
    );
    const copies = [...inputs, ...outputs, ...own];
    locals.push(...copies);
    const renamed = pairUp([...action.inputs, ...action.outputs, ...action.locals], copies.map(ref));
    const kept = outputs.flatMap((output, index) => (results[index] ? [{ output, result: results[index] }] : []));
    const statements: Stmt[] = [];
    if (inputs.length > 0) statements.push({ kind: 'assign', targets: inputs.map(ref), values: args, span });
    if (outputs.length + own.length > 0) statements.push({ kind: 'havoc', variables: [...outputs, ...own], span });
    statements.push(...expand(substituteAll(withoutReturns(action.body, action.name), renamed)));
    if (kept.length > 0) {
      statements.push({
        kind: 'assign',
        targets: kept.map((k) => ref(k.result)),
        values: kept.map((k) => ref(k.output)),
        span,
      });
    }
    return statements;
  };

  const expand = (statements: readonly Stmt[]): Stmt[] =>
    statements.flatMap((stmt): Stmt[] => {
      if (stmt.kind === 'call') return expandCall(stmt.call);
      if (stmt.kind !== 'atomic' && stmt.kind !== 'ghost') return [mapBodies(stmt, expand)];
      locals.push(...stmt.locals);
      const reset: Stmt[] = stmt.locals.length > 0 ? [{ kind: 'havoc', variables: stmt.locals, span: stmt.span }] : [];
      return [...reset, ...expand(stmt.body)];
    });

  const expanded = expand(body);
  return {
    body:
      self && !(self.kind === 'variable' && self.variable === SELF)
        ? substituteAll(expanded, new Map([[SELF, self]]))
        : expanded,
    locals,
  };
}
