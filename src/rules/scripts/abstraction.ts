// The rules that change invariants, actions and variables.
import { equal, ref } from '../../core/build.js';
import { exitsOf, sameExit } from '../../core/exits.js';
import { footprintOf, globalsOf, isGlobal, readsOf, touched } from '../../core/footprint.js';
import { SELF, type Expr, type Fact, type Procedure, type Variable } from '../../core/program.js';
import { allStatements } from '../../core/walk.js';
import { someValue } from '../../logic/existence.js';
import { Path } from '../../logic/path.js';
import { split } from '../../logic/split.js';
import { TRUE } from '../../logic/term.js';
import { arbitrary } from '../../logic/translate.js';
import type { ScriptObligation } from './reasons.js';
import { preservation, simulation } from './simulation.js';
import { invariantOf, runningSites, siteAt, siteOf, sitesIn } from './sites.js';
import { demand, Refused, replaced, seal, type ActionStmt, type Contents, type ProofState } from './state.js';

/** For some actions, what takes their place. */
export type Replacements = ReadonlyMap<ActionStmt, ActionStmt>;

const ATOMIC_KINDS = ['assign', 'cas', 'havoc', 'assert', 'assume', 'if', 'block', 'break', 'continue', 'return'];

function requireGlobals(rule: string, variables: Iterable<Variable>, globals: readonly Variable[]): void {
  const stranger = [...variables].find((variable) => !globals.includes(variable));
  if (stranger)
    throw new Refused(rule, { kind: isGlobal(stranger) ? 'not in the program' : 'not a global', variable: stranger });
}

/** Code from a tactic must be an action that could stand in this procedure. */
export function requireWellFormed(
  rule: string,
  { globals, code }: Contents,
  procedure: Procedure,
  action: ActionStmt,
  like?: ActionStmt,
): void {
  const footprint = footprintOf([action]);
  const own = [...procedure.outputs, ...code.get(procedure)!.locals];
  requireGlobals(
    rule,
    touched(footprint).filter(
      (v) => !own.includes(v) && !(footprint.writes.has(v) ? [] : [SELF, ...procedure.inputs]).includes(v),
    ),
    globals,
  );
  const allowed = like ? exitsOf([like]) : [];
  if (allStatements(action.body).some(({ kind }) => !ATOMIC_KINDS.includes(kind)))
    throw new Refused(rule, { kind: 'not one step', stmt: action });
  const stray = exitsOf([action]).find((jump) => !allowed.some((known) => sameExit(known, jump)));
  if (stray) throw new Refused(rule, { kind: 'new jump', stmt: action, jump: stray });
}

/** Each of `facts` holds in every state in which `premises` do. */
export function consequence(
  premises: readonly Fact[],
  facts: readonly Fact[],
  of: 'init' | 'old invariants',
): ScriptObligation[] {
  const state = arbitrary();
  const known = Path.START.assume(invariantOf(premises)(state));
  return facts.flatMap((fact) =>
    split(fact.formula, state, known).map((part) => ({
      reason: { kind: 'consequence', of, fact, state, part },
      span: fact.span,
      owner: 'the state',
      hypothesis: part.hypothesis,
      goal: part.goal,
    })),
  );
}

/** Rule: an invariant holds in every initial state, and every action preserves it. */
export async function addInvariant({ contents }: ProofState, fact: Fact): Promise<ProofState> {
  requireGlobals('invariant', readsOf(fact.formula), contents.globals);
  const invariants = [...contents.invariants, fact];
  const kept = runningSites(contents).flatMap(({ step }) => preservation(step, invariants, [fact]));
  await demand(contents, 'invariant', [...consequence(contents.init, [fact], 'init'), ...kept]);
  return seal({ ...contents, invariants, owed: contents.owed.filter((debt) => debt !== fact) });
}

/** Each replacement simulates its action under the old invariants, apart from `ignored`, and preserves the new ones. */
async function replace(
  rule: string,
  old: Contents,
  next: Contents,
  replacements: Replacements,
  ignored: readonly Variable[],
  more: readonly ScriptObligation[] = [],
): Promise<ProofState> {
  const obligations = [...replacements].flatMap(([action, replacement]) => {
    const { procedure, live, step } = siteAt(old, action);
    requireWellFormed(rule, next, procedure, replacement, action);
    const { step: abstract } = siteOf(next, procedure, replacement, live);
    return [
      ...simulation(step, abstract, old.invariants, 'its replacement', ignored),
      ...preservation({ ...abstract, name: `the new ${step.name}` }, next.invariants),
    ];
  });
  await demand(old, rule, [...obligations, ...more]);
  // A copy, so that one replacement can serve in two places.
  return seal(
    replaced(
      next,
      new Map([...replacements].map(([action, replacement]) => [action, [{ ...replacement, labels: action.labels }]])),
    ),
  );
}

/** Rule: an action may be replaced by one that simulates it and preserves the invariants. */
export function simulate({ contents }: ProofState, replacements: Replacements): Promise<ProofState> {
  return replace('simulate', contents, contents, replacements, []);
}

/**
 * Rule: a new global may be added, with replacements that simulate the old actions on the old variables. So an update of
 * it never blocks. A declared global starts as the source says, and any other with `initial`, so that every old initial
 * state extends to a new one.
 */
export async function addVariable(
  { contents }: ProofState,
  variable: Variable,
  initial: Expr | undefined,
  replacements: Replacements,
): Promise<ProofState> {
  const { globals, used, source, init } = contents;
  if (!isGlobal(variable) || used.includes(variable)) throw new Refused('add variable', { kind: 'not new', variable });
  if (initial && source.globals.includes(variable))
    throw new Refused('add variable', { kind: 'starts as declared', variable });
  if (initial) requireGlobals('add variable', readsOf(initial), globals);
  const now = [...used, variable];
  const declared = source.init.filter(
    (fact) =>
      globalsOf(fact.formula).includes(variable) && globalsOf(fact.formula).every((global) => now.includes(global)),
  );
  const starts = initial
    ? [{ formula: equal(ref(variable), initial), span: variable.span ?? source.span, initialises: variable }]
    : declared;
  const next = { ...contents, globals: [...globals, variable], used: now, init: [...init, ...starts] };
  return replace('add variable', contents, next, replacements, [variable], extension(init, variable, starts));
}

/** Every old initial state has a value for the variable. */
function extension(init: readonly Fact[], variable: Variable, starts: readonly Fact[]): ScriptObligation[] {
  const state = arbitrary();
  const [hypothesis, goal] = [invariantOf(init)(state), someValue(state(variable), invariantOf(starts)(state))];
  if (goal === TRUE) return [];
  return [
    {
      reason: { kind: 'extension', variable, starts, state },
      span: starts[0].span,
      owner: 'the state',
      hypothesis,
      goal,
    },
  ];
}

/** Rule: globals may be removed, if each action that uses them is replaced, and the invariants are weakened to do without. */
export async function hideVariables(
  { contents }: ProofState,
  hidden: readonly Variable[],
  replacements: Replacements,
  invariants: readonly Fact[],
): Promise<ProofState> {
  requireGlobals('hide variable', hidden, contents.globals);
  const globals = contents.globals.filter((global) => !hidden.includes(global));
  for (const { formula } of invariants) requireGlobals('hide variable', readsOf(formula), globals);
  for (const { action, step } of sitesIn(contents).values())
    if (!replacements.has(action)) requireGlobals('hide variable', [...step.reads, ...step.writes], globals);
  const implied = consequence(
    contents.invariants,
    invariants.filter((fact) => !contents.invariants.includes(fact)),
    'old invariants',
  );
  const kept = runningSites(contents).flatMap(({ action, step }) =>
    replacements.has(action) ? [] : preservation(step, invariants),
  );
  return replace('hide variable', contents, { ...contents, globals, invariants }, replacements, hidden, [
    ...implied,
    ...kept,
  ]);
}
