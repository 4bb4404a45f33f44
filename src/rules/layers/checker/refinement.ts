// The bookkeeping which shows that exactly one fragment of a procedure acts as its specification.
import { stepOfAction } from '../../../logic/action.js';
import { and, differ, equal, FALSE, generated, implies, isFalse, not, or, ref, TRUE } from '../../../core/build.js';
import { isGlobal, readsOf } from '../../../core/footprint.js';
import { COMMITTED, SELF, type Expr, type Loop, type Procedure, type Variable } from '../../../core/program.js';
import { BOOL } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import type { Layer } from '../layer.js';
import { shown, type Claim, type CodeWriter } from './code.js';
import { ruleOutStart, type Environment } from './environment.js';
import { CallRecord, recordsOf } from './helping.js';
import { calledWith, specificationOf, type Binding } from './specification.js';

export class Refinement {
  /** Some fragment has changed the next layer's variables. */
  readonly committed = generated('committed', BOOL);
  /** The fragment that counts is a step of the specification with the results in `prophecy`. */
  private readonly done = generated('done', BOOL);
  /** Arbitrary and never assigned, so what is proved holds in particular for the results that are finally returned. */
  private readonly prophecy: readonly Variable[];
  private readonly visible: readonly Variable[];
  /** Present if another thread can linearize this call. */
  private readonly record?: CallRecord;

  constructor(
    private readonly procedure: Procedure,
    private readonly layer: Layer,
    private readonly code: CodeWriter,
    private readonly environment: Environment,
  ) {
    this.prophecy = procedure.outputs.map(({ name, type }) => generated(`final_${name}`, type));
    this.record = procedure.calls && new CallRecord(procedure);
    this.visible = environment.written.filter((global) => layer.handsOn(global));
  }

  private binding(results: readonly Variable[], stutter = false): Binding {
    const { spec, inputs } = this.procedure;
    const { before } = calledWith(spec, inputs.map(ref), ref(SELF), (global) => this.environment.before(global));
    const after = (variable: Variable): Expr =>
      isGlobal(variable) ? (stutter ? before : ref)(variable) : ref(results[spec.outputs.indexOf(variable)]);
    return { before, after };
  }

  private claim(span: Span, claim: string, fault: string, help: string): Claim {
    const { name, spec } = this.procedure;
    const parties = spec.implicit ? [] : [{ span: spec.span, label: 'the specification' }];
    return {
      code: 'refinement',
      claim: `${name} ${claim}`,
      message: `${name} ${fault} (layer ${this.layer.number})`,
      span,
      parties,
      help,
      keep: true,
    };
  }

  enter(): void {
    this.code.assign([this.committed, this.done], [FALSE, FALSE]);
  }

  /** Until the procedure has committed, a state that fails the gate is one in which the next layer fails. */
  assumeGate(): void {
    const gate = specificationOf(this.procedure.spec).gate(this.binding([]));
    this.code.assume('gate', implies(this.record?.pending ?? not(ref(this.committed)), gate));
  }

  /** Starts a fragment. The first one opens the call's record. */
  resume(entering: boolean): void {
    const { code, record } = this;
    if (record && entering) {
      code.assume('call record', ...recordsOf(this.layer).map(({ idle }) => idle));
      record.write(code, TRUE, FALSE, this.procedure.inputs.map(ref));
    } else if (record) code.assume('call record', ...record.whileRunning(ref(this.committed)));
    this.assumeGate();
  }

  /** A call that was linearized must return what was recorded for it. */
  closeRecord(): void {
    const { code, record } = this;
    if (!record) return;
    const recorded = and(record.results.map((result, index) => equal(result, ref(this.prophecy[index]))));
    code.branch(record.done, () => code.assign([this.done], [recorded]));
    record.write(code, FALSE, FALSE);
  }

  /** Since the snapshot, none of these variables of the next layer has changed. */
  assertUnchanged(claim: (global: Variable) => Claim, globals: readonly Variable[] = this.visible): void {
    for (const global of globals) this.code.assert(equal(ref(global), this.environment.before(global)), claim(global));
  }

  endFragment(span: Span): void {
    const { code, committed, done } = this;
    const { spec, outputs } = this.procedure;
    const { writes, inputs, reads } = stepOfAction(spec);
    const strayWrite = (global: Variable): Claim => {
      const hide = this.procedure.ownYields
        ? `if \`${global.name}\` belongs to the implementation, hide it: \`{:layer ${global.layers.low},${this.layer.number}}\``
        : global.layers.high === Infinity
          ? `if \`${global.name}\` belongs to the implementation, hide it: \`${global.name}@[${global.layers.low},${this.layer.number}]\``
          : `\`${global.name}\` is hidden above layer ${global.layers.high}; to use it as part of the implementation, write \`${this.procedure.name}@${global.layers.high}\``;
      const fault = spec.implicit
        ? `has no \`refines\`, so it must do nothing, but it changes \`${global.name}\``
        : `changes \`${global.name}\`, and ${spec.name} does not`;
      const claim = this.claim(span, `leaves ${global.name} unchanged`, fault, hide);
      if (!this.procedure.drains) return claim;
      const message = `a buffered store to \`${global.name}\` can drain outside any call, and layer ${this.layer.number + 1} would see that`;
      const parties = [{ span: global.span!, label: 'the variable' }];
      return { ...claim, message, parties, help: `${hide}. Otherwise write it in \`atomic { }\`` };
    };
    this.assertUnchanged(
      strayWrite,
      this.visible.filter((global) => !writes.includes(global)),
    );
    if (spec.implicit) return;

    const { step, stepWithSomeResults } = specificationOf(spec);
    const changed = or([
      FALSE,
      ...this.visible.filter((g) => writes.includes(g)).map((g) => differ(ref(g), this.environment.before(g))),
    ]);
    const stutter = (): void =>
      code.assign([done], [or([ref(done), and([not(ref(committed)), step(this.binding(this.prophecy, true))])])]);
    if (isFalse(changed)) return stutter();
    const commit = (): void => {
      const once = this.record
        ? `a \`linearize\` counts too; to rule that out, carry \`${this.procedure.name}[self].pending\` across the yields`
        : 'only one fragment may change what the specification sees';
      code.assert(
        this.record?.pending ?? not(ref(committed)),
        this.claim(
          span,
          `acts as ${spec.name} at most once`,
          `can change the state of ${spec.name} a second time`,
          once,
        ),
      );
      // The results so far are the likeliest witness.
      const someStep = or([
        stepWithSomeResults(this.binding([])),
        outputs.length > 0 ? step(this.binding(outputs)) : FALSE,
      ]);
      const help = ruleOutStart(this.layer);
      const from = new Map(
        [SELF, ...inputs, ...reads, ...writes].map((variable) => [variable, this.binding([]).before(variable)]),
      );
      code.assert(someStep, {
        ...this.claim(
          span,
          `changes the state only as ${spec.name} does`,
          `does not behave as ${spec.name} in the fragment that ends here`,
          help,
        ),
        contrast: { action: spec, from },
      });
      this.record?.write(code, FALSE, FALSE);
      code.assign([committed, done], [TRUE, step(this.binding(this.prophecy))]);
      code.mark({ span, text: `the fragment acts as ${spec.name}`, values: [], performs: { action: spec, from } });
    };
    code.branch(changed, commit, stutter);
  }

  private resultsAreProphecy(): Expr {
    return and(this.procedure.outputs.map((output, index) => equal(ref(output), ref(this.prophecy[index]))));
  }

  exit(span: Span): void {
    const { spec, outputs } = this.procedure;
    if (spec.implicit) return;
    const results = outputs.length > 0 ? ' with these results' : '';
    const help = `one fragment must do all that ${spec.name} does${outputs.length > 0 ? ', and justify the results' : ''}. Yield formulas carry what is known from one fragment to the next`;
    this.code.assert(implies(this.resultsAreProphecy(), ref(this.done)), {
      ...this.claim(
        span,
        `has acted as ${spec.name} when it returns`,
        `can return without having acted as ${spec.name}${results}`,
        help,
      ),
      shows: [{ heading: 'It returns', values: shown(outputs) }],
    });
  }

  /**
   * Cuts the bookkeeping at the start of an arbitrary iteration of a yielding loop, and returns the check for an iteration
   * that repeats. Unless the invariants speak of `committed`, such an iteration must leave it as it was.
   */
  cut(loop: Loop): () => void {
    const { code, committed, done } = this;
    const { spec } = this.procedure;
    if (spec.implicit) return () => {};
    const was = generated('committed_before_loop', BOOL);
    code.assign([was], [ref(committed)]);
    if (!loop.invariants.some(({ formula }) => readsOf(formula).has(COMMITTED))) {
      const help = `leave the loop at once${loop.plainHead ? '' : ', or say when it has happened: `invariant committed == ...;`'}`;
      const claim = this.claim(
        loop.span,
        'does not repeat this loop once it has committed in it',
        `can act as ${spec.name} in this loop and then repeat it`,
        help,
      );
      return () => code.assert(equal(ref(committed), ref(was)), claim);
    }
    // Without a commit inside the loop, `done` can only have grown, so its old value is a safe estimate.
    const inside = and([ref(committed), not(ref(was))]);
    code.havoc([committed]);
    code.assume('just proved', implies(ref(was), ref(committed)));
    code.branch(inside, () => code.assign([done], [this.resultsAreProphecy()]));
    const help =
      'a loop that goes on after the commit must have the final results in the outputs; or leave the loop at once';
    const claim = this.claim(
      loop.span,
      'has its results when it repeats this loop after committing',
      `repeats this loop after acting as ${spec.name}, without its results`,
      help,
    );
    return () => code.assert(implies(and([inside, this.resultsAreProphecy()]), ref(done)), claim);
  }
}
