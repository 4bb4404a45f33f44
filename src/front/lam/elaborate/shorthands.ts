// Statements that are short for others.
import { bound, tabulated } from '../../../core/build.js';
import type { Expr, Variable } from '../../../core/program.js';
import { INT } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import type * as ast from '../syntax/ast.js';
import type { Context } from './context.js';
import { isBuiltin } from './expressions.js';
import { Namespace } from './scope.js';

/** The array that has the value at each index. */
export function everywhere(value: Expr): Expr {
  return { ...tabulated([bound('i', INT)], value), span: value.span };
}

/** Names for the variables that no declaration can hide, and a context that has them. */
export function naming(variables: readonly Variable[], context: Context, span: Span): [ast.Expr[], Context] {
  const values = new Namespace(context.values);
  const names = variables.map((variable): ast.Expr => {
    const text = ` ${variable.name}`;
    values.define(text, { kind: 'variable', variable });
    return { kind: 'name', name: { text, span }, span };
  });
  return [names, { ...context, values }];
}

/** The call that the values are, if they are one `F(a)` and `F` is no function. */
export function callIn(values: readonly ast.Expr[], context: Context): ast.Call | undefined {
  const [value] = values;
  if (values.length !== 1 || value.kind !== 'apply' || isBuiltin(value.name, context)) return undefined;
  const { name, args, span } = value;
  const isCallee =
    (context.values.find(name.text)?.kind ?? 'variable') === 'variable' && context.declarations.callees.find(name.text);
  return isCallee ? { callee: name, args, results: [], commit: false, span } : undefined;
}

/** `l += e` as an assignment, and `x := F(a)` as a call. */
export function spelledOut(syntax: ast.Stmt, context: Context): Exclude<ast.Stmt, { kind: 'increase' }> {
  const { span, label } = syntax;
  if (syntax.kind === 'increase') {
    const { operator, target: left, value: right } = syntax;
    return { kind: 'assign', targets: [left], values: [{ kind: 'binary', operator, left, right, span }], span, label };
  }
  const call = syntax.kind === 'assign' && callIn(syntax.values, context);
  return call ? { kind: 'call', call: { ...call, results: syntax.targets }, span, label } : syntax;
}
