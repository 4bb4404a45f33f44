// Places the fewest yields with which the automaton accepts each procedure.
import { controlFlowGraph, type Graph } from '../core/cfg.js';
import { isLinearize } from '../core/helping.js';
import type { Loop, Procedure, Program, Stmt } from '../core/program.js';
import { memoize } from '../core/types.js';
import { callsOf, outerStatements } from '../core/walk.js';
import type { Prover } from '../logic/obligation.js';
import { neverMovesIn } from '../lower/tso/hopeless.js';
import { simulate, type Move } from '../rules/layers/automaton.js';
import { LayerMovers } from '../rules/layers/layer-movers.js';
import { distinctLayers, hasChecker, isAtomicCall, Layer } from '../rules/layers/layer.js';
import { MoverConditions } from '../rules/movers/table.js';
import { movesTo } from '../rules/movers/types.js';
import { hittingSet } from './hitting-set.js';
import type { Plan } from './plan.js';
import type { Site } from './sites.js';
import { mapStatements, type Subject, type Version } from './subject.js';

export interface Placement {
  readonly yields: Plan['yields'];
  /** The loops that must be proved to end, and at which layer. */
  readonly unmeasured: readonly { readonly site: Site; readonly layer: number }[];
}

/** A place that the automaton passes, and the sites at which a yield would make it one. */
interface Opening extends Move {
  readonly sites?: readonly Site[];
}

class Placer {
  private readonly graph: Graph;
  private readonly inside = memoize((loop: Loop) => outerStatements(loop.body));

  constructor(
    procedure: Procedure,
    private readonly movers: LayerMovers,
    private readonly siteOf: (stmt: Stmt) => Site | undefined,
  ) {
    this.graph = controlFlowGraph(procedure.body ?? []);
  }

  /** The site of a yield that is only a possibility. */
  private optional(stmt: Stmt): Site | undefined {
    const site = stmt.kind === 'yield' ? this.siteOf(stmt) : undefined;
    return site?.place === 'yield' ? undefined : site;
  }

  private sitesIn(loop: Loop): Site[] {
    return this.inside(loop).flatMap((stmt) => this.optional(stmt) ?? []);
  }

  yieldsIn(loop: Loop, chosen: ReadonlySet<Site>): boolean {
    return this.inside(loop).some((stmt) =>
      stmt.kind === 'yield'
        ? !this.optional(stmt) || chosen.has(this.optional(stmt)!)
        : stmt.kind !== 'async' && !callsOf(stmt).every(isAtomicCall),
    );
  }

  private movesOf(stmt: Stmt | undefined, chosen: ReadonlySet<Site>): readonly Opening[] {
    const site = stmt && this.optional(stmt);
    if (!site && stmt?.kind !== 'while') return this.movers.movesOf(stmt);
    const [yields, sites] =
      stmt.kind === 'while' ? [this.yieldsIn(stmt, chosen), this.sitesIn(stmt)] : [chosen.has(site!), [site!]];
    return [{ letter: yields ? 'yield' : 'both', span: stmt.span, steps: [], sites }];
  }

  /** Adds to `given`. A loop of `stubborn` has no measure, so it must yield too. */
  async place(
    given: ReadonlySet<Site>,
    stubborn: ReadonlySet<Site>,
    prover: Prover,
  ): Promise<{ added: Site[]; endless: Loop[] }> {
    const helping = this.graph.edges
      .flat()
      .flatMap(({ repeats }) => (repeats && this.inside(repeats).some(isLinearize) ? [repeats] : []));
    const needs = helping.filter((loop) => !this.yieldsIn(loop, given)).map((loop) => this.sitesIn(loop));
    for (;;) {
      const added = hittingSet(needs);
      const chosen = new Set([...given, ...added]);
      const { refused, repeatingAfter } = simulate(this.graph, ({ stmt }) => this.movesOf(stmt, chosen));
      const endless = [...repeatingAfter].filter(
        ([loop]) => loop.measures.length === 0 && !this.yieldsIn(loop, chosen),
      );
      const steps = [...refused, ...endless.map(([, path]) => path)].flat().flatMap((move) => move.steps);
      if (steps.some((step) => !this.movers.isSettled(step))) {
        await this.movers.infer(steps, prover);
        continue;
      }
      const found = [
        ...refused.map(remediesOf),
        ...endless.map(([loop]) => (stubborn.has(this.siteOf(loop)!) ? this.sitesIn(loop) : [])),
      ].filter((sites) => sites.length > 0);
      if (found.length === 0) return { added, endless: endless.map(([loop]) => loop) };
      needs.push(...found);
    }
  }
}

/** A yield helps anywhere after the last step that commits. The latest comes first, so ghost code stays with its step. */
function remediesOf(path: readonly Opening[]): Site[] {
  const before = path.slice(0, -1);
  const since = before.slice(before.findLastIndex(({ letter }) => letter === 'left' || letter === 'atomic') + 1);
  return path.at(-1)!.impossible ? [] : [...new Set(since.reverse().flatMap(({ sites = [] }) => sites))];
}

/** The program with a hint at each free site shows where the sites end up, also in inline procedures. */
function withMarkers(subject: Subject, guards: Plan['guards']): Version | undefined {
  const free = subject.sites.filter(({ place }) => place === 'before' || place === 'end');
  return subject.under({
    guards,
    yields: new Map([...free.map((site) => [site, 'assert@1 true'] as const), ...subject.least.yields]),
    formulas: [],
  });
}

export async function placeYields(
  subject: Subject,
  guards: Plan['guards'],
  stubborn: ReadonlySet<Site>,
  proverFor: (program: Program) => Prover,
): Promise<Placement | undefined> {
  const marked = withMarkers(subject, guards);
  if (!marked) return undefined;
  const siteOf = ({ span }: Stmt): Site | undefined => subject.siteAt(marked, span);
  const program = mapStatements(marked.program, (stmt, { layer }) =>
    stmt.kind === 'hint' && marked.annotated.itemAt(stmt.span)
      ? { kind: 'yield', layers: [{ low: 1, high: layer }], clauses: [], span: stmt.span }
      : stmt,
  );
  const prover = proverFor(program);
  const yields = new Map<Site, string>();
  const unmeasured: Placement['unmeasured'][number][] = [];
  const conditions = new MoverConditions();
  const numbers = distinctLayers(program);
  // A yield of one layer serves all those below it.
  for (const [index, number] of [...numbers.entries()].reverse()) {
    const layer = new Layer(program, number);
    if (!hasChecker(layer)) continue;
    const movers = new LayerMovers(layer, conditions, neverMovesIn(program));
    for (const procedure of layer.program.procedures) {
      const { mover, body = [] } = procedure;
      const loops = outerStatements(body).filter(
        (stmt): stmt is Loop => stmt.kind === 'while' && stmt.measures.length === 0,
      );
      const { added, endless } = mover
        ? { added: [], endless: movesTo(mover, 'left') ? loops : [] }
        : await new Placer(procedure, movers, siteOf).place(new Set(yields.keys()), stubborn, prover);
      const high = Math.min(procedure.layer, (numbers[index + 1] ?? Infinity) - 1);
      for (const site of added)
        yields.set(site, high === procedure.layer ? 'yield' : high === 1 ? 'yield@1' : `yield@[1,${high}]`);
      for (const site of endless.flatMap((loop) => siteOf(loop) ?? [])) unmeasured.push({ site, layer: number });
    }
  }
  return { yields, unmeasured };
}
