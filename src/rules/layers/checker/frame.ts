// What all parts of one procedure's instrumentation share: its annotations, its yields and its children.
import { differ, FALSE, generated, implies, nobody, ref } from '../../../core/build.js';
import { localCopy } from '../../../core/flatten.js';
import { globalsOf, globalsTouched, globalsWritten } from '../../../core/footprint.js';
import { availabilityOf } from '../../../core/linearity.js';
import { holdersOf, type Holder } from '../../../core/permissions.js';
import {
  COMMITTED,
  SELF,
  type Call,
  type Clause,
  type Expr,
  type Procedure,
  type Stmt,
  type Variable,
} from '../../../core/program.js';
import { pairUp, renaming, substitute, type Substitution } from '../../../core/substitute.js';
import { BOOL, THREAD } from '../../../core/types.js';
import { annotationsOf, callsOf, outerStatements } from '../../../core/walk.js';
import { excerpt, type Span } from '../../../source/source.js';
import type { Layer } from '../layer.js';
import { CodeWriter, type Claim } from './code.js';
import { Environment } from './environment.js';
import { clausesAt, type Annotated, type Known } from './grounds.js';
import { Refinement } from './refinement.js';
import { oldGlobals } from './yield-points.js';

/** One child started by an `async`, whose `requires` must hold at the parent's next yield. */
export interface Spawn {
  readonly call: Call & { readonly callee: Procedure };
  readonly pending: Variable;
  /** The child's `self`, then its inputs. */
  readonly record: readonly Variable[];
  readonly requires: readonly Clause[];
}

function spawnOf(call: Call & { readonly callee: Procedure }): Spawn {
  const { name, inputs, requires } = call.callee;
  const record = [
    generated(`spawned_${name}_self`, THREAD),
    ...inputs.map((input) => localCopy(input, `spawned_${name}_${input.name}`)),
  ];
  const renamed = pairUp([SELF, ...inputs], record.map(ref));
  const stateful = requires.filter(({ formula }) => globalsOf(formula).length > 0);
  return {
    call,
    pending: generated(`spawned_${name}`, BOOL),
    record,
    requires: stateful.filter(({ free }) => !free).map((c) => ({ ...c, formula: substitute(c.formula, renamed) })),
  };
}

export class Frame {
  readonly code: CodeWriter;
  readonly environment: Environment;
  /** Present if the procedure must behave as its action at this layer. */
  readonly refinement?: Refinement;
  readonly spawns = new Map<Stmt, Spawn>();
  /** Whether the gates of its actions are proved here. A procedure that survives proves them at its own layer. */
  readonly provesGates: boolean;
  private readonly olds: ReadonlyMap<Variable, Variable>;
  private readonly builtins: Substitution;

  constructor(
    readonly procedure: Procedure,
    readonly layer: Layer,
  ) {
    const body = procedure.body ?? [];
    const statements = outerStatements(body);
    const callees = statements.flatMap(callsOf).map(({ callee }) => callee);
    this.provesGates = layer.disappears(procedure);
    const refines = this.provesGates && layer.refines;
    // A child's action and a callee's specification run in this procedure's checker too.
    const run = [
      body,
      ...callees.flatMap((callee) => (callee.kind === 'action' ? [callee.body] : refines ? [callee.spec.body] : [])),
    ];
    const clauses = [
      ...annotationsOf(procedure),
      ...callees.flatMap((callee) => (callee.kind === 'action' ? [] : [...callee.requires, ...callee.ensures])),
    ];
    const mentioned = [
      ...[...run, procedure.spec.body].flatMap(globalsTouched),
      ...clauses.flatMap(({ formula }) => globalsOf(formula)),
    ];
    this.code = new CodeWriter(procedure.span);
    this.environment = new Environment(
      layer,
      this.code,
      procedure,
      [...new Set([...run.flatMap(globalsWritten), ...(refines && procedure.calls ? [procedure.calls] : [])])],
      mentioned,
    );
    if (refines) this.refinement = new Refinement(procedure, layer, this.code, this.environment);
    this.olds = new Map(
      oldGlobals(annotationsOf(procedure)).map((global) => [global, localCopy(global, `old_${global.name}`)]),
    );
    this.builtins = new Map([[COMMITTED, this.refinement ? ref(this.refinement.committed) : FALSE]]);
    for (const stmt of statements) {
      if (stmt.kind === 'async' && stmt.call.callee.kind === 'procedure')
        this.spawns.set(stmt, spawnOf(stmt.call as Spawn['call']));
    }
  }

  /** An annotation of this procedure, with `old` and `committed` spelled out. */
  formula({ formula }: Clause): Expr {
    return substitute(formula, this.builtins, renaming(this.olds));
  }

  /** The annotations of a place in this procedure. */
  known(at: Annotated['at']): Known {
    const ground = { procedure: this.procedure, at };
    return { ground, formulas: clausesAt(ground).map((clause) => this.formula(clause)) };
  }

  assume(...known: readonly Known[]): void {
    for (const { ground, formulas } of known) this.code.assume(ground, ...formulas);
  }

  holdersAt(stmt: Stmt): Holder[] {
    return holdersOf(availabilityOf(this.procedure).before(stmt));
  }

  assertClauses(clauses: readonly Clause[], what: string, fault: string, extra: Partial<Claim> = {}): void {
    for (const clause of clauses) {
      if (clause.free) continue;
      const { span } = clause;
      const message = `this ${what} of ${this.procedure.name} ${fault}${this.layer.at}`;
      const lasting = this.layer.program.relies.length > 0 ? 'and the invariants and relies ' : 'and the invariants ';
      const help =
        globalsOf(clause.formula).length > 0
          ? `after a yield, only its formulas ${this.procedure.ownYields ? '' : lasting}are known of the globals. Add what is missing there, or weaken this`
          : 'weaken it, or state what it needs in a `requires` or a loop invariant';
      const claim = `the ${what} \`${excerpt(clause.formula.span!, 50)}\` holds`;
      this.code.assert(this.formula(clause), { code: 'invariant', claim, message, span, origin: span, help, ...extra });
    }
  }

  /** The claim that a callee's `requires` holds at a call. */
  precondition({ callee, span }: Call, clause: Clause, when = 'at this call'): Claim {
    return {
      code: 'invariant',
      claim: `\`${excerpt(clause.span, 50).replace(/;$/, '')}\` of ${callee.name} holds ${when}`,
      message: `the \`requires\` of ${callee.name} may not hold ${when}, in ${this.procedure.name}${this.layer.at}`,
      span,
      parties: [{ span: clause.span, label: 'required here' }],
      help: 'establish it before the call, or weaken it',
    };
  }

  assertSpawns(spawns: Iterable<Spawn>, when: string, at: Span): void {
    for (const { call, pending, requires } of spawns) {
      for (const clause of requires) {
        const claim = this.precondition(call, clause, when);
        const parties = [...claim.parties!, { span: at, label: 'checked here' }];
        this.code.assert(implies(ref(pending), clause.formula), {
          ...claim,
          parties,
          help: "a child starts only at its parent's next yield, so keep its `requires` true until then",
        });
      }
    }
  }

  private clearSpawns(): void {
    const flags = [...this.spawns.values()].filter(({ requires }) => requires.length > 0).map(({ pending }) => pending);
    this.code.assign(
      flags,
      flags.map(() => FALSE),
    );
  }

  enter(holders: readonly Holder[]): void {
    const { code, procedure, environment } = this;
    const requires = this.known('requires');
    const inputs = [SELF, ...procedure.inputs].map((input) => [input.name, ref(input)] as const);
    code.assume('threads', differ(ref(SELF), nobody));
    const reads = this.refinement && globalsTouched(procedure.spec.body);
    code.mark({
      span: procedure.span,
      text: `${procedure.name} is called`,
      values: inputs,
      reads,
      preempted: procedure.mover !== undefined,
    });
    if (procedure.mover) {
      // It runs in the middle of its caller's fragment, where the invariants need not hold.
      this.assume(requires);
      environment.assumeDisjoint(holders);
      this.keepOld();
    } else {
      this.refinement?.enter();
      this.resume(procedure.span, [requires], holders, `${procedure.name} starts`, true);
    }
  }

  private keepOld(): void {
    this.code.assign([...this.olds.values()], [...this.olds.keys()].map(ref));
  }

  /** The text of a trace's row after which a reader might expect the relies to be known. */
  unrelied(text: string, ownSteps: string): string {
    return this.layer.program.relies.length > 0 ? `${text} (no rely spans ${ownSteps})` : text;
  }

  /** Ends a fragment. The caller then asserts the formulas of the point. */
  suspend(span: Span, holders: readonly Holder[], returning = false): void {
    this.refinement?.endFragment(span);
    if (returning) this.refinement?.closeRecord();
    this.environment.endFragment(span, holders);
    this.assertSpawns(this.spawns.values(), 'when the child starts', span);
  }

  /** Starts a fragment, knowing the given formulas. */
  resume(
    span: Span,
    known: readonly Known[],
    holders: readonly Holder[],
    text = 'other threads run',
    entering = false,
  ): void {
    this.environment.preempt(span, text);
    this.assume(...known);
    this.environment.startFragment(holders);
    // Callers take `old` to meet the `requires` and the invariants, which opening the call's record can falsify.
    if (entering) this.keepOld();
    this.refinement?.resume(entering);
    this.clearSpawns();
  }
}
