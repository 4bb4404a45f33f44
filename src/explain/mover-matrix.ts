// The whole table behind a layer's mover types.
import type { Mover } from '../core/program.js';
import type { Step } from '../logic/action.js';
import type { Prover } from '../logic/obligation.js';
import { LayerMovers } from '../rules/layers/layer-movers.js';
import type { Layer } from '../rules/layers/layer.js';
import { moverOf, movesTo, type Side } from '../rules/movers/types.js';

/** To which sides one step moves past another. `disjoint` needed no query. */
export type PairType = Mover | 'disjoint' | 'unknown';

export interface MoverRow {
  readonly step: Step;
  /** The best type that could be proved, whatever is declared. */
  readonly proved: Mover;
  readonly canBlock: boolean;
  readonly undecided: boolean;
  /** Whether the declared type, if there is one, is proved. */
  readonly asDeclared: boolean;
  /** One for each row. */
  readonly against: readonly PairType[];
}

export function moverMatrix(layer: Layer, prover: Prover): Promise<MoverRow[]> {
  const { table } = new LayerMovers(layer);
  const row = async (step: Step): Promise<MoverRow> => {
    const obligations = (['right', 'left'] as const).flatMap((side) => table.obligations(step, side));
    const outcomes = await prover.prove(obligations);
    const open = obligations.flatMap((obligation, index) =>
      outcomes[index].status === 'proved' ? [] : [{ ...obligation.reason, ...outcomes[index] }],
    );
    const typeGiven = (faults: readonly { side: Side }[]): Mover =>
      moverOf(!faults.some((f) => f.side === 'right'), !faults.some((f) => f.side === 'left'));
    const conflicts = new Set(table.conflicts(step));
    const against = table.steps.map((partner): PairType => {
      const faults = open.filter((fault) => fault.partner === partner);
      return !conflicts.has(partner)
        ? 'disjoint'
        : faults.some(({ status }) => status === 'unknown')
          ? 'unknown'
          : typeGiven(faults);
    });
    const declared = step.action?.mover;
    return {
      step,
      proved: typeGiven(open),
      canBlock: open.some(({ condition }) => condition === 'non-blocking'),
      undecided: open.some(({ status }) => status === 'unknown'),
      asDeclared: !declared || !open.some(({ side }) => movesTo(declared, side)),
      against,
    };
  };
  return Promise.all(table.steps.map(row));
}
