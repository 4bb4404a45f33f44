// Proves the obligations of a long procedure one stretch at a time. This can only prove: a window's model may be no run.
import { halves } from '../core/lists.js';
import type { Cut } from '../logic/cut.js';
import { guessesFrom, type Guess } from '../logic/guesses.js';
import type { Obligation } from '../logic/obligation.js';
import { and, or } from '../logic/simplify.js';
import { FALSE, TRUE, type Term } from '../logic/term.js';
import { windowAfter, type Sequent } from '../logic/window.js';

/** Whether the solver, with a small budget, shows the formula to be unsatisfiable. */
export type Refute = (formula: Term) => Promise<boolean>;

interface Stretch {
  readonly cut: Cut;
  readonly obligations: Obligation[];
}

const MAX_BATCH = 64;
const FEW_OPEN = 3;

function stretchesOf(obligations: readonly Obligation[]): Stretch[] {
  const stretches: Stretch[] = [];
  const filling = new Map<Cut, Stretch>();
  for (const obligation of obligations) {
    const cut = obligation.place?.cut;
    if (!cut) continue;
    let stretch = filling.get(cut);
    if (!stretch || stretch.obligations.length === MAX_BATCH) {
      filling.set(cut, (stretch = { cut, obligations: [] }));
      stretches.push(stretch);
    }
    stretch.obligations.push(obligation);
  }
  return stretches;
}

export class StretchProver {
  /** Formulas that have been proved from each cut's condition. */
  private readonly lemmas = new Map<Cut, readonly Term[]>();

  constructor(private readonly refute: Refute) {}

  /** Tells `proved` of each obligation that it proves. Lemmas are sought only for those that need them, and are not plainly false. */
  async prove(
    obligations: readonly Obligation[],
    proved: (obligation: Obligation) => void,
    isFalse?: (obligation: Obligation) => Promise<boolean>,
  ): Promise<void> {
    const stretches = stretchesOf(obligations);
    const held = await Promise.all(
      stretches.map(async ({ cut, obligations: own }) => {
        const holds = await this.unsatisfiable(cut, own, or);
        if (holds) own.forEach(proved);
        return holds;
      }),
    );
    let open = stretches.filter((_, index) => !held[index]);
    if (isFalse && open.length <= FEW_OPEN) {
      const left = open.map(async ({ cut, obligations: own }) => {
        const sound = await this.sift(cut, own);
        sound.forEach(proved);
        const rest = own.filter((obligation) => !sound.includes(obligation));
        const wrong = rest.length <= FEW_OPEN ? await Promise.all(rest.map(isFalse)) : [];
        return { cut, obligations: rest.filter((_, index) => !wrong[index]) };
      });
      open = (await Promise.all(left)).filter(({ obligations: own }) => own.length > 0);
    }
    await this.findLemmas(open);
    await Promise.all(open.map(async ({ cut, obligations: own }) => (await this.sift(cut, own)).forEach(proved)));
  }

  private async unsatisfiable(cut: Cut, sequents: readonly Sequent[], combine: typeof or): Promise<boolean> {
    const { given, refutations } = windowAfter(cut, this.lemmas.get(cut) ?? [], sequents);
    const formula = and([given, combine(refutations)]);
    return formula === FALSE || this.refute(formula);
  }

  /** Those that hold. Where most do, halving finds the others in few queries. */
  private async sift<Item extends Sequent>(cut: Cut, items: readonly Item[]): Promise<readonly Item[]> {
    if (items.length === 0 || (await this.unsatisfiable(cut, items, or))) return items;
    if (items.length === 1) return [];
    return (await Promise.all(halves(items).map((half) => this.sift(cut, half)))).flat();
  }

  /** As `sift`, where few hold: one state in which all are false dismisses them together. */
  private async salvage<Item extends Sequent>(cut: Cut, items: readonly Item[]): Promise<readonly Item[]> {
    if (items.length <= 1) return this.sift(cut, items);
    if (!(await this.unsatisfiable(cut, items, and))) return [];
    return (await Promise.all(halves(items).map((half) => this.salvage(cut, half)))).flat();
  }

  /** Carries guesses forward from cut to cut, proving each from the lemmas of the cut before. */
  private async findLemmas(open: readonly Stretch[]): Promise<void> {
    const guesses = guessesFrom(open.flatMap(({ obligations }) => obligations.map(({ place }) => place!.formula)));
    const needed = new Set(open.map(({ cut }) => cut));
    for (const { previous } of needed) if (previous) needed.add(previous);
    const refuted = new Map<Cut, ReadonlySet<Guess>>();
    for (const cut of [...needed].sort((a, b) => a.age - b.age)) {
      const { previous, condition, values } = cut;
      if (!previous) continue;
      const tried = guesses
        .map((guess) => ({ guess, hypothesis: condition, goal: guess(values) }))
        .filter(({ goal }) => goal !== TRUE && goal !== FALSE);
      const doubtful = tried.filter(({ guess }) => refuted.get(previous)?.has(guess));
      const likely = tried.filter((item) => !doubtful.includes(item));
      const held = (await Promise.all([this.sift(previous, likely), this.salvage(previous, doubtful)])).flat();
      this.lemmas.set(
        cut,
        held.map(({ goal }) => goal),
      );
      refuted.set(cut, new Set(tried.filter((item) => !held.includes(item)).map(({ guess }) => guess)));
    }
  }
}
