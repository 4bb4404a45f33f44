// How reports name the standard library, and where they annotate a failure in it.
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { problems } from '../../src/editor/problems.js';
import { check, formatReport, movers, type Report } from '../../src/index.js';

const BREAKS = 'import "std/lock.lam";\n\nproc Q@1() { lockBit := true; }\n';
const CLASHES = 'var lockBit: int;\nimport "std/lock.lam";\n';
const checked = (text: string, more = {}) => check('a.lam', { sources: { 'a.lam': text, ...more } });
const annotated = (report: Report) =>
  Array.from(
    formatReport(report, { format: 'github' }).matchAll(/^::error file=(.*?),line=(\d+)/gm),
    ([, path, line]) => `${path}:${line}`,
  );

test.each([BREAKS, CLASHES, 'import "std/missing.lam";'])('no format says where it is installed: %#', async (text) => {
  const report = await checked(text);
  for (const format of ['text', 'json', 'sarif', 'junit', 'github'] as const) {
    expect(formatReport(report, { format })).toMatch(/std\/\w+\.lam/);
    expect(formatReport(report, { format })).not.toContain('lang/std');
  }
});

test('nor do assumptions and mover tables', async () => {
  const sources = { 'a.lam': 'import "std/lock.lam";', [resolve('lang/std/lock.lam')]: 'const N: int;\naxiom N > 0;' };
  expect((await check('a.lam', { sources })).files[0].assumptions).toEqual(['axiom N > 0 (std/lock.lam:2)']);
  expect(JSON.stringify(await movers('a.lam', { sources: { 'a.lam': BREAKS } }))).toContain('"std/lock.lam"');
});

test('an editor gets the real file', () => {
  const path = resolve('a.lam');
  const [{ related }] = problems({ path, sources: { [path]: CLASHES } });
  expect(related[0]).toMatchObject({ path: resolve('lang/std/lock.lam'), range: { start: { line: 7 } } });
});

test("an annotation is on the user's code that takes part, or else on the import", async () => {
  const report = JSON.parse(JSON.stringify(await checked(BREAKS))) as Report;
  expect(annotated(report)).toEqual(['a.lam:3']);
  const [{ locations, relatedLocations }] = JSON.parse(formatReport(report, { format: 'sarif' })).runs[0].results;
  expect(locations[0].physicalLocation).toMatchObject({ artifactLocation: { uri: 'a.lam' }, region: { startLine: 3 } });
  expect(relatedLocations[0].physicalLocation.artifactLocation.uri).toBe('std/lock.lam');
  expect(new Set(annotated(await checked(CLASHES)))).toEqual(new Set(['a.lam:1', 'a.lam:2']));
  const packaged = { 'node_modules/p/b.lam': 'import "c.lam";', 'node_modules/p/c.lam': 'axiom missing;' };
  expect(annotated(await checked('\n\nimport "node_modules/p/b.lam";', packaged))).toEqual(['a.lam:3']);
});
