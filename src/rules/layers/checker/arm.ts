// One call, `par` arm or `async` child in a checker procedure.
import { conjunctsOf, differ, generated, nobody, ref } from '../../../core/build.js';
import { localCopy } from '../../../core/flatten.js';
import { globalsOf } from '../../../core/footprint.js';
import { givesUp, heldAtEntry } from '../../../core/linearity.js';
import { holdersOf, type Holder } from '../../../core/permissions.js';
import {
  SELF,
  type Action,
  type Call,
  type Clause,
  type Expr,
  type Procedure,
  type Stmt,
  type StmtOf,
  type Variable,
} from '../../../core/program.js';
import { pairUp, renaming, substitute } from '../../../core/substitute.js';
import { memoize, THREAD } from '../../../core/types.js';
import type { Layer } from '../layer.js';
import type { Claim } from './claims.js';
import type { Frame } from './frame.js';
import type { Known } from './grounds.js';
import { oldGlobals } from './yield-points.js';

const anyoneLendsOn = memoize((layer: Layer) =>
  layer.program.procedures.some((procedure) => givesUp(procedure, 'linear')),
);

export class Arm {
  readonly self: Expr;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  private readonly olds: ReadonlyMap<Variable, Variable>;
  /** No other thread can run between the call and the callee's first step. */
  private readonly startsAtOnce: boolean;

  /** Evaluates the arguments. With `siblings`, the arm is a new thread. */
  constructor(
    private readonly frame: Frame,
    readonly call: Call,
    siblings?: readonly Arm[],
  ) {
    const { callee, args } = call;
    const { code } = frame;
    const copy = (variable: Variable, prefix = ''): Variable =>
      localCopy(variable, `${callee.name}_${prefix}${variable.name}`);
    [this.inputs, this.outputs] = [callee.inputs.map((v) => copy(v)), callee.outputs.map((v) => copy(v))];
    this.olds = new Map(
      oldGlobals(callee.kind === 'procedure' ? callee.ensures : []).map((global) => [global, copy(global, 'old_')]),
    );
    code.assign(this.inputs, args);
    const self = siblings ? generated(`${callee.name}_self`, THREAD) : SELF;
    this.self = ref(self);
    this.startsAtOnce = !siblings && frame.layer.solitude.has(call);
    if (this.startsAtOnce) this.keepOld();
    if (!siblings) return;
    code.havoc([self]);
    code.assume(
      'threads',
      ...[nobody, ref(SELF), ...siblings.map((arm) => arm.self)].map((thread) => differ(this.self, thread)),
    );
  }

  get procedure(): Procedure {
    return this.call.callee as Procedure;
  }

  /** A clause of the callee, in the caller's terms. */
  formula({ formula }: Pick<Clause, 'formula'>): Expr {
    const { inputs, outputs } = this.call.callee;
    const actuals = pairUp([...inputs, ...outputs], [...this.inputs, ...this.outputs].map(ref));
    if (this.self.kind === 'variable' && this.self.variable !== SELF) actuals.set(SELF, this.self);
    return substitute(formula, actuals, renaming(this.olds));
  }

  /** The permissions that it takes with it, and those that it hands back. */
  holders(when: 'entry' | 'outputs'): Holder[] {
    const { callee } = this.call;
    if (when === 'outputs')
      return holdersOf(callee.outputs, (output) => ref(this.outputs[callee.outputs.indexOf(output)]));
    return holdersOf(heldAtEntry(callee), (input) => ref(this.inputs[callee.inputs.indexOf(input)]));
  }

  assertRequires(clauses: readonly Clause[] = this.procedure.requires): void {
    const { call, inputs } = this;
    for (const clause of clauses.filter(({ trusted }) => !trusted))
      this.frame.code.assert(this.formula(clause), {
        kind: 'requires',
        span: call.span,
        call,
        clause,
        inputs,
        keep: true,
      });
  }

  contract(at: 'requires' | 'ensures'): Known {
    const { procedure } = this;
    return { ground: { procedure, at }, formulas: procedure[at].map((clause) => this.formula(clause)) };
  }

  /** Runs an action in this arm's name. Without `gates`, they are assumed. */
  runAction(action: Action, gates = true, late?: 'callee' | 'child'): void {
    const { span } = this.call;
    const call: Call = { callee: action, args: this.inputs.map(ref), results: this.outputs, span };
    const claimOf = (assert: StmtOf<'assert'>): Claim => ({ kind: 'gate', span, assert, action, late, keep: true });
    this.markRun(
      action,
      this.frame.code.atomic(
        { kind: 'call', call, span },
        this.self,
        gates && this.frame.provesGates ? claimOf : undefined,
      ),
    );
  }

  private markRun(callee: Action | Procedure, code: readonly Stmt[] = []): void {
    const { call, outputs } = this;
    this.frame.code.mark({ kind: 'ran', span: call.span, call, callee, outputs, code });
  }

  /** Runs an action, or a mover procedure by its summary. */
  runAtomically(): void {
    const { callee } = this.call;
    if (callee.kind === 'action') return this.runAction(callee);
    const { code } = this.frame;
    this.assertRequires();
    this.keepOld();
    code.havoc([...callee.modifies, ...this.outputs]);
    this.markRun(callee);
    this.frame.assume(this.contract('ensures'));
  }

  private keepOld(): void {
    this.frame.code.assign([...this.olds.values()], [...this.olds.keys()].map(ref));
  }

  /**
   * If the callee's entry is a yield, its `old` is a state of which only its `requires` and the invariants are known, and
   * what the caller has `relied` on since the call.
   */
  chooseOld(relied: Known): void {
    if (this.startsAtOnce) return;
    if (this.olds.size === 0 || !this.frame.layer.conventions.yieldsAtBoundaries) return this.keepOld();
    this.frame.environment.preempt(
      this.call.span,
      { why: 'starts', procedure: this.procedure },
      this.frame.layer.solitude.changedBy(this.call),
    );
    this.frame.assume(this.contract('requires'), relied);
    this.keepOld();
  }

  /**
   * Moves to the state in which the callee acts as its specification. Its `requires` still holds there if it speaks of the
   * next layer's globals alone and the callee keeps its permissions: other threads preserve it, and the callee changes
   * none of those globals before it commits.
   */
  reachCommit(): void {
    const { environment, code, layer } = this.frame;
    const { procedure } = this;
    environment.preempt(this.call.span, { why: 'commits', procedure }, layer.solitude.changedBy(this.call));
    const parts = procedure.requires.flatMap(({ formula }) => conjunctsOf(formula));
    const lasts =
      parts.flatMap(globalsOf).every((global) => layer.handsOn(global)) &&
      !givesUp(procedure, 'linear_in') &&
      !anyoneLendsOn(layer);
    if (lasts) code.assume({ procedure, at: 'requires' }, ...parts.map((formula) => this.formula({ formula })));
    environment.startFragment([]);
  }

  /** A child or an unmarked arm must not change the next layer: there, its parent is one action and it is gone. */
  assertInvisible(role: 'arm' | 'child'): void {
    const { callee, span } = this.call;
    this.frame.refinement?.assertUnchanged((global) => ({ kind: 'invisible', span, role, callee, global }));
  }
}
