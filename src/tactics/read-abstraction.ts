// `abstract read x as v :: e`: reads that return any value that an abstraction invariant allows, and so move right.
import { assignment, generated, implies, isTrue, quantified, ref } from '../core/build.js';
import { globalsOf, readsOf } from '../core/footprint.js';
import { SELF, type Expr, type Stmt, type Variable } from '../core/program.js';
import { renaming, substitute, substituteAll } from '../core/substitute.js';
import { BOOL } from '../core/types.js';
import { bind, check, infer } from '../front/lam/elaborate/expressions.js';
import { refuse, type Place } from '../front/lam/elaborate/scope.js';
import type * as ast from '../front/lam/syntax/ast.js';
import type { TacticOf } from '../front/lam/syntax/script-ast.js';
import { Cells } from '../lower/cells.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, ProofState, Site } from '../rules/scripts/index.js';
import { excerpt } from '../source/source.js';
import { rewrite, withVersions } from './abstract.js';
import { placeFor, sitesAt, variableNamed } from './lookup.js';
import type { Proof } from './proof.js';
import { derivedFact } from './variables.js';

const FORM = 'write a global, with a new name for each key: `abstract read m[k] as v :: e;`';

/** The cells that the pattern names, with its keys in scope. */
function patternOf(syntax: ast.Expr, place: Place): { keys: Variable[]; place: Place } {
  if (syntax.kind === 'name' && variableNamed(place, syntax.name).scope === 'global') return { keys: [], place };
  if (syntax.kind === 'field') return patternOf(syntax.target, place);
  const outer = syntax.kind === 'index' && patternOf(syntax.target, place);
  const type = outer && infer(syntax.target, outer.place).type;
  if (!type || type.kind !== 'map' || syntax.index.kind !== 'name')
    return refuse('type', syntax.span, `\`${excerpt(syntax.span, 40)}\` does not name what is read`, FORM);
  const [keys, inner] = bind([syntax.index.name], [type.key], outer.place);
  return { keys: [...outer.keys, ...keys], place: inner };
}

export async function abstractReads(proof: Proof, tactic: TacticOf<'abstractReads'>): Promise<ProofState> {
  const { span, labels } = tactic;
  const { keys, place } = patternOf(tactic.location, placeFor(proof));
  const cells = new Cells(infer(tactic.location, place));
  const { global } = cells;
  const [[value], inner] = bind([tactic.value], [cells.type], place);
  const allowed = check(tactic.formula, BOOL, inner);
  if (readsOf(allowed).has(SELF))
    refuse('type', tactic.formula.span, 'an abstraction invariant cannot depend on `self`');
  const holdsIn = (whole: Variable): Expr =>
    quantified('forall', keys, substitute(allowed, new Map([[value, cells.at(keys.map(ref), whole)]])));

  const readersIn = (now: Proof): Site[] =>
    (labels.length > 0 ? sitesAt(now, labels) : [...kernel.sitesIn(now.state.contents).values()]).filter(
      ({ step }) => step.reads.includes(global) && step.writes.length === 0,
    );
  if (readersIn(proof).length === 0)
    refuse(
      'step',
      span,
      `no action ${labels.length > 0 ? 'there ' : ''}reads \`${global.name}\` without writing a global`,
    );

  // Each writer owes that memory meets the invariant, and that what was allowed stays allowed.
  const guaranteeing = ({ action, step }: Site): ActionStmt => {
    const changed = globalsOf(allowed).filter((one) => step.writes.includes(one));
    if (changed.length === 0 && !step.writes.includes(global)) return action;
    const copies = changed.map((one): [Variable, Variable] => [one, generated(`old_${one.name}`, one.type)]);
    const stays = quantified('forall', [...keys, value], implies(substitute(allowed, renaming(copies)), allowed));
    const gates = [holdsIn(global), ...(changed.length > 0 ? [stays] : [])];
    const body = [
      ...copies.map(([one, copy]) => assignment(ref(copy), ref(one), span)),
      ...kernel.atEnd(
        action.body,
        gates.map((formula): Stmt => ({ kind: 'assert', formula, span })),
      ),
    ];
    return { ...action, body, locals: [...action.locals, ...copies.map(([, copy]) => copy)] };
  };
  let { state } = proof;
  if (!isTrue(allowed)) {
    state = await rewrite(proof, [...kernel.sitesIn(state.contents).values()], guaranteeing);
    state = await kernel.addInvariant(state, derivedFact(holdsIn(global), span));
  }

  const now = { ...proof, state };
  return rewrite(now, readersIn(now), ({ action, step }) => {
    const read = withVersions(global, step.reads);
    const standIns = read.map((one): [Variable, Variable] => [one, generated(`any_${one.name}`, one.type)]);
    const limits = isTrue(allowed) ? [] : [kernel.assuming(holdsIn(standIns[0][1]), span)];
    return {
      ...action,
      body: [...limits, ...substituteAll(action.body, renaming(standIns))],
      locals: [...action.locals, ...standIns.map(([, standIn]) => standIn)],
    };
  });
}
