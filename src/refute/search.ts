// Looks for a counterexample in ever larger worlds. A candidate counts only once the formula has been evaluated on it.
import { INT, THREAD, typesWithin, type Type } from '../core/types.js';
import type { Sampler } from '../logic/obligation.js';
import { and, arithmetic, equal, not } from '../logic/simplify.js';
import { FALSE, integer, integerValue, isBinder, postOrder, TRUE, type Term } from '../logic/term.js';
import { numeral } from '../logic/words.js';
import type { Effort } from '../solver/decide.js';
import { ascending, FilledCells, OpenCells, type Contents, type Filling } from './cells.js';
import { Counterexample } from './counterexample.js';
import { unknownsIn, withDefinitions, type Definition, type Unknown } from './definitions.js';
import { Evaluator } from './evaluator.js';
import { recursiveCallee, termsBehind } from './recursion.js';
import type { Guess } from './shortcuts.js';
import { number, remembering, upTo, type Data, type Value } from './values.js';
import { Overwork, World, type Site } from './world.js';

const SIZES = [2, 3, 4, 6, 9, 16];
const MAX_SIZE = 260;
/** A glance stops after this size, and tries only small numbers. */
const GLANCE = 4;
// In the solver's steps, and in the evaluator's.
const BUDGET = 2_000_000;
/** What evaluation leaves open is small, so the solver settles it at once or not at all. */
const RESIDUE_BUDGET = 100_000;
const WORK = 200_000;
const WORK_PER_TERM = 50;
const TERMS_TRIED = 10;
const FAR = 1000n;

export interface Refutation {
  readonly counterexample?: Counterexample;
  /** The quantifiers that the candidates broke, or that could not be evaluated. */
  readonly doubted: readonly Term[];
}

interface Plan {
  readonly size: number;
  /** Quantifiers over the integers are tried at these, and at the values of the `terms`. */
  readonly points: readonly bigint[];
  readonly terms?: readonly Term[];
  readonly bounds?: readonly [low: number, high: number];
  /** The plain numbers keep the values that they have there. */
  readonly like?: Candidate;
}

/** The formula in one world. */
interface Trial {
  readonly world: World;
  readonly cells: OpenCells;
  readonly points: readonly bigint[];
  readonly formula: Term;
}

/** `larger`: a larger world may have a counterexample. */
type Finding = Counterexample | 'larger' | undefined;

interface Candidate {
  readonly trial: Trial;
  readonly contents: Contents;
}

const between = (low: number, high: number): bigint[] => upTo(high - low + 1).map((step) => BigInt(low + step));
const around = (values: readonly bigint[]): bigint[] =>
  ascending(values.flatMap((value) => [value - 1n, value, value + 1n]));

/** The value, and those of its type that it is built from. */
function withParts(value: Value, type: Type): Value[] {
  const parts = (type.kind === 'datatype' ? type.constructors : []).flatMap(({ fields }, position) =>
    ((value as Data).fields(position) ?? []).filter((_, at) => fields[at].type === type),
  );
  return [value, ...parts.flatMap((part) => withParts(part, type))];
}

/** An axiom that shares no function and no opaque type with the rest holds in a model of its own. */
function axiomsFor(formula: Term, axioms: readonly Term[]): Term[] {
  const topicsOf = (term: Term): unknown[] => [
    ...unknownsIn(term),
    ...[...typesWithin(termsBehind([term]).map(({ type }) => type))].filter(({ kind }) => kind === 'opaque'),
  ];
  const [topics, left] = [new Set(topicsOf(formula)), new Map(axioms.map((axiom) => [axiom, topicsOf(axiom)]))];
  for (let size = Infinity; left.size < size;) {
    size = left.size;
    for (const [axiom, own] of left)
      if (own.some((topic) => topics.has(topic)) && left.delete(axiom)) own.forEach((topic) => topics.add(topic));
  }
  return axioms.filter((axiom) => !left.has(axiom));
}

export class Search {
  private readonly definitions: ReadonlyMap<Unknown, Definition>;
  private readonly formula: Term;
  readonly terms: readonly Term[];
  private readonly doubted = new Set<Term>();
  /** A constant such as `null` takes up one value. */
  private readonly least: number;
  private readonly plainly = remembering((size: number) => this.withSmallNumbers(size).catch(overworked));
  private readonly thoroughly = remembering((size: number) => this.within(size).catch(overworked));

  constructor(
    refuted: Term,
    private readonly sampler: Sampler,
    private readonly label: string,
    guess: Guess = new Map(),
  ) {
    const { definitions, rest } = withDefinitions([...axiomsFor(refuted, sampler.axioms), refuted]);
    for (const [variable, body] of guess)
      if (!definitions.has(variable)) definitions.set(variable, { parameters: [], body });
    this.definitions = definitions;
    this.formula = and(rest);
    this.terms = termsBehind([this.formula, ...[...definitions.values()].map(({ body }) => body)]);
    const named = this.terms.some(
      ({ head, args, type }) => head.op === 'apply' && args.length === 0 && type.kind === 'opaque' && type !== THREAD,
    );
    this.least = named ? 3 : 2;
  }

  /** The least worlds with small numbers go first: they are the easiest to read, and to find. */
  async run(effort: Effort): Promise<Refutation> {
    // A claim such as `len(s) <= 100` needs a world as large as its literal.
    const literals = this.terms
      .map((term) => Number((term.type === INT && integerValue(term)) || 0) + 2)
      .filter((size) => size <= MAX_SIZE);
    const largest = literals.reduce((a, b) => Math.max(a, b), 0);
    const sizes = [...SIZES, ...(largest > SIZES.at(-1)! ? [largest] : [])].filter((size) => size >= this.least);
    // Only small numbers keep a recursion within the depth to which it is followed.
    const deep = effort === 'full' && this.terms.some(recursiveCallee);
    for (const [attempt, some] of [
      [this.plainly, sizes.filter((size) => size <= GLANCE || deep)],
      [this.thoroughly, effort === 'full' ? sizes : []],
    ] as const)
      for (const size of some) {
        const found = await attempt(size);
        if (found instanceof Counterexample) return { counterexample: found, doubted: [] };
        if (found !== 'larger') break;
      }
    return { doubted: [...this.doubted] };
  }

  /** One try, with numbers of any size, if the formula comes to no more terms than this. */
  async ifShorterThan(length: number): Promise<Counterexample | undefined> {
    try {
      const trial = this.trial({ size: this.least, points: between(-1, this.least + 1) });
      return postOrder([trial.formula]).length < length ? await this.attempt(trial) : undefined;
    } catch (error) {
      return overworked(error);
    }
  }

  private async attempt(trial: Trial): Promise<Counterexample | undefined> {
    const candidate = await this.ask(trial);
    return typeof candidate === 'string' ? undefined : this.checked(candidate);
  }

  private async withSmallNumbers(size: number): Promise<Finding> {
    const trial = this.trial({ size, points: between(-1, size + 1), bounds: [0, size] });
    const candidate = await this.ask(trial);
    if (typeof candidate !== 'string') return this.checked(candidate);
    return candidate === 'none' && trial.world.tight ? 'larger' : undefined;
  }

  private async within(size: number): Promise<Finding> {
    const window = between(-1, size + 1);
    const plain = await this.plainly(size);
    if (plain instanceof Counterexample) return plain;
    const trial = this.trial({ size, points: window });
    const { sampled } = trial.cells;
    const again = trial.world.tight || sampled ? 'larger' : undefined;
    const free = await this.ask(trial);
    if (typeof free === 'string') return free === 'none' && trial.world.tight ? 'larger' : undefined;
    const wider = this.trial({ size, points: between(-3, size + 2), bounds: sampled ? [-1, size] : [-9, 9] });
    const found = (await this.attempt(wider)) ?? (await this.checked(free));
    if (found || !sampled) return found ?? again;

    // The numbers are large, so the quantifiers are also tried at the formula's own terms, and then at their values.
    const like = await this.ask(this.trial({ size, points: window, terms: this.integerTerms() }));
    if (typeof like === 'string') return like === 'none' ? again : undefined;
    const scalars = [...like.contents.values()].flatMap(({ value }) => (value && integerValue(value)) ?? []);
    const literals = this.terms.flatMap((term) => integerValue(term) ?? []).slice(-TERMS_TRIED);
    const points = ascending([...window, ...around([...literals, ...scalars])]);
    return (await this.checked(like)) ?? (await this.attempt(this.trial({ size, points, like }))) ?? again;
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

  private trial({ size, points, bounds, terms = [], like }: Plan): Trial {
    const cells = new OpenCells(bounds);
    const world = new World(size, cells, this.work, like?.trial.world.sites);
    const evaluator = new Evaluator(world, this.definitions, points.map(integer));
    const valuesOf = (some: readonly Term[]): Value[] => some.map((term) => evaluator.valueOf(term));
    cells.instances = (type) => {
      if (type === INT) return [...new Set([...points.map(integer), ...valuesOf(terms)])];
      const own = this.terms
        .filter((term) => term.type === type && term.loose === 0 && term.height === 0)
        .slice(-TERMS_TRIED);
      if (type.kind === 'word') own.push(...[...points, type.min, type.max].map((point) => numeral(type, point)));
      return valuesOf([...new Set(own)]).flatMap((value) => withParts(value, type));
    };
    const truth = evaluator.truthOf(this.formula);
    const kept = [...(like?.contents ?? [])].flatMap(([site, { value }]) =>
      value?.type === INT ? [equal(cells.cell({ site, indexes: [] }, INT), value)] : [],
    );
    return { world, cells, points, formula: and([truth, ...cells.ranges, ...kept]) };
  }

  private async ask(trial: Trial): Promise<Candidate | 'none' | 'unknown'> {
    const { probes } = trial.cells;
    const values = await this.sampler.sample(trial.formula, probes, BUDGET, this.label);
    if (typeof values === 'string') return values;
    const known = new Map(probes.map((probe, index) => [probe, values[index]]));
    return { trial, contents: trial.cells.filled((term) => known.get(term) ?? term) };
  }

  private async checked({ trial, contents }: Candidate): Promise<Counterexample | undefined> {
    const [{ size, sites }, tried] = [trial.world, trial.points];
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
        (truth !== FALSE && (await this.sampler.sample(not(truth), [], RESIDUE_BUDGET, this.label)) === 'none');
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
