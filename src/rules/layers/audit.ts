// Guards against a fault in Laminar: whatever a checker program assumes after a yield has been kept by every fragment that
// could falsify it. It finds the fragments, and what they write, from the program alone.
import { conjunctsOf } from '../../core/build.js';
import { localCopy } from '../../core/flatten.js';
import { globalsOf, globalsWritten, readsOf } from '../../core/footprint.js';
import { availabilityOf, heldAtEntry, heldAtExit } from '../../core/linearity.js';
import {
  isMain,
  type Call,
  type Clause,
  type Expr,
  type Procedure,
  type Stmt,
  type Variable,
} from '../../core/program.js';
import { renaming, substitute } from '../../core/substitute.js';
import { memoize } from '../../core/types.js';
import { allStatements, bodiesOf, callsOf, outerStatements } from '../../core/walk.js';
import type { Term } from '../../logic/term.js';
import { arbitrary, translate } from '../../logic/translate.js';
import { lineOf, type Span } from '../../source/source.js';
import type { Claim } from './checker/claims.js';
import type { CheckerProcedure } from './checker/code.js';
import { clausesAt, type Annotated } from './checker/grounds.js';
import { Layer } from './layer.js';

/** Where some of a procedure's fragments end, and the globals that they can write. */
interface Ending {
  readonly span: Span;
  readonly writes: readonly Variable[];
  /** The fragment is that of a child which is one action. */
  readonly child?: boolean;
  /** No other thread exists, so only the invariants are owed. */
  readonly alone?: boolean;
}

const waitsFor = ({ callee }: Call): boolean => callee.kind === 'procedure' && !callee.mover;

function pauses(stmt: Stmt): boolean {
  if (stmt.kind === 'while') return stmt.body.some(pauses);
  return (
    stmt.kind === 'yield' ||
    (stmt.kind !== 'async' && callsOf(stmt).some(waitsFor)) ||
    bodiesOf(stmt).flat().some(pauses)
  );
}

function endingsOf(procedure: Procedure, layer: Layer): Ending[] {
  const { body = [], mover, end, calls } = procedure;
  const writes = [...globalsWritten(body), ...(calls && layer.refines && layer.disappears(procedure) ? [calls] : [])];
  const inner = outerStatements(body).flatMap((stmt): Ending[] => {
    const { kind, span } = stmt;
    if (kind === 'async' && stmt.call.callee.kind === 'action')
      return [{ span: stmt.call.span, writes: globalsWritten(stmt.call.callee.body), child: true }];
    // A loop's head is reached from before it, and from the end of an iteration.
    const times =
      kind === 'return'
        ? Number(!mover)
        : kind === 'if' || kind === 'block' || !pauses(stmt)
          ? 0
          : kind === 'while'
            ? 2
            : 1;
    return Array.from({ length: times }, () => ({ span, writes, alone: layer.solitude.has(stmt) }));
  });
  return mover ? inner : [...inner, { span: end, writes, alone: layer.solitude.has(procedure) }];
}

/** A formula that must be kept. `key` is the same for two of them if a check of one is a check of the other. */
interface Debt {
  readonly key: unknown;
  readonly clause: Clause;
  /** The globals by which another thread can falsify it. */
  readonly reads: readonly Variable[];
  readonly procedure?: Procedure;
}

class Audit {
  private readonly state = arbitrary();
  private readonly terms = new Set<Term>();
  private readonly olds = memoize((global: Variable) => localCopy(global));
  private readonly called: ReadonlySet<object>;

  constructor(private readonly layer: Layer) {
    const calls = layer.program.procedures.flatMap(({ body = [] }) => outerStatements(body).flatMap(callsOf));
    this.called = new Set(calls.map(({ callee }) => callee));
  }

  private runsOnce(procedure: Procedure): boolean {
    return isMain(procedure) && !procedure.exported && !this.called.has(procedure);
  }

  /** Why no other thread runs while this one is at the place. */
  private excuse({ procedure, at }: Annotated): string | undefined {
    const { conventions } = this.layer;
    if (procedure.mover) return 'a mover procedure runs within one fragment';
    if (this.layer.solitude.has(typeof at === 'string' ? procedure : at)) return 'no other thread exists';
    if (typeof at !== 'string')
      return at.kind === 'while' && !(conventions.yieldsAtLoopHeads && pauses(at))
        ? 'the head of this loop is no yield'
        : undefined;
    if (!conventions.yieldsAtBoundaries) return 'its entry and exit are no yields';
    const clients = this.layer.program.procedures.some(({ exported, idleAtStart }) => exported && !idleAtStart);
    return at === 'requires' && this.runsOnce(procedure) && !clients ? 'nothing runs before it starts' : undefined;
  }

  /** In a procedure, `old` names a state that is past. */
  private withoutOld({ formula }: Clause): Expr {
    return substitute(formula, new Map(), renaming(globalsOf(formula).map((global) => [global, this.olds(global)])));
  }

  /** What a thread knows and holds at the place, by the identity of terms. The terms are kept, so their ids last. */
  private readonly meaningOf = memoize((procedure: Procedure) => {
    const known = new Map<Annotated['at'], string>();
    return (at: Annotated['at']): string => {
      if (known.has(at)) return known.get(at)!;
      const held =
        at === 'requires'
          ? heldAtEntry(procedure)
          : at === 'ensures'
            ? heldAtExit(procedure)
            : availabilityOf(procedure).before(at);
      const formulas = clausesAt({ procedure, at }).map((clause) => this.withoutOld(clause));
      // Simplification can drop a global that the formula reads.
      const parts = formulas.map((formula) => [translate(formula, this.state), ...globalsOf(formula).map(this.state)]);
      const [holding, ...said] = [[...held].map(this.state), ...parts].map((list) =>
        list.map((term) => (this.terms.add(term), term.id)),
      );
      // Everywhere but at the entry, a thread also knows what was required of its inputs.
      const given =
        at !== 'requires' &&
        procedure.requires.flatMap(({ formula }) => conjunctsOf(formula)).some((part) => globalsOf(part).length === 0);
      return known
        .set(at, `${this.layer.program.procedures.indexOf(procedure)} ${said.join(';')} ${holding.sort()} ${given}`)
        .get(at)!;
    };
  });

  private keyOf(clause: Clause, place?: Annotated): unknown {
    return place ? `${this.meaningOf(place.procedure)(place.at)} ${clausesAt(place).indexOf(clause)}` : clause;
  }

  /** By the globals that they read. */
  debts(checkers: readonly CheckerProcedure[]): Map<Variable, Debt[]> {
    const { invariants, relies } = this.layer.program;
    const debts = new Map<unknown, Debt>();
    for (const ground of new Set(checkers.flatMap(({ grounds }) => [...grounds]))) {
      const place = typeof ground === 'string' ? undefined : ground;
      const clauses = place
        ? this.excuse(place)
          ? []
          : clausesAt(place)
        : ground === 'invariants'
          ? invariants
          : ground === 'relies'
            ? relies
            : [];
      for (const clause of clauses) {
        const reads = globalsOf(place ? this.withoutOld(clause) : clause.formula);
        const key = reads.length > 0 && this.keyOf(clause, place);
        if (key) debts.set(key, { key, clause, reads, procedure: place?.procedure });
      }
    }
    const index = new Map<Variable, Debt[]>();
    for (const debt of debts.values())
      for (const global of debt.reads) if (!index.get(global)?.push(debt)) index.set(global, [debt]);
    return index;
  }

  settle(
    procedure: Procedure,
    { body, claims }: CheckerProcedure,
    debts: ReadonlyMap<Variable, readonly Debt[]>,
  ): void {
    const payments = new Map<Span, Map<unknown, Claim[]>>();
    for (const stmt of allStatements(body)) {
      const claim = claims.get(stmt);
      if (!claim || !('end' in claim)) continue;
      const { end, clause } = claim;
      const place = claim.kind === 'interference' ? claim.point : undefined;
      const [atEnd, key] = [payments.get(end) ?? payments.set(end, new Map()).get(end)!, this.keyOf(clause, place)];
      if (!atEnd.get(key)?.push(claim)) atEnd.set(key, [claim]);
    }
    for (const { span, writes, child, alone } of endingsOf(procedure, this.layer)) {
      for (const debt of new Set(writes.flatMap((global) => debts.get(global) ?? []))) {
        if (alone && !this.layer.program.invariants.includes(debt.clause)) continue;
        // The one thread that runs it does not wait while it runs.
        if (!child && debt.procedure === procedure && this.runsOnce(procedure)) continue;
        const claim = payments.get(span)?.get(debt.key)?.pop();
        const exposed = debt.reads.filter((global) => writes.includes(global));
        // A check may be left out only where none of these has changed.
        if (claim && exposed.every((global) => !claim.trivialIf || readsOf(claim.trivialIf).has(global))) continue;
        const [formula, end] = [debt.clause.span, span].map((at) => `${at.file.path}:${lineOf(at)}`);
        throw new Error(
          `at layer ${this.layer.number}, ${formula} is assumed, and not checked against the fragment that ends at ${end}`,
        );
      }
    }
  }
}

export function auditInterference(layer: Layer, checkers: readonly CheckerProcedure[]): void {
  const audit = new Audit(layer);
  const debts = audit.debts(checkers);
  const bySource = new Map(checkers.map((checker) => [checker.source, checker]));
  for (const procedure of layer.program.procedures)
    if (procedure.body) audit.settle(procedure, bySource.get(procedure)!, debts);
}
