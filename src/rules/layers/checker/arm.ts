// One call, `par` arm or `async` child in a checker procedure.
import { conjunctsOf, differ, generated, nobody, ref } from '../../../core/build.js';
import { localCopy } from '../../../core/flatten.js';
import { footprintOf, globalsOf, globalsWritten } from '../../../core/footprint.js';
import { givesUp, heldAtEntry } from '../../../core/linearity.js';
import { holdersOf, type Holder } from '../../../core/permissions.js';
import {
  SELF,
  type Action,
  type Call,
  type Clause,
  type Expr,
  type Procedure,
  type Variable,
} from '../../../core/program.js';
import { pairUp, renaming, substitute } from '../../../core/substitute.js';
import { memoize, THREAD } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import type { Layer } from '../layer.js';
import { shown, type Claim, type Shown } from './code.js';
import type { Frame } from './frame.js';
import type { Known } from './grounds.js';
import { oldGlobals } from './yield-points.js';

export function gateClaim(frame: Frame, assert: Span, action?: string, call?: Span, help?: string): Claim | undefined {
  if (!frame.provesGates) return undefined;
  const where = `in ${frame.procedure.name}${frame.layer.at}`;
  return {
    code: 'gate',
    claim: action ? `the gate of ${action} holds` : 'the assertion holds',
    message: action ? `the gate of ${action} can fail ${where}` : `this assertion can fail ${where}`,
    span: call ?? assert,
    parties: call && [{ span: assert, label: 'the gate' }],
    origin: assert,
    where,
    keep: true,
    help:
      help ??
      `if the program can reach this state, it is wrong. If it cannot, say why in ${frame.procedure.ownYields ? 'an assert after' : 'an invariant, or in the formula of'} the last yield`,
  };
}

const anyoneLendsOn = memoize((layer: Layer) =>
  layer.program.procedures.some((procedure) => givesUp(procedure, 'linear')),
);

export class Arm {
  readonly self: Expr;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  private readonly olds: ReadonlyMap<Variable, Variable>;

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
    const values = this.call.callee.inputs.map((input, index): Shown => [input.name, ref(this.inputs[index])]);
    const shows = [{ heading: `${this.call.callee.name} gets`, values }];
    for (const clause of clauses.filter(({ free }) => !free))
      this.frame.code.assert(this.formula(clause), {
        ...this.frame.precondition(this.call, clause),
        shows,
        keep: true,
      });
  }

  contract(at: 'requires' | 'ensures'): Known {
    const { procedure } = this;
    return { ground: { procedure, at }, formulas: procedure[at].map((clause) => this.formula(clause)) };
  }

  /** Runs an action in this arm's name. Without `gates`, they are assumed. */
  runAction(action: Action, gates = true, help?: string): void {
    const { span } = this.call;
    const call: Call = { callee: action, args: this.inputs.map(ref), results: this.outputs, span };
    this.frame.code.comment(action.name);
    this.frame.code.atomic({ kind: 'call', call, span }, this.self, (assert) =>
      gates ? gateClaim(this.frame, assert, action.name, span, help) : undefined,
    );
    this.markResults(globalsWritten(action.body), [...footprintOf(action.body).reads]);
  }

  private markResults(globals: readonly Variable[], reads?: readonly Variable[]): void {
    const results = this.call.results.flatMap((result, index): Shown[] =>
      result && !result.generated ? [[result.name, ref(this.outputs[index])]] : [],
    );
    this.frame.code.mark({ span: this.call.span, values: [...results, ...shown(globals)], reads });
  }

  /** Runs an action, or a mover procedure by its summary. */
  runAtomically(): void {
    const { callee } = this.call;
    if (callee.kind === 'action') return this.runAction(callee);
    const { code } = this.frame;
    this.assertRequires();
    this.keepOld();
    code.havoc([...callee.modifies, ...this.outputs]);
    this.markResults(callee.modifies);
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
    if (this.olds.size === 0 || this.procedure.ownYields) return this.keepOld();
    this.frame.environment.preempt(this.call.span, `${this.call.callee.name} starts`);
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
    environment.preempt(this.call.span, `${procedure.name} reaches its step`);
    const parts = procedure.requires.flatMap(({ formula }) => conjunctsOf(formula));
    const lasts =
      parts.flatMap(globalsOf).every((global) => layer.handsOn(global)) &&
      !givesUp(procedure, 'linear_in') &&
      !anyoneLendsOn(layer);
    if (lasts) code.assume({ procedure, at: 'requires' }, ...parts.map((formula) => this.formula({ formula })));
    environment.startFragment([]);
  }

  /** A child or an unmarked arm must not change the next layer: there, its parent is one action and it is gone. */
  assertInvisible(role: string): void {
    const { refinement, procedure, layer } = this.frame;
    const { callee, span } = this.call;
    const help =
      role === 'arm'
        ? 'mark the one arm that performs the action with `commit`'
        : `wait for it with \`call\`, or hide the variable at layer ${layer.number}`;
    refinement?.assertUnchanged((global) => ({
      code: 'refinement',
      claim: `the ${role} ${callee.name} leaves ${global.name} unchanged`,
      message: `the ${role} ${callee.name} changes \`${global.name}\`, an effect that would vanish when ${procedure.mover ? `the caller of ${procedure.name}` : procedure.name} becomes its action (layer ${layer.number})`,
      span,
      help,
    }));
  }
}
