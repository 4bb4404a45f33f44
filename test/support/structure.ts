import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { explore, type ExploreOptions } from '../../src/index.js';
import { checkFile } from './check.js';

type Bug = readonly [what: string, right: string, wrong: string, bounds?: ExploreOptions];

/**
 * A data structure is linearizable, and each bug is both rejected by `check` and exhibited by `explore`, which searches
 * the `finite` form of the source. `npm test` tries the first bug, and `npm run test:long` all.
 */
export function testStructure(
  path: string,
  bugs: readonly Bug[],
  bounds: ExploreOptions = {},
  finite = (text: string) => text,
) {
  const program = path.replace(/\.proof$/, '.lam');
  const source = readFileSync(program, 'utf8');
  const search = async (text: string, options: ExploreOptions = {}) =>
    (await explore(program, { ...bounds, ...options, sources: { [program]: finite(text) } })).verdict;

  test(`${path} is linearizable`, async () => {
    const { verdict, linearizable, text } = await checkFile(path);
    expect({ verdict, linearizable }, text).toEqual({ verdict: 'verified', linearizable: true });
  });

  test(`${program} has no violation`, async () => {
    expect(await search(source)).toBe('none');
  });

  // A failing check of a case study takes several times as long as a passing one.
  test.runIf(process.env.ALL_BUGS).each(bugs.map(([what, right, wrong, own]) => ({ what, right, wrong, own })))(
    `${program} is wrong if it $what`,
    async ({ right, wrong, own }) => {
      expect(source).toContain(right);
      const sources = { [program]: source.replace(right, wrong) };
      const { verdict, text } = await checkFile(path, sources);
      expect(verdict, text).toBe('failed');
      expect(await search(sources[program], { ...own, deadlocks: false })).toBe('violation');
    },
  );
}
