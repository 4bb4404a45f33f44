// The bookkeeping which shows that exactly one fragment of a procedure acts as its specification.
import { and, differ, equal, FALSE, generated, implies, isFalse, not, or, ref, TRUE } from '../../../core/build.js';
import { isGlobal, readsOf } from '../../../core/footprint.js';
import { COMMITTED, SELF, type Expr, type Loop, type Procedure, type Variable } from '../../../core/program.js';
import { BOOL } from '../../../core/types.js';
import { stepOfAction } from '../../../logic/action.js';
import type { Span } from '../../../source/source.js';
import type { Layer } from '../layer.js';
import { CallRecord, recordsOf } from './call-record.js';
import type { Claim, RefinementClaim } from './claims.js';
import type { CodeWriter } from './code.js';
import type { Environment } from './environment.js';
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

  private assert(formula: Expr, span: Span, claim: RefinementClaim): void {
    this.code.assert(formula, { ...claim, span, keep: true });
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
    this.assertUnchanged(
      (global) => ({ kind: 'no stray write', span, global, keep: true }),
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
      this.assert(this.record?.pending ?? not(ref(committed)), span, { kind: 'commits once' });
      // The results so far are the likeliest witness.
      const someStep = or([
        stepWithSomeResults(this.binding([])),
        outputs.length > 0 ? step(this.binding(outputs)) : FALSE,
      ]);
      const from = new Map(
        [SELF, ...inputs, ...reads, ...writes].map((variable) => [variable, this.binding([]).before(variable)]),
      );
      this.assert(someStep, span, { kind: 'commit is a step', from });
      this.record?.write(code, FALSE, FALSE);
      code.assign([committed, done], [TRUE, step(this.binding(this.prophecy))]);
      code.mark({ kind: 'commit', span, from });
    };
    code.branch(changed, commit, stutter);
  }

  private resultsAreProphecy(): Expr {
    return and(this.procedure.outputs.map((output, index) => equal(ref(output), ref(this.prophecy[index]))));
  }

  exit(span: Span): void {
    if (!this.procedure.spec.implicit)
      this.assert(implies(this.resultsAreProphecy(), ref(this.done)), span, { kind: 'has committed' });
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
    if (!loop.invariants.some(({ formula }) => readsOf(formula).has(COMMITTED)))
      return () => this.assert(equal(ref(committed), ref(was)), loop.span, { kind: 'no repeat after commit' });
    // Without a commit inside the loop, `done` can only have grown, so its old value is a safe estimate.
    const inside = and([ref(committed), not(ref(was))]);
    code.havoc([committed]);
    code.assume('just proved', implies(ref(was), ref(committed)));
    code.branch(inside, () => code.assign([done], [this.resultsAreProphecy()]));
    return () =>
      this.assert(implies(and([inside, this.resultsAreProphecy()]), ref(done)), loop.span, {
        kind: 'results before repeat',
      });
  }
}
