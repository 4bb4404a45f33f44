// Looks for a `requires` of a procedure, or a gate of its action, under which one of its asserts or calls is safe.
import { and, conjunctsOf, integer, operation, ref } from '../../core/build.js';
import { globalsOf, readsOf } from '../../core/footprint.js';
import { isMain, type Call, type Expr, type Procedure, type Program } from '../../core/program.js';
import { pairUp, substitute } from '../../core/substitute.js';
import { BOOL, INT } from '../../core/types.js';
import { allStatements, callsOf, clausesOf } from '../../core/walk.js';
import { causeOf } from '../../explain/causes.js';
import { stepOfAction } from '../../logic/action.js';
import type { Obligation } from '../../logic/obligation.js';
import type { Claim } from '../../rules/layers/checker/claims.js';
import type { CheckerProcedure } from '../../rules/layers/checker/code.js';
import { conditionsOf, type CheckerObligation } from '../../rules/layers/checker/conditions.js';
import { instrument } from '../../rules/layers/checker/instrument.js';
import { Layer } from '../../rules/layers/layer.js';
import { conjunctsIn, distinct, instancesOf, isOwnership, isSimple, patternsOf } from './candidates.js';
import { assess, isLegal, type Setting, type Suggestion } from './consequences.js';
import { canWrite, edited, type Addition } from './edit.js';
import { preconditionsOf } from './weakest.js';

const MAX_PATTERNS = 6;

function neededBy({ callee, args }: Call): Expr[] {
  const gate = conjunctsIn(stepOfAction(callee.kind === 'action' ? callee : callee.spec).body, 'assert');
  const requires = callee.kind === 'action' ? [] : callee.requires.flatMap(({ formula }) => conjunctsOf(formula));
  const actuals = new Map([
    ...pairUp(callee.inputs, args),
    ...('spec' in callee ? pairUp(callee.spec.inputs, args) : []),
  ]);
  return [...requires, ...gate].map((formula) => substitute(formula, actuals));
}

/** What fails, in the user's own words. */
function statedAt({ span }: Obligation, { body = [] }: Procedure): Expr[] {
  return allStatements(body).flatMap((stmt) => [
    ...(stmt.kind === 'assert' && stmt.span === span ? conjunctsOf(stmt.formula) : []),
    ...clausesOf(stmt).flatMap((clause) => (clause.span === span ? conjunctsOf(clause.formula) : [])),
    ...callsOf(stmt).flatMap((call) => (call.span === span ? neededBy(call) : [])),
  ]);
}

function boundsOn({ inputs }: Procedure): Expr[] {
  return (['ge', 'gt'] as const).flatMap((operator) =>
    inputs.filter(({ type }) => type === INT).map((input) => operation(operator, BOOL, ref(input), integer(0n))),
  );
}

/** A caller of a higher layer sees the action alone, and a `requires` about globals has to be stable: both favour the gate. */
function placesFor(formula: Expr, procedure: Procedure, { procedures }: Program): Addition[] {
  const { spec, inputs, layer } = procedure;
  const requires = { to: procedure, formula };
  if (isMain(procedure)) return [requires];
  const gate = { to: spec, formula: substitute(formula, pairUp(inputs, spec.inputs.map(ref))) };
  const calledFromAbove = procedures.some(
    (caller) =>
      caller.layer > layer &&
      allStatements(caller.body ?? [])
        .flatMap(callsOf)
        .some(({ callee }) => callee === procedure),
  );
  return calledFromAbove || globalsOf(formula).length > 0 ? [gate, requires] : [requires, gate];
}

export async function* mendGate(
  procedure: Procedure,
  failed: CheckerObligation,
  setting: Setting,
): AsyncGenerator<Suggestion> {
  const { program, prover } = setting;
  const number = failed.layer!;
  const checkerIn = (version: Program): CheckerProcedure => {
    const layer = new Layer(version, number);
    return instrument(
      layer.program.procedures.find(({ name }) => name === procedure.name)!,
      layer,
    );
  };
  const wanted = ({ span, kind }: Claim): boolean => span === failed.span && kind === failed.reason.claim.kind;
  const mends = async (addition: Addition): Promise<boolean> => {
    const version = canWrite(program, addition) && edited(program, [addition]);
    if (!version || !isLegal(version)) return false;
    const checker = checkerIn(version);
    const all = conditionsOf(checker);
    prover.spend(all.length);
    if (!(await prover.holds(all.filter((made) => made.span === failed.span && causeOf(made) === causeOf(failed)))))
      return false;
    // Ruling out the path would silence the assert, not meet it.
    return prover.allows(preconditionsOf(checker, [], [], wanted).reached, failed.span);
  };
  const withoutSpare = async ({ to, formula }: Addition): Promise<Addition> => {
    let kept = conjunctsOf(formula);
    for (const part of [...kept]) {
      const rest = kept.filter((other) => other !== part);
      if (rest.length > 0 && (await mends({ to, formula: and(rest) }))) kept = rest;
    }
    return { to, formula: and(kept) };
  };

  const visible = new Layer(program, number).program;
  const { plain, guarded } = preconditionsOf(checkerIn(program), procedure.inputs, visible.globals, wanted);
  const writable = (formula: Expr): boolean => isSimple(formula) && canWrite(program, { to: procedure, formula });
  const derived = [statedAt(failed, procedure), plain, guarded].map((parts) => distinct(parts.filter(writable)));
  const local = derived.map((parts) => parts.filter((part) => globalsOf(part).length === 0));
  const guesses = patternsOf(visible)
    .flatMap((pattern) => instancesOf(pattern, procedure))
    .filter((formula) => readsOf(formula).size > 0);
  const candidates = [...[...derived, ...local].map(and), ...boundsOn(procedure), ...guesses.slice(0, MAX_PATTERNS)];
  for (const formula of distinct(candidates.filter(writable))) {
    for (const addition of placesFor(formula, procedure, program)) {
      const suggestion = (await mends(addition)) && (await assess([await withoutSpare(addition)], setting));
      if (!suggestion) continue;
      // A fact about shared state that nobody proves is a job for an invariant, unless it says what the caller owns.
      const [{ formula: added }] = suggestion.edit;
      const proved = suggestion.debtors.length === 0 && !suggestion.trusted;
      if (proved || globalsOf(added).length === 0 || isOwnership(added)) yield suggestion;
    }
  }
}
