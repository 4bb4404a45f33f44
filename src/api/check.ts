import { checkOn } from '../driver/check.js';
import type { CheckOptions } from '../driver/file.js';
import { withPool } from '../driver/open.js';
import type { Report } from '../report/report.js';
import { SolverPool } from '../solver/pool.js';

/** Verifies files and folders. Bad input is a verdict, not an exception. */
export function check(paths: string | readonly string[], options: CheckOptions = {}): Promise<Report> {
  return withPool(new SolverPool(options), (pool) =>
    checkOn(pool, typeof paths === 'string' ? [paths] : paths, options),
  );
}
