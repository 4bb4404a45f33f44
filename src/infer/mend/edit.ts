// Gates and preconditions added to a typed program, and their source text.
import { readsOf } from '../../core/footprint.js';
import { printExpr } from '../../core/print/expression.js';
import { Names } from '../../core/names.js';
import { NOBODY, SELF } from '../../core/program.js';
import type { Action, Call, Clause, Draft, Expr, Procedure, Program, Stmt } from '../../core/program.js';
import { actionsCalledBy } from '../../core/project.js';
import { mapCalls, someExpr } from '../../core/walk.js';
import { packagePath } from '../../source/installation.js';
import { SourceFile, type Span } from '../../source/source.js';

/** An `assert` at the start of an action, or a `requires` of a procedure. */
export interface Addition {
  readonly to: Action | Procedure;
  readonly formula: Expr;
}

export type Edit = readonly Addition[];

class AddedText extends SourceFile {}

export function isAdded(span: Span | undefined): boolean {
  return span?.file instanceof AddedText;
}

export function sourceOf({ to, formula }: Addition): string {
  const names = new Names();
  for (const input of to.inputs) names.declare(input, input.name);
  return `${to.kind === 'action' ? 'assert' : 'requires'} ${printExpr(formula, names)};`;
}

/** Whether the place is the user's to edit, and the printed formula would mean the same there. */
export function canWrite(program: Program, { to, formula }: Addition): boolean {
  if ((to.kind === 'action' && to.implicit) || to.span.file.path.startsWith(packagePath('lang', 'std'))) return false;
  const visible = (name: string): boolean => ![...to.inputs, ...to.outputs].some((own) => own.name === name);
  const foreign = (expr: Expr): boolean =>
    expr.kind === 'old' ||
    (expr.kind === 'apply' &&
      !(expr.func === NOBODY || (program.functions.includes(expr.func) && visible(expr.func.name))));
  return (
    !someExpr(formula, foreign) &&
    [...readsOf(formula)].every(
      (variable) =>
        variable === SELF ||
        to.inputs.includes(variable) ||
        (variable.scope === 'global' && !variable.generated && visible(variable.name)),
    )
  );
}

function placed(addition: Addition): Pick<Clause, 'formula' | 'span'> {
  const text = sourceOf(addition);
  const span = new AddedText(addition.to.name, text).span(0, text.length);
  return { formula: { ...addition.formula, span }, span };
}

/** An action that the edit does not reach keeps its identity, and so all that is remembered about it. */
export function edited(program: Program, edit: Edit): Program {
  const additionsTo = (callee: Action | Procedure): Pick<Clause, 'formula' | 'span'>[] =>
    edit.filter(({ to }) => to === callee).map(placed);
  const reached = program.actions.filter((action) =>
    [action, ...actionsCalledBy([action.body])].some((inner) => edit.some(({ to }) => to === inner)),
  );
  const actions = new Map(reached.map((action): [Action, Draft<Action>] => [action, { ...action }]));
  const procedures = new Map(program.procedures.map((p): [Procedure, Draft<Procedure>] => [p, { ...p }]));
  const current = (action: Action): Action => actions.get(action) ?? action;
  const call = ({ callee, ...rest }: Call): Call => ({
    ...rest,
    callee: callee.kind === 'action' ? current(callee) : (procedures.get(callee) ?? callee),
  });
  const relink = (body: readonly Stmt[]): Stmt[] => body.map((stmt) => mapCalls(stmt, call));

  for (const [old, action] of actions)
    action.body = [...additionsTo(old).map((gate): Stmt => ({ kind: 'assert', ...gate })), ...relink(old.body)];
  for (const [old, procedure] of procedures) {
    const layers = { low: old.layer, high: old.layer };
    procedure.requires = [...old.requires, ...additionsTo(old).map((clause) => ({ ...clause, layers }))];
    procedure.spec = current(old.spec);
    procedure.body = old.body && relink(old.body);
  }
  return { ...program, actions: program.actions.map(current), procedures: [...procedures.values()] };
}
