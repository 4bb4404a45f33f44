// Turns a procedure into its checker: yields become checks and havocs, and loops are cut.
import { generated, implies, ref, TRUE } from '../../../core/build.js';
import { footprintOf, isGlobal } from '../../../core/footprint.js';
import { availabilityOf, availableAfter, heldAtEntry, needsPermissionProof } from '../../../core/linearity.js';
import { holdersOf, type Holder } from '../../../core/permissions.js';
import type { Loop, Procedure, Stmt, StmtOf, Target, Variable } from '../../../core/program.js';
import { INT } from '../../../core/types.js';
import { allStatements, outerStatements } from '../../../core/walk.js';
import type { Span } from '../../../source/source.js';
import { isYielding, type Layer } from '../layer.js';
import type { Place } from '../solitude.js';
import { instrumentAsync, instrumentCalls } from './calls.js';
import type { Claim } from './claims.js';
import type { CheckerProcedure } from './code.js';
import { Frame } from './frame.js';
import { instrumentLinearize } from './linearize.js';
import { startWaiting } from './rely.js';

class Instrumenter {
  /** The block that each `continue` leaves. */
  private readonly iterations = new Map<Target, Target>();
  private readonly jumpedTo = new Set<Target>();
  private loopDepth = 0;
  private measureAtEntry?: Variable;

  constructor(private readonly frame: Frame) {}

  run(): CheckerProcedure {
    const { frame } = this;
    const { procedure, code } = frame;
    frame.enter(holdersOf(heldAtEntry(procedure)));
    if (procedure.measures.some(({ trusted }) => !trusted)) {
      this.measureAtEntry = generated('measure', INT);
      code.assign([this.measureAtEntry], [procedure.measures[0].formula]);
    }
    this.statements(procedure.body ?? []);
    this.exit(procedure, procedure.end, holdersOf(availabilityOf(procedure).atEnd));
    return code.finish(procedure.name, frame.layer, procedure);
  }

  private statements(body: readonly Stmt[]): void {
    for (const stmt of body) this.statement(stmt);
  }

  private exit(at: Place, span: Span, holders: readonly Holder[]): void {
    const { frame } = this;
    const { mover, ensures } = frame.procedure;
    if (!mover) frame.suspend(at, span, holders, true);
    frame.assertClauses(ensures, 'ensures', { exit: span });
    if (!mover) frame.refinement?.exit(span);
  }

  private jump(target: Target): void {
    this.jumpedTo.add(target);
    this.frame.code.jump(target);
  }

  private block(target: Target, write: () => void): void {
    this.frame.code.block(target, () => (write(), this.jumpedTo.has(target)));
  }

  private statement(stmt: Stmt): void {
    const { frame } = this;
    const { code } = frame;
    switch (stmt.kind) {
      case 'hint':
        return frame.assertClauses([stmt.clause], 'hint', { keep: true });
      case 'yield':
        frame.suspend(stmt, stmt.span, frame.holdersAt(stmt));
        frame.assertClauses(stmt.clauses, 'yield');
        return frame.resume(
          stmt.span,
          [frame.known(stmt), startWaiting(frame.layer, code)],
          frame.holdersAt(stmt),
          frame.changedAt(stmt),
        );
      case 'if':
        return code.branch(
          stmt.condition,
          () => this.statements(stmt.then),
          () => this.statements(stmt.else),
        );
      case 'block':
        return this.block(stmt.target, () => this.statements(stmt.body));
      case 'while':
        return this.block(stmt.target, () => this.loop(stmt));
      case 'break':
        return this.jump(stmt.target);
      case 'continue':
        return this.jump(this.iterations.get(stmt.target)!);
      case 'return':
        this.exit(stmt, stmt.span, frame.holdersAt(stmt));
        return code.stop();
      case 'call':
      case 'par':
        return instrumentCalls(frame, stmt, this.measureAtEntry);
      case 'async':
        return instrumentAsync(frame, stmt, this.loopDepth > 0);
      case 'linearize':
        return instrumentLinearize(frame, stmt);
      default:
        return this.step(stmt);
    }
  }

  private step(stmt: Stmt): void {
    const { frame } = this;
    const own = new Set(allStatements([stmt]).map(({ span }) => span));
    const claimOf = (assert: StmtOf<'assert'>): Claim =>
      own.has(assert.span)
        ? { kind: 'gate', span: assert.span, assert, keep: true }
        : { kind: 'gate', span: stmt.span, assert, action: 'nested', keep: true };
    frame.code.atomic(stmt, undefined, frame.provesGates ? claimOf : undefined);
    frame.code.mark({ kind: 'step', span: stmt.span, stmt });
    if (!needsPermissionProof(stmt)) return;
    frame.environment.assumeDisjoint(holdersOf(availableAfter(stmt, availabilityOf(frame.procedure).before(stmt))));
  }

  /**
   * The loop is cut at the start of an arbitrary iteration, not at its head. The code after it thus follows either no
   * iteration or a whole last one, and knows all that happened there.
   */
  private loop(loop: Loop): void {
    const { frame } = this;
    const { code, environment } = frame;
    const { span, condition } = loop;
    const yielding = isYielding(loop);
    const holders = frame.holdersAt(loop);
    const invariants = frame.known(loop);
    const inside = new Set(outerStatements(loop.body));
    // A yield-free loop keeps, as an invariant of its own, the `requires` of the children that it has started.
    const spawns = yielding
      ? []
      : [...frame.spawns]
          .filter(([stmt, { requires }]) => inside.has(stmt) && requires.length > 0)
          .map(([, spawn]) => spawn);
    const modified = [...footprintOf(loop.body).writes].filter((variable) => !(yielding && isGlobal(variable)));

    const reachHead = (role: 'loop entry' | 'iteration'): void => {
      if (yielding) frame.suspend(loop, span, holders);
      frame.assertClauses(loop.invariants, role, { keep: !yielding });
      frame.assertSpawns(spawns, 'iteration', span);
    };
    const leaveHead = (): void => {
      if (yielding) frame.resume(span, [invariants, startWaiting(frame.layer, code)], holders, frame.changedAt(loop));
    };

    reachHead('loop entry');
    code.branch(condition, () => {
      code.havoc([...modified, ...spawns.flatMap(({ pending, record }) => [pending, ...record])]);
      if (modified.length > 0) code.mark({ kind: 'iteration', span, variables: modified });
      const assertBookkeeping = yielding ? frame.refinement?.cut(loop) : undefined;
      // The iterations before this one were the thread's own steps, so no rely reaches back to the loop's entry.
      if (yielding)
        frame.resume(span, [invariants], holders, frame.layer.solitude.changedBy(loop), { why: 'iteration' });
      else {
        frame.assume(invariants);
        code.assume(
          'just proved',
          ...spawns.flatMap(({ pending, requires }) => requires.map(({ formula }) => implies(ref(pending), formula))),
        );
        environment.assumeDisjoint(holders);
      }
      code.assume('control', condition ?? TRUE);
      const owed = loop.measures.filter(({ trusted }) => !trusted);
      const measures = owed.map(() => generated('measure', INT));
      code.assign(
        measures,
        owed.map((measure) => frame.formula(measure)),
      );

      const iteration: Target = { name: 'Iteration' };
      this.iterations.set(loop.target, iteration);
      this.loopDepth++;
      this.block(iteration, () => this.statements(loop.body));
      this.loopDepth--;

      reachHead('iteration');
      code.branch(condition, () => {
        assertBookkeeping?.();
        if (measures.length > 0) leaveHead();
        owed.forEach((measure, index) =>
          frame.assertDecrease(ref(measures[index]), frame.formula(measure), measure, span, 'loop'),
        );
        code.stop();
      });
    });
    leaveHead();
  }
}

export function instrument(procedure: Procedure, layer: Layer): CheckerProcedure {
  return new Instrumenter(new Frame(procedure, layer)).run();
}
