import { withEnoughStack } from '../driver/deep-stack.js';
import { inferOn, type Inference, type InferOptions } from '../driver/infer.js';
import { withPool } from '../driver/open.js';
import { withPipeRead } from '../driver/pipes.js';
import { SolverPool } from '../solver/pool.js';

/** Proposes the yields, formulas, measures and guards that a layered program lacks. It writes nothing. */
export async function infer(path: string, given: InferOptions = {}): Promise<Inference> {
  const options = withPipeRead(path, given);
  const here = (): Promise<Inference> => withPool(new SolverPool(options), (pool) => inferOn(pool, path, options));
  return withEnoughStack(here, { name: 'infer', path, options });
}
