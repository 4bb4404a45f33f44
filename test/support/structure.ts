import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { explore, type ExploreOptions } from '../../src/index.js';
import { checkFile } from './check.js';

type Bug = readonly [what: string, right: string, wrong: string, bounds?: ExploreOptions];

/** A data structure is linearizable, and each bug is both rejected by `check` and exhibited by `explore`. */
export function testStructure(path: string, bugs: readonly Bug[], bounds: ExploreOptions = {}) {
  const program = path.replace(/\.proof$/, '.lam');

  test(`${path} is linearizable`, async () => {
    const { verdict, linearizable, text } = await checkFile(path);
    expect({ verdict, linearizable }, text).toEqual({ verdict: 'verified', linearizable: true });
  });

  test(`${program} has no violation`, async () => {
    expect((await explore(program, bounds)).verdict).toBe('none');
  });

  test.each(bugs.map(([what, right, wrong, own]) => ({ what, right, wrong, own })))(
    `${program} is wrong if it $what`,
    async ({ right, wrong, own }) => {
      const source = readFileSync(program, 'utf8');
      expect(source).toContain(right);
      const sources = { [program]: source.replace(right, wrong) };
      const { verdict, text } = await checkFile(path, sources);
      expect(verdict, text).toBe('failed');
      expect((await explore(program, { ...bounds, ...own, sources, deadlocks: false })).verdict).toBe('violation');
    },
  );
}
