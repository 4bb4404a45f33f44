// Cost is counted in bytes sent to the solver, which no load on the machine changes.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { counting, earlyReturns, modules, yields } from '../bench/generated.js';
import { checkText, pool } from '../support/check.js';

/** No solver runs: every query counts as proved. */
async function bytesSent(text: string) {
  const ask = vi.spyOn(pool, 'ask').mockResolvedValue({ result: 'unsat' });
  await checkText(text);
  const sizes = ask.mock.calls.map(([{ script }]) => script.length);
  ask.mockRestore();
  return { total: sizes.reduce((sum, size) => sum + size, 0), largest: Math.max(...sizes) };
}

describe('four times the size', () => {
  test.each([
    ['yields', yields],
    ['early returns', earlyReturns],
  ])('of %s sends about four times the bytes, in queries no larger', async (_, generate) => {
    const [small, large] = [await bytesSent(generate(30)), await bytesSent(generate(120))];
    expect(large.total / small.total).toBeLessThan(4.8);
    expect(large.largest / small.largest).toBeLessThan(1.2);
  });
});

describe('one of many modules', () => {
  test('checks its gate without the invariants of the others', async () => {
    const ask = vi.spyOn(pool, 'ask').mockResolvedValue({ result: 'unsat' });
    onTestFinished(() => ask.mockRestore());
    await checkText(modules(17));
    const [[{ script }]] = ask.mock.calls.filter(([, label]) => label === 'the gate of INCREMENT7 can hold');
    expect(script.match(/declare-const count/g)).toHaveLength(1);
  });
});

describe('a long procedure', () => {
  const lineOf = (text: string, part: string) => text.slice(0, text.indexOf(part)).split('\n').length;
  const before = (text: string, branch: number, code: string) => text.replace(`  if (input[${branch}]`, `${code}\n$&`);

  test('is proved from lemmas that it does not state', async () => {
    expect(await checkText(counting(60))).toMatchObject({ verdict: 'verified' });
  });

  test('fails at a wrong assert in the middle, with a run', async () => {
    const text = before(counting(36), 12, 'assert total != 13;');
    const { diagnostics, text: report } = await checkText(text);
    expect(diagnostics).toMatchObject([{ code: 'gate', line: lineOf(text, 'assert total != 13') }]);
    expect(report).toContain('total = 13');
  });

  test('fails if a bound is off by one', async () => {
    const text = before(counting(36), 12, 'assert total >= 13;');
    expect(await checkText(text)).toMatchObject({ verdict: 'failed', codes: ['gate'] });
  });

  test('does not keep what holds in one branch only', async () => {
    const inner = 'if (*) { n := n + 1; }\n'.repeat(45);
    const text = `export proc P(k: int, b: bool) { var n: int = 0; if (k > 0) { assume b; ${inner} assert b && k > 0; }
      assert b;
      assert k > 0; }`;
    const { diagnostics } = await checkText(text);
    expect(diagnostics.map(({ line }) => line)).toEqual([47, 48]);
  });

  test('falls back on its whole history', async () => {
    const text = before(counting(36), 12, 'assert total == 12 ==> input[0] <= 0;');
    expect(await checkText(text)).toMatchObject({ verdict: 'verified' });
  });
});
