// The other threads, as one thread sees them: what it may assume after a yield, and what it owes them before the next.
import { and, differ, equal, generated, implies, nobody, operation, ref } from '../../../core/build.js';
import { localCopy } from '../../../core/flatten.js';
import { globalsOf } from '../../../core/footprint.js';
import { helps } from '../../../core/helping.js';
import {
  disjointFrom,
  domainsOf,
  holdersOf,
  pairwiseDisjoint,
  permissionsOf,
  type Holder,
} from '../../../core/permissions.js';
import {
  SELF,
  type Action,
  type Clause,
  type Domain,
  type Expr,
  type Procedure,
  type Variable,
} from '../../../core/program.js';
import { renaming, substitute, type Substitution } from '../../../core/substitute.js';
import { memoize, setType } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import { invariantsByGlobal, linkedInvariants } from '../../linked-invariants.js';
import type { Layer } from '../layer.js';
import type { Pause } from './claims.js';
import type { CodeWriter } from './code.js';
import { clausesAt } from './grounds.js';
import { assertRespected, reliedOn } from './rely.js';
import { OTHER, yieldPointsOf, type YieldPoint } from './yield-points.js';

const linearGlobals = memoize((layer: Layer) => holdersOf(layer.program.globals));

/** That a waiting thread's clause still holds. */
interface Owed {
  readonly formula: Expr;
  readonly trivialIf: Expr;
  readonly clause: Clause;
  readonly point: YieldPoint;
}

const DUTIES_KEPT = 4;

export class Environment {
  /** The value at the start of the fragment, for each global that the procedure can write. */
  readonly snapshot: Substitution;
  /** The `self`s of arms that run within this procedure's fragments. They never wait at a yield. */
  readonly armSelves: Expr[] = [];
  private readonly copies: Variable[];
  /** The same since the last `linearize`, which splits a fragment for refinement alone. */
  private readonly latest: Variable[];
  private readonly assumed: readonly Clause[];
  private readonly points: readonly YieldPoint[];
  private readonly duties: { readonly parts: readonly object[]; readonly duties: readonly Owed[] }[] = [];
  /** The permissions of this thread and the globals at the start of the fragment. */
  private readonly heldAtStart: ReadonlyMap<Domain, Variable>;

  constructor(
    private readonly layer: Layer,
    private readonly code: CodeWriter,
    private readonly procedure: Procedure,
    readonly written: readonly Variable[],
    mentioned: readonly Variable[],
  ) {
    this.copies = written.map((global) => localCopy(global, `${global.name}_before`));
    this.snapshot = renaming(written.map((global, index) => [global, this.copies[index]]));
    this.latest = helps(procedure) ? written.map((global) => localCopy(global, `${global.name}_latest`)) : this.copies;
    this.points = [...new Set(written.flatMap((global) => yieldPointsOf(layer).get(global) ?? []))];
    const waitedOn = this.points.flatMap(({ clauses }) => clauses.flatMap(({ formula }) => globalsOf(formula)));
    this.assumed = linkedInvariants(layer.program, [...written, ...mentioned, ...waitedOn, ...reliedOn(layer)]);
    const domains = domainsOf(this.points.flatMap((point) => point.holders));
    this.heldAtStart = new Map(
      domains.map((domain) => [domain, generated(`held_${domain.name ?? 'before'}`, setType(domain.permission))]),
    );
  }

  before(global: Variable): Expr {
    return ref(this.latest[this.written.indexOf(global)] ?? global);
  }

  restartRefinement(): void {
    if (this.latest !== this.copies) this.code.assign(this.latest, this.written.map(ref));
  }

  /** No permission has two holders, in any state. */
  assumeDisjoint(holders: readonly Holder[]): void {
    this.code.assume('permissions', ...pairwiseDisjoint([...linearGlobals(this.layer), ...holders]));
  }

  /** Other threads run. Of the globals, only the layer's invariants remain known, or all but the `changed` ones keep their values. */
  preempt(span: Span, pause: Pause, changed?: readonly Variable[]): void {
    this.code.havocGlobals(changed);
    this.code.mark({ kind: 'pause', span, pause, alone: changed !== undefined });
    this.code.assume('invariants', ...this.assumed.map(({ formula }) => formula));
  }

  startFragment(holders: readonly Holder[]): void {
    this.assumeDisjoint(holders);
    this.code.assign(this.copies, this.written.map(ref));
    this.restartRefinement();
    for (const [domain, held] of this.heldAtStart) {
      const sets = [...linearGlobals(this.layer), ...holders]
        .filter((holder) => holder.linear.domain === domain)
        .map(permissionsOf);
      this.code.assign(
        [held],
        [sets.reduce((all, set) => operation('union', held.type, all, set), operation('setOf', held.type))],
      );
    }
  }

  /**
   * The fragment that ends at `span` keeps the invariants, and all that any other thread relies on. It is this procedure's,
   * or that of a child which is one action.
   */
  endFragment(
    end: Span,
    holders: readonly Holder[],
    alone: boolean,
    child?: { readonly action: Action; readonly self: Expr },
  ): void {
    const { layer, code, snapshot } = this;
    const by = child?.action ?? this.procedure;
    for (const clause of new Set(this.written.flatMap((global) => invariantsByGlobal(layer.program).get(global) ?? [])))
      code.assert(clause.formula, { kind: 'invariant kept', span: clause.span, clause, end, by });
    if (alone) return;
    const running = [nobody, child?.self ?? ref(SELF), ...this.armSelves];
    assertRespected(layer, code, { by, end, snapshot, running });
    for (const { formula, trivialIf, clause, point } of this.noninterference(running, holders, !child))
      code.assert(formula, { kind: 'interference', span: clause.span, clause, point, end, by, trivialIf });
  }

  /** Most fragments of a procedure end with the same holders, and so owe the same formulas. */
  private noninterference(threads: readonly Expr[], holders: readonly Holder[], own: boolean): readonly Owed[] {
    const { layer, procedure } = this;
    const parts = [...threads, ...holders.map(({ value }) => value)].map((part) =>
      part.kind === 'variable' ? part.variable : part,
    );
    const known = this.duties.find(
      (entry) => entry.parts.length === parts.length && entry.parts.every((part, index) => part === parts[index]),
    );
    if (known) return known.duties;
    const atStart = [...this.heldAtStart].map(([domain, held]): Holder => ({
      value: ref(held),
      linear: { mode: 'linear', domain },
    }));
    const mine = [...atStart, ...linearGlobals(layer), ...holders];
    const duties = this.points
      .filter((point) => !(own && point.procedure === procedure && procedure === layer.solitude.main))
      .flatMap((point) => {
        const waiting = and([
          ...threads.map((thread) => differ(ref(OTHER), thread)),
          ...point.given,
          ...pairwiseDisjoint(point.holders),
          ...disjointFrom(point.holders, mine),
          ...point.clauses.map(({ formula }) => substitute(formula, this.snapshot)),
        ]);
        return point.clauses.flatMap(({ formula }, index): Owed[] => {
          const exposed = globalsOf(formula).filter((global) => this.snapshot.has(global));
          if (exposed.length === 0) return [];
          const trivialIf = and(exposed.map((global) => equal(ref(global), this.snapshot.get(global)!)));
          return [{ formula: implies(waiting, formula), trivialIf, clause: clausesAt(point)[index], point }];
        });
      });
    this.duties.unshift({ parts, duties });
    this.duties.length = Math.min(this.duties.length, DUTIES_KEPT);
    return duties;
  }
}
