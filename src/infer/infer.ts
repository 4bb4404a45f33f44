// Proposes the annotations that a layered proof lacks. Nothing here is trusted: the result goes to the ordinary checker.
import type { Program, Stmt } from '../core/program.js';
import { outerStatements } from '../core/walk.js';
import type * as ast from '../front/lam/syntax/ast.js';
import type { Prover } from '../logic/obligation.js';
import { checkerOf } from '../rules/layers/checker/checker.js';
import { conditionsOf } from '../rules/layers/checker/conditions.js';
import { distinctLayers, hasChecker, Layer } from '../rules/layers/layer.js';
import type { Theory } from '../solver/theory.js';
import { Candidates } from './candidates.js';
import { checksOf, type Check } from './checks.js';
import { gainsOf, partsOf } from './focus.js';
import { proposeGuards } from './guards.js';
import { solveHorn } from './horn.js';
import { survivors } from './houdini.js';
import { Oracle, type Ask } from './oracle.js';
import type { Formula, Plan } from './plan.js';
import { pruned } from './prune.js';
import type { Site } from './sites.js';
import type { Subject, Version } from './subject.js';
import { placeYields } from './yields.js';

/** Each version of the program has symbols of its own, and so axioms of its own. */
export interface Solvers {
  readonly ask: Ask;
  theoryOf(program: Program): Theory;
  proverFor(program: Program): Prover;
  progress(activity: string): void;
  /** Is given all that has been found, each time that changes. */
  found?(plan: Plan): void;
}

interface Attempt {
  readonly plan: Plan;
  readonly proved: boolean;
}

/** Each takes longer than the one before, and is tried only if that fails. */
const EFFORTS = ['plain', 'rich', 'horn'] as const;

function withOneMeasureEach(
  found: ReadonlySet<Formula>,
  loops: ReadonlySet<Site>,
): { kept: Set<Formula>; measures: number } {
  const all = [...found];
  const measures = [...loops].flatMap((site) => all.find((formula) => formula.measure && formula.site === site) ?? []);
  return {
    kept: new Set(all.filter((formula) => !formula.measure || measures.includes(formula))),
    measures: measures.length,
  };
}

class Inference {
  constructor(
    private readonly subject: Subject,
    private readonly solvers: Solvers,
    /** The only procedures to annotate. */
    private readonly focus?: ReadonlySet<ast.ProcDecl>,
  ) {}

  private isInFocus(site: Site | undefined): boolean {
    return !this.focus || (site !== undefined && this.focus.has(site.procedure));
  }

  private async candidatesFor(
    bare: Version,
    layer: Layer,
    effort: (typeof EFFORTS)[number],
    unmeasured: ReadonlySet<Site>,
  ): Promise<Formula[] | undefined> {
    const siteOf = ({ span }: Stmt): Site | undefined => this.subject.siteAt(bare, span);
    const candidates = new Candidates(layer, siteOf, effort === 'rich', unmeasured);
    if (effort !== 'horn') return candidates.all;
    const found = await solveHorn(bare.program, layer.number, this.solvers.ask);
    candidates.add(
      found.flatMap(({ site, formula }) => (site ? [] : [formula])),
      undefined,
      undefined,
      Infinity,
    );
    for (const procedure of layer.program.procedures) {
      for (const stmt of outerStatements(procedure.body ?? []).filter(
        ({ kind }) => kind === 'yield' || kind === 'while',
      ))
        candidates.add(
          found.flatMap(({ site, formula }) => (site === stmt.span ? [formula] : [])),
          stmt,
          procedure,
          Infinity,
        );
    }
    return found.length > 0 ? candidates.all : undefined;
  }

  /** If nothing proves the layer, the formulas are the most that could be found. */
  private async formulasFor(
    bare: Version,
    layer: Layer,
    unmeasured: ReadonlySet<Site>,
    onFound: (formulas: readonly Formula[]) => void,
  ): Promise<{ formulas: readonly Formula[]; proved: boolean }> {
    const { subject, solvers } = this;
    const { number } = layer;
    let formulas: readonly Formula[] = [];
    const owed = [...checkerOf(layer)].flatMap(conditionsOf);
    if (unmeasured.size === 0 && (await solvers.proverFor(bare.program).proveAll(owed)).status === 'proved')
      return { formulas, proved: true };
    for (const effort of EFFORTS) {
      const candidates = await this.candidatesFor(bare, layer, effort, unmeasured);
      const version = candidates && subject.under({ ...bare.plan, formulas: candidates });
      if (!version) continue;
      const oracle = new Oracle(solvers.theoryOf(version.program), solvers.ask);
      const found = await survivors(version, number, oracle, (left) =>
        solvers.progress(`layer ${number}: ${left} candidates`),
      );
      const { kept, measures } = withOneMeasureEach(found, unmeasured);
      if (kept.size > 0) onFound([...kept]);
      const goals = checksOf(version, number, { kept }).filter(({ formula }) => !formula);
      if ((await oracle.allHold(goals)) && measures === unmeasured.size) {
        solvers.progress(`layer ${number}: pruning ${kept.size} formulas`);
        return { formulas: await pruned(version, number, kept, oracle), proved: true };
      }
      if (effort === 'plain') formulas = [...kept];
    }
    return { formulas, proved: false };
  }

  /** The fewest formulas that mend the most of what the procedures in focus owe. */
  private async formulasInFocus(
    bare: Version,
    layer: Layer,
    unmeasured: ReadonlySet<Site>,
  ): Promise<{ formulas: readonly Formula[]; proved: boolean }> {
    const { subject, solvers } = this;
    const { number } = layer;
    const owners = new Set(
      layer.program.procedures
        .filter(({ body = [] }) => outerStatements(body).some(({ span }) => this.isInFocus(subject.siteAt(bare, span))))
        .map(({ name }) => name),
    );
    const isOwn = ({ owner, waiting }: Check): boolean => owners.has(owner) || owners.has(waiting ?? '');
    const owed = checksOf(bare, number, { kept: new Set() }).filter(isOwn);
    if (unmeasured.size === 0 && (await new Oracle(solvers.theoryOf(bare.program), solvers.ask).allHold(owed)))
      return { formulas: [], proved: true };
    let best = { formulas: [] as readonly Formula[], score: 0 };
    for (const effort of EFFORTS) {
      const all = await this.candidatesFor(bare, layer, effort, unmeasured);
      const version = all && subject.under({ ...bare.plan, formulas: all.filter(({ site }) => this.isInFocus(site)) });
      if (!version) continue;
      const oracle = new Oracle(solvers.theoryOf(version.program), solvers.ask);
      const { kept, measures } = withOneMeasureEach(await survivors(version, number, oracle, () => {}), unmeasured);
      const { mended, complete } = await gainsOf(version, number, kept, isOwn, oracle);
      const score = mended.size + measures;
      if (score > best.score)
        best = { formulas: await pruned({ ...version, goals: mended }, number, kept, oracle), score };
      if (complete && measures === unmeasured.size) return { formulas: best.formulas, proved: true };
    }
    return { formulas: best.formulas, proved: false };
  }

  /** A loop for which no measure is found gets a yield instead. */
  async attempt(
    guards: Plan['guards'],
    fewerThan = Infinity,
    stubborn: ReadonlySet<Site> = new Set(),
  ): Promise<Attempt | undefined> {
    const { subject, solvers } = this;
    solvers.progress('placing yields');
    const everywhere = await placeYields(subject, guards, stubborn, solvers.proverFor);
    const placement = everywhere && {
      yields: new Map([...everywhere.yields].filter(([site]) => this.isInFocus(site))),
      unmeasured: everywhere.unmeasured.filter(({ site }) => this.isInFocus(site)),
    };
    const bare =
      placement &&
      placement.yields.size < fewerThan &&
      subject.under({ guards, yields: placement.yields, formulas: [] });
    if (!bare) return undefined;
    const formulas: Formula[] = [];
    let proved = true;
    const onFound = (more: readonly Formula[]): void =>
      solvers.found?.({ ...bare.plan, formulas: [...formulas, ...more] });
    onFound([]);
    for (const layer of distinctLayers(bare.program)
      .map((number) => new Layer(bare.program, number))
      .filter(hasChecker)) {
      const unmeasured = placement.unmeasured.filter((loop) => loop.layer === layer.number).map(({ site }) => site);
      const found = await (this.focus
        ? this.formulasInFocus(bare, layer, new Set(unmeasured))
        : this.formulasFor(bare, layer, new Set(unmeasured), onFound));
      formulas.push(...found.formulas);
      proved &&= found.proved;
      onFound([]);
    }
    const unending = placement.unmeasured
      .map(({ site }) => site)
      .filter((site) => !stubborn.has(site) && !formulas.some((formula) => formula.measure && formula.site === site));
    if (unending.length > 0) return this.attempt(guards, fewerThan, new Set([...stubborn, ...unending]));
    return { plan: { ...bare.plan, formulas }, proved };
  }

  guardsFor(program: Program): Map<ast.Decl, string> {
    return new Map(
      proposeGuards(program).flatMap(({ global, guard }) => {
        const decl = this.subject.declarations.find(
          (one) => one.kind === 'var' && one.variables.length === 1 && one.variables[0].name.text === global.name,
        );
        return decl ? [[decl, guard] as const] : [];
      }),
    );
  }
}

/** Yields and formulas for one procedure. Each formula holds, and helps to mend something. */
export async function planForProcedure(
  subject: Subject,
  procedure: ast.ProcDecl,
  solvers: Solvers,
): Promise<Plan | undefined> {
  return (await new Inference(subject, solvers, partsOf(subject, procedure)).attempt(new Map()))?.plan;
}

/** The plans that may prove the program, best first. The last is all that could be found. */
export async function* plansFor(subject: Subject, program: Program, solvers: Solvers): AsyncGenerator<Attempt> {
  const inference = new Inference(subject, solvers);
  const guards = inference.guardsFor(program);
  if (guards.size > 0) {
    // A guard is worth proposing if it saves a yield.
    const without = await placeYields(subject, new Map(), new Set(), solvers.proverFor);
    const guarded = await inference.attempt(guards, without?.yields.size);
    if (guarded?.proved) yield guarded;
  }
  const plain = await inference.attempt(new Map());
  if (plain) yield plain;
}
