import { withEnoughStack } from '../driver/deep-stack.js';
import { openLayered, proverFor, requireLayer, withPool, type ReadOptions } from '../driver/open.js';
import { withPipeRead } from '../driver/pipes.js';
import { moverMatrix } from '../explain/mover-matrix.js';
import { placeOf } from '../report/finding.js';
import type { LayerMovers } from '../report/movers.js';
import { distinctLayers, Layer } from '../rules/layers/layer.js';
import { SolverPool, type SolverOptions } from '../solver/pool.js';

export interface MoversOptions extends SolverOptions, ReadOptions {
  /** Default: every layer. */
  readonly layer?: number;
  readonly signal?: AbortSignal;
}

/** The mover type of each action, and the pairwise table behind it. */
export async function movers(path: string, given: MoversOptions = {}): Promise<LayerMovers[]> {
  const options = withPipeRead(path, given);
  return withEnoughStack(() => tabulateMovers(path, options), { name: 'movers', path, options });
}

function tabulateMovers(path: string, options: MoversOptions): Promise<LayerMovers[]> {
  const { program } = openLayered(path, options);
  if (options.layer !== undefined) requireLayer(program, options.layer);
  const layers = options.layer === undefined ? distinctLayers(program) : [options.layer];
  return withPool(new SolverPool(options), (pool) => {
    const prover = proverFor(program, pool, { signal: options.signal }, path);
    const tabulate = async (layer: number): Promise<LayerMovers> => {
      const rows = await moverMatrix(new Layer(program, layer), prover);
      return {
        layer,
        actions: rows.map(({ step, ...row }) => ({
          name: step.name,
          declared: step.action?.mover,
          ...row,
          ...placeOf(step.span),
        })),
      };
    };
    return Promise.all(layers.map(tabulate));
  });
}
