// The simplifier and the translation against plain evaluation: a closed formula verifies exactly if it is true.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkText } from '../support/check.js';

const KEYS = [-1, 0, 1, 2];
const mod = (a: number, b: number) => ((a % b) + Math.abs(b)) % Math.abs(b);
const node = (text: string, value) => ({ text: `(${text})`, value });
const small = fc.constantFrom(...KEYS);
const of = (build, ...parts) => fc.tuple(...parts).map((values) => build(...values));
const same = (a: Set<number>, b: Set<number>) => a.size === b.size && [...a].every((x) => b.has(x));
const oneOf = (...choices) => fc.oneof({ maxDepth: 4, depthIdentifier: 'expression' }, ...choices);

// `a`, `s` and `q` hide their values from the simplifier, so that both it and the solver are exercised.
const { bool } = fc.letrec((tie) => {
  const [int, truth, set, seq] = ['int', 'bool', 'set', 'seq'].map((name) => tie(name));
  return {
    int: oneOf(
      fc.oneof(
        small.map((n) => node(`${n}`, n)),
        fc.constant(node('a', -7)),
      ),
      of((x, y) => node(`${x.text} + ${y.text}`, x.value + y.value), int, int),
      of((x, y) => node(`${x.text} - ${y.text}`, x.value - y.value), int, int),
      of((x, d) => node(`${x.text} % ${d}`, mod(x.value, d)), int, fc.constantFrom(-3, 2)),
      of((x, d) => node(`${x.text} / ${d}`, (x.value - mod(x.value, d)) / d), int, fc.constantFrom(-3, 2)),
      of((c, x, y) => node(`if ${c.text} then ${x.text} else ${y.text}`, c.value ? x.value : y.value), truth, int, int),
      of(
        (k, v, i) =>
          node(`(map k: int :: k + 1)[${k.text} := ${v.text}][${i.text}]`, i.value === k.value ? v.value : i.value + 1),
        int,
        int,
        int,
      ),
      of((q) => node(`len(${q.text})`, q.value.length), seq),
    ),
    set: oneOf(
      fc.constant(node('s', new Set([0, 2]))),
      of((x, y) => node(`{${x.text}, ${y.text}}`, new Set([x.value, y.value])), int, int),
      of((x, y) => node(`${x.text} + ${y.text}`, new Set([...x.value, ...y.value])), set, set),
      of((x, y) => node(`${x.text} - ${y.text}`, new Set([...x.value].filter((k) => !y.value.has(k)))), set, set),
      of((x, y) => node(`${x.text} * ${y.text}`, new Set([...x.value].filter((k) => y.value.has(k)))), set, set),
      of(
        (x, n) => node(`set k: int :: k - ${n.text} in ${x.text}`, new Set([...x.value].map((k) => k + n.value))),
        set,
        int,
      ),
      of((c, x, y) => node(`if ${c.text} then ${x.text} else ${y.text}`, c.value ? x.value : y.value), truth, set, set),
    ),
    seq: oneOf(
      fc.constant(node('q', [5, 6])),
      of((x, n) => node(`${x.text} + [${n.text}]`, [...x.value, n.value]), seq, int),
      of((x, n) => node(`${x.text}[${n}..]`, x.value.slice(Math.max(n, 0))), seq, small),
      of((x, n) => node(`${x.text}[..${n}]`, x.value.slice(0, Math.max(n, 0))), seq, small),
    ),
    bool: oneOf(
      of((x, y) => node(`${x.text} < ${y.text}`, x.value < y.value), int, int),
      of((x, y) => node(`${x.text} == ${y.text}`, x.value === y.value), int, int),
      of((x, y) => node(`${x.text} in ${y.text}`, y.value.has(x.value)), int, set),
      of((x, y) => node(`${x.text} == ${y.text}`, same(x.value, y.value)), set, set),
      of(
        (x, y) =>
          node(
            `${x.text} <= ${y.text}`,
            [...x.value].every((k) => y.value.has(k)),
          ),
        set,
        set,
      ),
      of((x, y) => node(`${x.text} == ${y.text}`, String(x.value) === String(y.value)), seq, seq),
      of((x, y) => node(`exists k: int :: k == ${x.text} && k in ${y.text}`, y.value.has(x.value)), int, set),
      of((x, y) => node(`${x.text} ==> !${y.text}`, !x.value || !y.value), truth, truth),
      of((x, y) => node(`${x.text} <==> ${y.text}`, x.value === y.value), truth, truth),
    ),
  };
});

test('no false formula is verified, and nearly all true ones are', async () => {
  const formulas = fc.sample(bool, { seed: 1, numRuns: 150 });
  const procedure = (formula: string, index: number) =>
    `export proc P${index}(a: int, s: set<int>, q: seq<int>) requires a == -7 && s == {0, 2} && q == [5, 6]; { assert ${formula}; }`;
  const failing = async (truth: boolean) => {
    const text = formulas
      .map(({ text, value }, index) => procedure(value === truth ? text : `!${text}`, index))
      .join('\n');
    const { diagnostics } = await checkText(text);
    expect(diagnostics.filter(({ code }) => code !== 'gate')).toEqual([]);
    return new Set(diagnostics.map(({ line }) => line)).size;
  };
  expect(await failing(false)).toBe(formulas.length);
  expect(await failing(true)).toBeLessThanOrEqual(formulas.length / 20);
});
