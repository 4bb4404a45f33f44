// The random choices behind one case. A seed and an index fix them all.
import fc from 'fast-check';

const SIDES = 10_000;
const rolls = fc.noBias(fc.infiniteStream(fc.nat(SIDES - 1)));

export class Dice {
  private readonly stream: Iterator<number>;
  private readonly slipRate: number;

  constructor(seed: number, index: number) {
    [this.stream] = fc.sample(rolls, { seed: Math.imul(seed, 0x9e3779b1) ^ Math.imul(index, 0x85ebca6b), numRuns: 1 });
    this.slipRate = this.pick(0.05, 0.15, 0.3);
  }

  below(bound: number) {
    return Math.floor((this.stream.next().value / SIDES) * bound);
  }

  chance(probability: number) {
    return this.below(SIDES) < probability * SIDES;
  }

  pick<T>(...options: T[]) {
    return options[this.below(options.length)];
  }

  /** An index, with odds in proportion to its weight; -1 if there is none. */
  weighted(weights: readonly number[]) {
    let rest = (this.below(SIDES) / SIDES) * weights.reduce((sum, weight) => sum + weight, 0);
    return weights.findIndex((weight) => (rest -= weight) < 0);
  }

  shuffled<T>(items: readonly T[]) {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0]);
  }

  maybe(text: string, probability = 0.5) {
    return this.chance(probability) ? text : '';
  }

  /** Mostly what a correct program would have here, and sometimes a near miss. */
  slip<T>(right: T, ...wrong: T[]) {
    return this.chance(this.slipRate) ? this.pick(...wrong) : right;
  }

  /** A mover word. */
  mover(right: string) {
    return this.slip(right, 'left', 'right', 'both', 'atomic', '');
  }

  several<T>(least: number, most: number, make: (index: number) => T) {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }
}
