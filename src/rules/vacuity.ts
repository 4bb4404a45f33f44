// What a verdict rests on, and whether those assumptions can hold at all.
import { hasGate } from './movers/table.js';
import { gateOf, run, stepOfAction } from '../logic/action.js';
import { withEndlessThreads } from '../logic/infinity.js';
import type { Obligation } from '../logic/obligation.js';
import { and, apply, equal, not } from '../logic/simplify.js';
import { FALSE, fresh, TRUE, type Term } from '../logic/term.js';
import { arbitrary, extend, translate, type Valuation } from '../logic/translate.js';
import { globalsOf, globalsWritten } from '../core/footprint.js';
import { heldAtEntry } from '../core/linearity.js';
import { disjointFrom, holdersOf, pairwiseDisjoint } from '../core/permissions.js';
import {
  covers,
  entryPoints,
  isMain,
  NOBODY,
  SELF,
  type Assumption,
  type Expr,
  type Procedure,
  type Program,
  type Stmt,
  type Variable,
} from '../core/program.js';
import { THREAD } from '../core/types.js';
import { callsOf, outerStatements } from '../core/walk.js';
import type { Party } from '../source/diagnostic.js';
import { excerpt, type Span } from '../source/source.js';
import { linkedInvariants } from './linked-invariants.js';

const clauseText = (span: Span): string => excerpt(span, 200).replace(/;$/, '');

export function assumptionsOf(program: Program): Assumption[] {
  const axioms = program.axioms
    .filter(({ definition }) => !definition)
    .map(({ span }) => ({ span, text: clauseText(span) }));
  if (program.civl) return [...axioms, ...program.civl.trusted];
  const exported = program.procedures.filter((procedure) => procedure.exported);
  const gated = exported.filter(
    ({ spec }) => hasGate(stepOfAction(spec)) && gateOf(run(stepOfAction(spec), arbitrary())) !== TRUE,
  );
  return [
    ...axioms,
    ...gated.map(({ name, spec }) => ({
      span: spec.span,
      text: `clients call ${name} only when the gate of ${spec.name} holds`,
    })),
    ...exported.flatMap(({ name, requires }) =>
      requires.map(({ span }) => ({ span, text: `clients of ${name} meet \`${clauseText(span)}\`` })),
    ),
    ...entryPoints(program)
      .filter((entry) => heldAtEntry(entry).length > 0)
      .map(({ name, span }) => ({
        span,
        text: `the linear arguments of ${name} are disjoint from all other permissions`,
      })),
    ...program.procedures
      .filter(({ body }) => !body)
      .map(({ name, spec, span }) => ({ span, text: `${name} has no body, and is taken to be ${spec.name}` })),
  ];
}

function unlessContradictory(
  hypothesis: Term,
  claim: string,
  message: string,
  places: readonly Span[],
  help: string,
): Obligation {
  const [span, ...others] = places;
  const parties = others.slice(0, 8).map((other): Party => ({ span: other, label: 'together with this' }));
  const explain = (): ReturnType<Obligation['explain']> => ({
    watched: [],
    describe: () => ({ code: 'vacuous', span, message, parties, help }),
  });
  return { code: 'vacuous', claim, span, owner: 'vacuity', hypothesis, goal: FALSE, consistency: true, explain };
}

function mayWrite(body: readonly Stmt[], globals: readonly Variable[]): boolean {
  const callees = outerStatements(body)
    .flatMap(callsOf)
    .map(({ callee }) => (callee.kind === 'action' ? callee : callee.spec).body);
  return [body, ...callees].flatMap(globalsWritten).some((global) => globals.includes(global));
}

/** The check of the axioms comes first. If it fails, so do all the others. */
export function vacuityObligations(program: Program): Obligation[] {
  const { axioms, init, procedures } = program;
  const state = arbitrary();
  const allIn =
    (values: Valuation) =>
    (formulas: readonly { formula: Expr }[]): Term =>
      and(formulas.map(({ formula }) => translate(formula, values)));
  const spans = (facts: readonly { span: Span }[]): Span[] => facts.map(({ span }) => span);
  // The checks speak of this thread, one other, and the arms of one `par`.
  const arms = procedures
    .flatMap(({ body }) => outerStatements(body ?? []))
    .reduce((most, stmt) => Math.max(most, callsOf(stmt).length), 1);
  const selves = [apply(NOBODY, []), state(SELF), ...Array.from({ length: arms + 1 }, () => fresh('thread', THREAD))];
  const threads = and(selves.flatMap((self, index) => selves.slice(0, index).map((other) => not(equal(self, other)))));
  const theory = allIn(state)(axioms);
  const consistency = (hypothesis: Term, ...wording: [string, string, readonly Span[], string]): Obligation => {
    const whole = and([theory, hypothesis]);
    const endless = withEndlessThreads(whole);
    return unlessContradictory(endless === whole ? hypothesis : endless, ...wording);
  };
  const found: Obligation[] = [];

  if (axioms.some(({ definition }) => !definition)) {
    const help = 'anything follows from a contradiction; weaken or remove an axiom';
    found.push(
      consistency(
        threads,
        'the axioms are consistent',
        'the axioms contradict each other, or leave room for too few threads',
        spans(axioms),
        help,
      ),
    );
  }
  // Initialisers that read no global always have a solution.
  const constraining = init.filter(({ formula, initialises }) => !initialises || globalsOf(formula.args[1]).length > 0);
  if (constraining.length > 0) {
    const mentioned = new Set(constraining.flatMap(({ formula }) => globalsOf(formula)));
    const involved = new Set([
      ...constraining,
      ...init.filter(({ initialises }) => initialises && mentioned.has(initialises)),
    ]);
    const help = 'a program that never starts proves anything; weaken `init` or an initial value';
    found.push(
      consistency(
        allIn(state)(init),
        'an initial state exists',
        'no state meets the initial conditions, or they leave room for too few threads',
        spans([...involved]),
        help,
      ),
    );
  }

  const linear = program.globals.filter((global) => global.linear);
  const callable = (procedure: Procedure): Obligation[] => {
    const { name, spec, requires, exported, inputs } = procedure;
    // Each check has a state of its own, so that several can be asked at once.
    const state = extend(arbitrary(), [SELF], [selves[1]]);
    const all = allIn(state);
    const disjoint = all(pairwiseDisjoint(holdersOf(heldAtEntry(procedure))).map((formula) => ({ formula })));
    const entry = exported ? and([threads, disjoint, all(requires)]) : threads;
    const checks: Obligation[] = [];
    if (exported && requires.length > 0) {
      const help = 'a procedure that no client can call proves anything; weaken it';
      checks.push(
        consistency(
          entry,
          `${name} can be called`,
          `no arguments meet the \`requires\` of ${name}`,
          spans(requires),
          help,
        ),
      );
    }
    const apart = disjointFrom(holdersOf(heldAtEntry(procedure)), holdersOf(linear)).map((formula) => ({ formula }));
    if (apart.length > 0 && (exported || isMain(procedure))) {
      // Unless some step writes a linear global, it keeps its initial permissions for ever.
      const constant = !exported || !procedures.some(({ body }) => mayWrite(body ?? [], linear));
      const known = all(constant ? init : program.invariants);
      const help = 'leave some permissions out of the linear globals, or hand them out by an action';
      const message = `the linear globals leave no permission for the arguments of ${name}`;
      checks.push(
        consistency(
          and([entry, known, all(apart)]),
          `${name} can be given permissions`,
          message,
          [procedure.span],
          help,
        ),
      );
    }
    const step = stepOfAction(spec);
    if (!hasGate(step)) return checks;
    const gate = gateOf(run(step, extend(state, spec.inputs, inputs.map(state))));
    const invariants = exported
      ? all(linkedInvariants(program, step.reads).filter(({ layers }) => covers(layers, procedure.layer)))
      : TRUE;
    const message = `the gate of ${spec.name} never holds${exported ? ` when ${name} is called` : ''}`;
    const help = 'any procedure refines an action that always fails; weaken its asserts';
    return [
      ...checks,
      consistency(
        and([entry, invariants, gate]),
        `the gate of ${spec.name} can hold`,
        message,
        [spec.span, procedure.span],
        help,
      ),
    ];
  };
  return [...found, ...procedures.filter(({ body }) => body || !program.civl).flatMap(callable)];
}
