// What all parts of one procedure's instrumentation share: its annotations, its yields and its children.
import { differ, falls, FALSE, generated, implies, nobody, ref } from '../../../core/build.js';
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
import type { Span } from '../../../source/source.js';
import type { Layer } from '../layer.js';
import type { Place } from '../solitude.js';
import type { Claim, Pause } from './claims.js';
import { CodeWriter } from './code.js';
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
    requires: stateful
      .filter(({ trusted }) => !trusted)
      .map((c) => ({ ...c, formula: substitute(c.formula, renamed) })),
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

  assertClauses(
    clauses: readonly Clause[],
    role: (Claim & { kind: 'annotation' })['role'],
    rest: { keep?: boolean; exit?: Span } = {},
  ): void {
    for (const clause of clauses.filter(({ trusted }) => !trusted))
      this.code.assert(this.formula(clause), { kind: 'annotation', span: clause.span, role, clause, ...rest });
  }

  assertSpawns(spawns: Iterable<Spawn>, role: 'start' | 'iteration', at: Span): void {
    for (const { call, pending, requires } of spawns)
      for (const clause of requires)
        this.code.assert(implies(ref(pending), clause.formula), {
          kind: 'child can start',
          span: call.span,
          role,
          call,
          clause,
          at,
        });
  }

  assertDecrease(before: Expr, after: Expr, measure: Clause, repeat: Span, role: 'loop' | 'recursion'): void {
    this.code.assert(falls(before, after), { kind: 'measure', span: measure.span, role, repeat, before, after });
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
    code.assume('threads', differ(ref(SELF), nobody));
    code.mark({ kind: 'called', span: procedure.span });
    if (procedure.mover) {
      // It runs in the middle of its caller's fragment, where the invariants need not hold.
      this.assume(requires);
      environment.assumeDisjoint(holders);
      this.keepOld();
    } else {
      this.refinement?.enter();
      const { solitude, program, conventions } = this.layer;
      const isFirst = procedure === solitude.main && solitude.startsAlone && conventions.hasInitialState;
      const initial: Known = {
        ground: 'initial state',
        formulas: isFirst ? program.init.map(({ formula }) => formula) : [],
      };
      this.resume(procedure.span, [requires, initial], holders, undefined, { why: 'starts', procedure });
    }
  }

  private keepOld(): void {
    this.code.assign([...this.olds.values()], [...this.olds.keys()].map(ref));
  }

  /** Ends a fragment. The caller then asserts the formulas of the point. */
  suspend(at: Place, span: Span, holders: readonly Holder[], returning = false): void {
    this.refinement?.endFragment(span);
    if (returning) this.refinement?.closeRecord();
    this.environment.endFragment(span, holders, this.layer.solitude.has(at));
    this.assertSpawns(this.spawns.values(), 'start', span);
  }

  /** What a yield at the statement changes: nothing where no other thread exists, and otherwise anything. */
  changedAt(stmt: Stmt): readonly Variable[] | undefined {
    return this.layer.solitude.has(stmt) ? [] : undefined;
  }

  /** Starts a fragment, knowing the given formulas. */
  resume(
    span: Span,
    known: readonly Known[],
    holders: readonly Holder[],
    changed: readonly Variable[] | undefined,
    pause: Pause = { why: 'yield' },
  ): void {
    const entering = pause.why === 'starts';
    this.environment.preempt(span, pause, changed);
    this.assume(...known);
    this.environment.startFragment(holders);
    // Callers take `old` to meet the `requires` and the invariants, which opening the call's record can falsify.
    if (entering) this.keepOld();
    this.refinement?.resume(entering);
    this.clearSpawns();
  }
}
