// Whether what a verdict rests on can hold at all. Anything follows from a contradiction.
import { globalsOf, globalsWritten } from '../core/footprint.js';
import { heldAtEntry } from '../core/linearity.js';
import { disjointFrom, holdersOf, pairwiseDisjoint } from '../core/permissions.js';
import {
  covers,
  isMain,
  NOBODY,
  SELF,
  type Expr,
  type Fact,
  type Procedure,
  type Program,
  type Stmt,
  type Variable,
} from '../core/program.js';
import { THREAD } from '../core/types.js';
import { callsOf, outerStatements } from '../core/walk.js';
import { gateOf, run, stepOfAction } from '../logic/action.js';
import { withEndlessThreads } from '../logic/infinity.js';
import type { Obligation } from '../logic/obligation.js';
import { and, apply, equal, not } from '../logic/simplify.js';
import { FALSE, fresh, type Term } from '../logic/term.js';
import { arbitrary, extend, translate, type Valuation } from '../logic/translate.js';
import type { Span } from '../source/source.js';
import { linkedInvariants } from './linked-invariants.js';
import { hasGate } from './movers/table.js';

export type VacuityReason = { readonly kind: 'vacuity'; readonly places: readonly Span[] } & (
  | { readonly of: 'axioms' | 'init' }
  | { readonly of: 'requires' | 'permissions' | 'gate'; readonly procedure: Procedure }
);

/** It must be possible for the formula to hold. */
type Premise = readonly [formula: Term, reason: VacuityReason];

const kind = 'vacuity';
const spansOf = (facts: readonly Fact[]): Span[] => facts.map(({ span }) => span);

function allOf(facts: readonly Pick<Fact, 'formula'>[], state: Valuation): Term {
  return and(facts.map(({ formula }) => translate(formula, state)));
}

function mayWrite(body: readonly Stmt[], globals: readonly Variable[]): boolean {
  const callees = outerStatements(body)
    .flatMap(callsOf)
    .map(({ callee }) => (callee.kind === 'action' ? callee : callee.spec).body);
  return [body, ...callees].flatMap(globalsWritten).some((global) => globals.includes(global));
}

/** Initialisers that read no global always have a solution. */
function ofInit({ init }: Program, state: Valuation): Premise[] {
  const constraining = init.filter(({ formula, initialises }) => !initialises || globalsOf(formula.args[1]).length > 0);
  if (constraining.length === 0) return [];
  const mentioned = new Set(constraining.flatMap(({ formula }) => globalsOf(formula)));
  const involved = new Set([
    ...constraining,
    ...init.filter(({ initialises }) => initialises && mentioned.has(initialises)),
  ]);
  return [[allOf(init, state), { kind, of: 'init', places: spansOf([...involved]) }]];
}

/** A client can call it, with permissions to pass, and the gate of its action can hold. */
function ofProcedure(program: Program, procedure: Procedure, self: Term, threads: Term): Premise[] {
  const { spec, requires, exported, inputs, span } = procedure;
  // Each procedure has a state of its own, so that several can be asked about at once.
  const state = extend(arbitrary(), [SELF], [self]);
  const holding = (formulas: readonly Expr[]): Term => and(formulas.map((formula) => translate(formula, state)));
  const [held, linear] = [holdersOf(heldAtEntry(procedure)), program.globals.filter((global) => global.linear)];
  const entry = exported ? and([threads, holding(pairwiseDisjoint(held)), allOf(requires, state)]) : threads;
  const premises: Premise[] = [];
  if (exported && requires.length > 0)
    premises.push([entry, { kind, of: 'requires', procedure, places: spansOf(requires) }]);

  const apart = disjointFrom(held, holdersOf(linear));
  if (apart.length > 0 && (exported || isMain(procedure))) {
    // Unless some step writes a linear global, it keeps its initial permissions for ever.
    const constant = !exported || !program.procedures.some(({ body }) => mayWrite(body ?? [], linear));
    const known = allOf(constant ? program.init : program.invariants, state);
    premises.push([and([entry, known, holding(apart)]), { kind, of: 'permissions', procedure, places: [span] }]);
  }

  const step = stepOfAction(spec);
  if (!hasGate(step)) return premises;
  const gate = gateOf(run(step, extend(state, spec.inputs, inputs.map(state))));
  const invariants = exported
    ? linkedInvariants(program, step.reads).filter(({ layers }) => covers(layers, procedure.layer))
    : [];
  return [
    ...premises,
    [and([entry, allOf(invariants, state), gate]), { kind, of: 'gate', procedure, places: [spec.span, span] }],
  ];
}

/** The check of the axioms comes first. If it fails, so do all the others. */
export function vacuityObligations(program: Program): Obligation<VacuityReason>[] {
  const { axioms, procedures, conventions } = program;
  const state = arbitrary();
  // The checks speak of this thread, one other, and the arms of one `par`.
  const arms = procedures
    .flatMap(({ body }) => outerStatements(body ?? []))
    .reduce((most, stmt) => Math.max(most, callsOf(stmt).length), 1);
  const selves = [apply(NOBODY, []), state(SELF), ...Array.from({ length: arms + 1 }, () => fresh('thread', THREAD))];
  const threads = and(selves.flatMap((self, index) => selves.slice(0, index).map((other) => not(equal(self, other)))));
  const premises: Premise[] = [
    ...(axioms.some(({ definition }) => !definition)
      ? [[threads, { kind, of: 'axioms', places: spansOf(axioms) }] as const]
      : []),
    ...ofInit(program, state),
    ...procedures
      .filter(({ body }) => body || !conventions.trustsPrimitives)
      .flatMap((procedure) => ofProcedure(program, procedure, selves[1], threads)),
  ];
  const theory = allOf(axioms, state);
  return premises.map(([formula, reason]) => {
    const whole = and([theory, formula]);
    const endless = withEndlessThreads(whole);
    return {
      reason,
      span: reason.places[0],
      owner: 'vacuity',
      hypothesis: endless === whole ? formula : endless,
      goal: FALSE,
      consistency: true,
    };
  });
}
