import type { Mover } from '../core/program.js';
import type { PairType } from '../explain/mover-matrix.js';
import { MOVER_LETTER } from '../explain/movers.js';
import type { Place } from './finding.js';
import { aligned, printable, styleOf, type TextOptions } from './style.js';

export interface ActionMovers extends Place {
  /** For an action written in place, its source. */
  readonly name: string;
  readonly declared?: Mover;
  /** The best type that could be proved. `atomic` is a non-mover. */
  readonly proved: Mover;
  readonly asDeclared: boolean;
  readonly canBlock: boolean;
  readonly undecided: boolean;
  /** To which sides it moves past each action of the layer. */
  readonly against: readonly PairType[];
}

export interface LayerMovers {
  readonly layer: number;
  readonly actions: readonly ActionMovers[];
}

const LETTER: Readonly<Record<PairType, string>> = { ...MOVER_LETTER, disjoint: '.', unknown: '?' };
const word = (mover: Mover): string => (mover === 'atomic' ? 'non-mover' : mover);

const LEGEND = [
  "A cell says how the row's action moves past the column's, run by another thread:",
  'R right, L left, B both ways, N neither, ? undecided, . no variable in conflict (no query needed).',
];

function origin({ declared, proved, asDeclared, canBlock, undecided }: ActionMovers): string {
  const source = !declared
    ? 'inferred'
    : !asDeclared
      ? `declared ${declared}: NOT PROVED`
      : declared === proved
        ? 'declared'
        : `declared; could be ${proved}`;
  return [source, ...(canBlock ? ['can block'] : []), ...(undecided ? ['undecided'] : [])].join(', ');
}

export function formatMovers(layers: readonly LayerMovers[], options: TextOptions = {}): string {
  const style = styleOf(options);
  const sections = layers.map(({ layer, actions }) => {
    const title = style.bold(`Layer ${layer}`);
    if (actions.length === 0) return `${title}\n  no actions`;
    const width = String(actions.length).length;
    const number = (index: number): string => String(index + 1).padStart(width);
    const types = actions.map((action, index) => {
      const type = action.asDeclared ? (action.declared ?? action.proved) : action.proved;
      return [number(index), action.name, word(type), origin(action), `${action.path}:${action.line}`];
    });
    const matrix = [
      [' '.repeat(width), ...actions.map((_, index) => number(index))].join(' '),
      ...actions.map(
        ({ against, name }, index) =>
          `${[number(index), ...against.map((type) => LETTER[type].padStart(width))].join(' ')}   ${name}`,
      ),
    ];
    const indent = (line: string): string => `  ${printable(line)}`;
    return [title, ...aligned(types, '  ').map(indent), '', ...matrix.map(indent)].join('\n');
  });
  return `${[...sections, style.dim(LEGEND.join('\n'))].join('\n\n')}\n`;
}
