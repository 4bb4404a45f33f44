// `introduce` and `hide`.
import { ref, rootOf } from '../core/build.js';
import { localCopy } from '../core/flatten.js';
import { footprintOf, globalsOf, isGlobal, readsOf, touched } from '../core/footprint.js';
import { printExpr } from '../core/print/expression.js';
import { SELF, type Expr, type Fact, type Stmt, type StmtOf, type Variable } from '../core/program.js';
import { renaming, substituteAll } from '../core/substitute.js';
import type { Type } from '../core/types.js';
import { allStatements, mapBodies } from '../core/walk.js';
import { wordObjection } from '../explain/objections.js';
import { check } from '../front/lam/elaborate/expressions.js';
import { refuse } from '../front/lam/elaborate/scope.js';
import type { TacticOf } from '../front/lam/syntax/script-ast.js';
import { eliminateExists } from '../logic/eliminate.js';
import { reify } from '../logic/reify.js';
import { TRUE } from '../logic/term.js';
import { arbitrary } from '../logic/translate.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, ProofState } from '../rules/scripts/index.js';
import type { Span } from '../source/source.js';
import { codeFor, placeFor, sitesAt, variableNamed } from './lookup.js';
import type { Proof } from './proof.js';

export function auxiliary(name: string, type: Type, span: Span): Variable {
  return { name, type, scope: 'global', layers: { low: 0, high: 1 }, span };
}

export function derivedFact(formula: Expr, span: Span): Fact {
  return { formula, span, text: printExpr(formula) };
}

export async function introduce(
  proof: Proof,
  { name, type, value, updates }: TacticOf<'introduce'>,
): Promise<ProofState> {
  const place = placeFor(proof);
  if (type && place.values.find(name.text)) {
    refuse(
      'name',
      name.span,
      `\`${name.text}\` is declared already`,
      `to bring in a global that the program declares, leave out the type`,
    );
  }
  const variable = type ? auxiliary(name.text, place.declarations.type(type), name.span) : variableNamed(place, name);
  const replacements = new Map<ActionStmt, ActionStmt>();
  let blocks = false;
  for (const { labels, body, before } of updates) {
    for (const { action } of sitesAt(proof, labels)) {
      const update = codeFor(proof, action, body, [variable]);
      const stray = [...footprintOf([update]).writes].find((written) => written !== variable);
      if (stray)
        refuse(
          'step',
          body.span,
          `an update of \`${variable.name}\` cannot write \`${stray.name}\``,
          'auxiliary code must leave the program as it is',
        );
      blocks ||= allStatements(update.body).some(({ kind }) => kind === 'assume');
      const current = replacements.get(action) ?? action;
      const code = before ? [...update.body, ...current.body] : kernel.atEnd(current.body, update.body);
      replacements.set(action, { ...current, body: code, locals: [...current.locals, ...update.locals] });
    }
  }
  try {
    return await kernel.addVariable(proof.state, variable, value && check(value, variable.type, place), replacements);
  } catch (error) {
    if (!blocks || !(error instanceof kernel.Refused)) throw error;
    throw new kernel.Refused(
      error.rule,
      {
        kind: 'tactic',
        message: wordObjection(error)[0],
        help: 'an update must never block: it may not rule out a run of the program',
      },
      error.failures,
    );
  }
}

/** The code without the branches that have become empty. */
export function tidied(body: readonly Stmt[]): Stmt[] {
  return body
    .map((stmt) => mapBodies(stmt, tidied))
    .filter((stmt) => stmt.kind !== 'if' || stmt.then.length + stmt.else.length > 0);
}

/** The action without the statements that concern only the hidden variables, unless other statements need them. */
function sliced(action: ActionStmt, hidden: readonly Variable[], idle: ReadonlySet<Stmt>): ActionStmt | undefined {
  const isHidden = (variable: Variable): boolean => hidden.includes(variable);
  const slice = (body: readonly Stmt[]): Stmt[] =>
    body.flatMap((stmt): Stmt[] => {
      if (stmt.kind === 'havoc')
        return stmt.variables.every(isHidden)
          ? []
          : [{ ...stmt, variables: stmt.variables.filter((v) => !isHidden(v)) }];
      if (stmt.kind === 'assert') return globalsOf(stmt.formula).some(isHidden) ? [] : [stmt];
      if (stmt.kind === 'assume') return idle.has(stmt) ? [] : [stmt];
      if (stmt.kind !== 'assign') return [mapBodies(stmt, slice)];
      const kept = stmt.targets.map((target) => !isHidden(rootOf(target)));
      return kept.includes(true)
        ? [{ ...stmt, targets: stmt.targets.filter((_, i) => kept[i]), values: stmt.values.filter((_, i) => kept[i]) }]
        : [];
    });
  const body = tidied(slice(action.body));
  return touched(footprintOf(body)).some(isHidden) ? undefined : { ...action, body };
}

/** The action with variables of its own in place of the hidden ones, starting at any values that the invariants allow. */
function quantifiedAway(action: ActionStmt, hidden: readonly Variable[], invariants: readonly Fact[]): ActionStmt {
  const code = [...invariants.map(({ formula, span }) => kernel.assuming(formula, span)), ...action.body];
  const copies = touched(footprintOf(code))
    .filter((v) => hidden.includes(v))
    .map((variable): [Variable, Variable] => [variable, localCopy(variable)]);
  return {
    ...action,
    body: substituteAll(code, renaming(copies)),
    locals: [...action.locals, ...copies.map(([, copy]) => copy)],
  };
}

export async function hide(proof: Proof, { variables, updates, span }: TacticOf<'hide'>): Promise<ProofState> {
  const { contents } = proof.state;
  const hidden = variables.map((name) => {
    const variable = variableNamed(placeFor(proof), name);
    return isGlobal(variable) ? variable : refuse('step', name.span, `\`${name.text}\` is not a global`);
  });
  const linked = contents.invariants.filter(({ formula }) =>
    globalsOf(formula).some((global) => hidden.includes(global)),
  );
  const kept = contents.invariants.filter((fact) => !linked.includes(fact));
  const visible = linked.flatMap(({ formula }) => globalsOf(formula)).filter((global) => !hidden.includes(global));

  // What the invariants still say of the other variables. If that needs a quantifier, it is tried last.
  const state = arbitrary();
  const whole = kernel.invariantOf(linked)(state);
  const rest = eliminateExists(hidden.map(state), whole);
  const remainder =
    rest === TRUE
      ? []
      : [derivedFact(reify(rest, new Map(visible.map((global) => [state(global), ref(global)]))), span)];
  const choices =
    remainder.length === 0
      ? [kept]
      : rest.height > whole.height
        ? [kept, [...kept, ...remainder]]
        : [[...kept, ...remainder], kept];

  const given = new Map(
    updates.flatMap(({ labels, body }) =>
      sitesAt(proof, labels).map(({ action }): [ActionStmt, ActionStmt] => [action, codeFor(proof, action, body)]),
    ),
  );
  const others = [...kernel.sitesIn(contents).values()].filter(
    ({ action, step }) =>
      !given.has(action) && [...step.reads, ...step.writes].some((global) => hidden.includes(global)),
  );
  // An assume can go if the invariants imply it, or if it says nothing of what stays.
  const unlinked = visible.every((global) => !contents.source.globals.includes(global));
  const isIdle = async ({ formula, span: at }: StmtOf<'assume'>): Promise<boolean> =>
    (unlinked && [...readsOf(formula)].every((v) => hidden.includes(v) || v === SELF)) ||
    kernel.holds(contents, kernel.consequence(contents.invariants, [derivedFact(formula, at)], 'old invariants'));
  const assumes = others
    .flatMap(({ action }) => allStatements(action.body))
    .filter((stmt) => stmt.kind === 'assume')
    .filter(({ formula }) => globalsOf(formula).some((global) => hidden.includes(global)));
  const verdicts = await Promise.all(assumes.map(isIdle));
  const idle = new Set(assumes.filter((_, index) => verdicts[index]));
  const replacements = (plain: boolean): kernel.Replacements =>
    new Map([
      ...given,
      ...others.map(({ action }): [ActionStmt, ActionStmt] => [
        action,
        (plain && sliced(action, hidden, idle)) || quantifiedAway(action, hidden, linked),
      ]),
    ]);

  let refusal: unknown;
  for (const plain of others.length > 0 ? [true, false] : [true]) {
    for (const invariants of choices) {
      try {
        return await kernel.hideVariables(proof.state, hidden, replacements(plain), invariants);
      } catch (error) {
        if (!(error instanceof kernel.Refused)) throw error;
        if (invariants === choices[0]) refusal = error;
      }
    }
  }
  throw refusal;
}
