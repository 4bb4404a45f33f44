import { withEnoughStack } from '../driver/deep-stack.js';
import { inferOn, type Inference, type InferOptions } from '../driver/infer.js';
import { withPool } from '../driver/open.js';
import { SolverPool } from '../solver/pool.js';

/** Proposes the yields, formulas, measures and guards that a layered program lacks. It writes nothing. */
export function infer(path: string, options: InferOptions = {}): Promise<Inference> {
  return withEnoughStack(
    () => withPool(new SolverPool(options), (pool) => inferOn(pool, path, options)),
    'infer',
    path,
    options,
  );
}
