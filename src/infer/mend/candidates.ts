// Simple formulas that the program itself suggests. A pattern's free inputs stand for any inputs of the same types.
import { apply, conjunctsOf, equal, generated, operation, ref } from '../../core/build.js';
import { isAmbient, readsOf } from '../../core/footprint.js';
import { printExpr } from '../../core/print/expression.js';
import { SELF, type Action, type Expr, type Procedure, type Program } from '../../core/program.js';
import type { Stmt, Variable } from '../../core/program.js';
import { pairUp, substitute } from '../../core/substitute.js';
import { BOOL, THREAD, type Type } from '../../core/types.js';
import { allStatements, forEachExpr, operandsOf, someExpr } from '../../core/walk.js';

const MAX_SIZE = 30;
const MAX_INSTANCES = 2;

export function sizeOf(formula: Expr): number {
  let size = 0;
  forEachExpr(formula, () => size++);
  return size;
}

export function isSimple(formula: Expr): boolean {
  return formula.kind !== 'literal' && sizeOf(formula) <= MAX_SIZE;
}

export function distinct(formulas: readonly Expr[]): Expr[] {
  const texts = formulas.map((formula) => printExpr(formula));
  return formulas.filter((_, index) => texts.indexOf(texts[index]) === index);
}

/** Whether it speaks of what the running thread alone has: its identity or a permission. */
export function isOwnership(formula: Expr): boolean {
  return [...readsOf(formula)].some((variable) => variable === SELF || (variable.linear && !isAmbient(variable)));
}

export function conjunctsIn(body: readonly Stmt[], kind: 'assert' | 'assume'): Expr[] {
  return allStatements(body).flatMap((stmt) => (stmt.kind === kind ? conjunctsOf(stmt.formula) : []));
}

function ownerPatterns({ globals, actions }: Program): Expr[] {
  const tokens = actions.flatMap(({ inputs }) => inputs.filter(({ linear }) => linear));
  const owners = [SELF, ...tokens].map(ref);
  const ownedIn = (place: Expr): Expr[] => {
    const type: Type = place.type;
    if (type.kind === 'map')
      return ownedIn(operation('select', type.value, place, ref(generated('k', type.key, 'input'))));
    if (type.kind === 'set') return type.element === THREAD ? [operation('in', BOOL, ref(SELF), place)] : [];
    return owners.filter((owner) => owner.type === type).map((owner) => equal(place, owner));
  };
  return globals.filter(({ linear }) => !linear).flatMap((global) => ownedIn(ref(global)));
}

/** Ownership first, since that is what usually keeps threads apart, and then the smallest. */
export function patternsOf(program: Program): Expr[] {
  const stated = (['assert', 'assume'] as const).flatMap((kind) =>
    program.actions.flatMap(({ body }) => conjunctsIn(body, kind)),
  );
  const predicates = program.functions
    .filter(({ result }) => result === BOOL)
    .map((func) =>
      apply(
        func,
        func.inputs.map(({ name, type }) => ref(generated(name, type, 'input'))),
      ),
    );
  const closed = (formula: Expr): boolean =>
    [...readsOf(formula)].every((variable) => isAmbient(variable) || variable.scope === 'input');
  return distinct([...ownerPatterns(program), ...stated, ...predicates].filter(closed).filter(isSimple)).sort(
    (a, b) => Number(isOwnership(b)) - Number(isOwnership(a)) || sizeOf(a) - sizeOf(b),
  );
}

function isKey(input: Variable, body: readonly Stmt[]): boolean {
  const indexes = (expr: Expr): boolean =>
    expr.kind === 'operation' && expr.operator === 'select' && readsOf(expr.args[1]).has(input);
  return allStatements(body).some((stmt) => operandsOf(stmt).some((operand) => someExpr(operand, indexes)));
}

/** The likeliest readings of a pattern: with inputs of the same name, and then with those that index a map. */
export function instancesOf(pattern: Expr, { inputs, body = [] }: Action | Procedure): Expr[] {
  const holes = [...readsOf(pattern)].filter((variable) => !isAmbient(variable));
  let choices: Variable[][] = [[]];
  for (const hole of holes) {
    const rank = (input: Variable): number => 2 * Number(input.name === hole.name) + Number(isKey(input, body));
    const fitting = inputs
      .filter(({ type, linear }) => type === hole.type && (linear || !hole.linear))
      .sort((a, b) => rank(b) - rank(a));
    choices = choices
      .flatMap((chosen) => fitting.filter((input) => !chosen.includes(input)).map((input) => [...chosen, input]))
      .slice(0, MAX_INSTANCES);
  }
  return choices.map((chosen) => substitute(pattern, pairUp(holes, chosen.map(ref))));
}
