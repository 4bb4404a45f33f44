// Looks for a counterexample in ever larger worlds. A candidate counts only once the formula has been evaluated on it.
import { INT, memoize, typesWithin } from '../core/types.js';
import { refutation, type Obligation, type Sampler } from '../logic/obligation.js';
import { and, arithmetic, atMost, equal, not } from '../logic/simplify.js';
import { FALSE, integer, integerValue, isBinder, postOrder, TRUE, type Term } from '../logic/term.js';
import { ascending, FilledCells, OpenCells, type Contents, type Filling } from './cells.js';
import { Counterexample } from './counterexample.js';
import { unknownsIn, withDefinitions, type Definition, type Unknown } from './definitions.js';
import { Evaluator } from './evaluator.js';
import { number, upTo } from './values.js';
import { Overwork, World, type Site } from './world.js';

const SIZES = [2, 3, 4, 6, 9, 16];
/** A glance stops after this size. */
const GLANCE = 4;
// In the solver's steps, and in the evaluator's.
const BUDGET = 2_000_000;
const WORK = 400_000;
const WORK_PER_TERM = 50;
const TERMS_TRIED = 10;
const FAR = 1000n;

export interface Refutation {
  readonly counterexample?: Counterexample;
  /** The quantifiers that the candidates broke, or that could not be evaluated. */
  readonly doubted: readonly Term[];
}

/** The formula of one world, and what the solver made of it. */
interface Trial {
  readonly world: World;
  readonly cells: OpenCells;
  readonly formula: Term;
}

interface Candidate {
  readonly trial: Trial;
  readonly contents: Contents;
  valueOf(term: Term): Term;
}

const around = (values: readonly bigint[]): bigint[] =>
  ascending(values.flatMap((value) => [value - 1n, value, value + 1n]));

/** An axiom that shares no function and no opaque type with the rest holds in a model of its own. */
function axiomsFor(formula: Term, axioms: readonly Term[]): Term[] {
  const topicsOf = (term: Term): unknown[] => [
    ...unknownsIn(term),
    ...[...typesWithin(postOrder([term]).map(({ type }) => type))].filter(({ kind }) => kind === 'opaque'),
  ];
  const [topics, left] = [new Set(topicsOf(formula)), new Map(axioms.map((axiom) => [axiom, topicsOf(axiom)]))];
  for (let size = Infinity; left.size < size;) {
    size = left.size;
    for (const [axiom, own] of left)
      if (own.some((topic) => topics.has(topic)) && left.delete(axiom)) own.forEach((topic) => topics.add(topic));
  }
  return axioms.filter((axiom) => !left.has(axiom));
}

class Search {
  private readonly definitions: ReadonlyMap<Unknown, Definition>;
  private readonly formula: Term;
  private readonly terms: readonly Term[];
  private readonly doubted = new Set<Term>();
  private readonly sizes = new Map<number, Promise<Counterexample | 'larger' | undefined>>();

  constructor(
    refuted: Term,
    private readonly sampler: Sampler,
    private readonly label: string,
  ) {
    const { definitions, rest } = withDefinitions([...axiomsFor(refuted, sampler.axioms), refuted]);
    this.definitions = definitions;
    this.formula = and(rest);
    this.terms = postOrder([this.formula, ...[...definitions.values()].map(({ body }) => body)]);
  }

  async upTo(largest: number): Promise<Refutation> {
    let found: Counterexample | 'larger' | undefined = 'larger';
    for (const size of SIZES) {
      if (size > largest || found !== 'larger') break;
      if (!this.sizes.has(size)) this.sizes.set(size, this.within(size).catch(overworked));
      found = await this.sizes.get(size);
    }
    return { counterexample: found === 'larger' ? undefined : found, doubted: [...this.doubted] };
  }

  private async within(size: number): Promise<Counterexample | 'larger' | undefined> {
    const window = upTo(size + 5).map((index) => BigInt(index - 2));
    const trial = this.trial(size, window);
    const again = trial.world.tight || trial.cells.sampled ? 'larger' : undefined;
    // Small numbers are easier to read, and the quantifiers have been tried at them.
    const least = await this.ask(trial, [0, size]);
    const plain = typeof least === 'string' ? undefined : await this.checked(least, window);
    if (plain) return plain;
    const first = trial.cells.numbers.size > 0 ? await this.ask(trial) : least;
    if (typeof first === 'string') return first === 'none' && trial.world.tight ? 'larger' : undefined;
    const small = await this.ask(trial, trial.cells.sampled ? [-1, size] : [-9, 9]);
    const found =
      (typeof small !== 'string' && (await this.checked(small, window))) || (await this.checked(first, window));
    if (found || !trial.cells.sampled) return found || again;

    // The numbers are large, so the quantifiers are also tried at the formula's own terms, and then at their values.
    const second = await this.ask(this.trial(size, window, this.integerTerms()));
    if (typeof second === 'string') return second === 'none' ? again : undefined;
    const scalars = [...second.trial.cells.numbers].filter(({ args }) => args.length === 0);
    const literals = this.terms.flatMap((term) => integerValue(term) ?? []).slice(-TERMS_TRIED);
    const points = ascending([
      ...window,
      ...around([...literals, ...scalars.map((cell) => integerValue(second.valueOf(cell))!)]),
    ]);
    const last = (await this.checked(second, points)) ?? (await this.ask(this.trial(size, points, [], second)));
    return (
      (last instanceof Counterexample ? last : typeof last !== 'string' && (await this.checked(last, points))) || again
    );
  }

  /** The latest indexes, and the bounds within quantifiers with their neighbours. */
  private integerTerms(): Term[] {
    const plain = (terms: readonly Term[]): Term[] =>
      [...new Set(terms.filter((term) => term.type === INT && term.loose === 0 && term.height === 0).reverse())].slice(
        0,
        TERMS_TRIED,
      );
    const keys = this.terms.flatMap(({ head: { op }, args }) =>
      ['select', 'store', 'nth'].includes(op) ? args[1] : op === 'apply' ? args : [],
    );
    const bounds = plain(this.terms.flatMap(({ loose, args }) => (loose > 0 ? args : [])));
    return [
      ...plain(keys),
      ...bounds.flatMap((bound) => [-1, 0, 1].map((step) => arithmetic('add', bound, number(step)))),
    ];
  }

  private get work(): number {
    return WORK + WORK_PER_TERM * this.terms.length;
  }

  /** With `like`, the plain numbers keep the values that they have there. */
  private trial(size: number, points: readonly bigint[], terms: readonly Term[] = [], like?: Candidate): Trial {
    const cells = new OpenCells();
    const world = new World(size, cells, this.work, like?.trial.world.sites);
    const evaluator = new Evaluator(world, this.definitions, points.map(integer));
    cells.instances = () => [
      ...new Set([...points.map(integer), ...terms.map((term) => evaluator.valueOf(term) as Term)]),
    ];
    const truth = evaluator.truthOf(this.formula);
    const kept = [...(like?.contents ?? [])].flatMap(([site, { value }]) =>
      value?.type === INT ? [equal(cells.cell({ site, indexes: [] }, INT), value)] : [],
    );
    return { world, cells, formula: and([truth, ...cells.ranges, ...kept]) };
  }

  private async ask(
    trial: Trial,
    range?: readonly [low: number, high: number],
  ): Promise<Candidate | 'none' | 'unknown'> {
    const { probes, numbers } = trial.cells;
    const bounds = and(
      range ? [...numbers].flatMap((cell) => [atMost(number(range[0]), cell), atMost(cell, number(range[1]))]) : [],
    );
    const values = await this.sampler.sample(and([trial.formula, bounds]), probes, BUDGET, this.label);
    if (typeof values === 'string') return values;
    const known = new Map(probes.map((probe, index) => [probe, values[index]]));
    const valueOf = (term: Term): Term => known.get(term) ?? term;
    return { trial, valueOf, contents: trial.cells.filled(valueOf) };
  }

  private async checked({ trial, contents }: Candidate, tried: readonly bigint[]): Promise<Counterexample | undefined> {
    const { size, sites } = trial.world;
    const met = [...contents.values()].flatMap(({ next, value }) => [
      ...next.keys(),
      (value && integerValue(value)) ?? 0n,
    ]);
    const near = ascending([...tried, ...(trial.cells.sampled ? around(met) : met)]);
    const points = [near[0] - FAR, ...near, near.at(-1)! + FAR].map(integer);
    const evaluator = (filling: (site: Site) => Filling, instances?: readonly Term[]): Evaluator =>
      new Evaluator(
        new World(size, new FilledCells(contents, filling, instances), 4 * this.work, sites),
        this.definitions,
        points,
      );
    const quantifiers = this.terms.filter((term) => isBinder(term) && term.loose === 0 && term.head.op !== 'lambda');
    const rising = new Set<unknown>();
    const fillings: ((site: Site) => Filling)[] = [
      () => 'zero',
      () => 'level',
      ({ owner }) => (rising.has(owner) ? 'rising' : 'level'),
    ];
    for (const filling of fillings) {
      if (filling === fillings[2] && rising.size === 0) break;
      const [exact, sampled] = [evaluator(filling), evaluator(filling, points)];
      const truth =
        trial.cells.sampled && sampled.truthOf(this.formula) === FALSE ? FALSE : exact.truthOf(this.formula);
      const holds =
        truth === TRUE ||
        (truth !== FALSE && (await this.sampler.sample(not(truth), [], BUDGET, this.label)) === 'none');
      if (holds) return new Counterexample(sampled, this.terms);
      if (filling !== fillings[1]) continue;
      const asked = evaluator(filling, tried.map(integer));
      const broken = quantifiers.filter((one) => sampled.truthOf(one) !== asked.truthOf(one));
      for (const unknown of unknownsIn(...broken)) rising.add(unknown);
      const open = (): Term[] => quantifiers.filter((one) => exact.truthOf(one).head.op !== 'literal');
      for (const quantifier of broken.length > 0 ? broken : open()) this.doubted.add(quantifier);
    }
    return undefined;
  }
}

function overworked(error: unknown): undefined {
  if (error instanceof Overwork) return undefined;
  throw error;
}

const searches = memoize((_sampler: Sampler) => new WeakMap<Term, Search>());

/** A second call goes on where the first stopped. */
export function refute(
  obligation: Obligation,
  sampler: Sampler,
  label: string,
  effort: 'glance' | 'full' = 'full',
): Promise<Refutation> {
  const [formula, known] = [refutation(obligation), searches(sampler)];
  if (!known.has(formula)) known.set(formula, new Search(formula, sampler, `values for ${label}`));
  return known.get(formula)!.upTo(effort === 'glance' ? GLANCE : Infinity);
}
