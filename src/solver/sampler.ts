import { INT } from '../core/types.js';
import type { Sampler } from '../logic/obligation.js';
import { FALSE, integer, isNonlinear, postOrder, TRUE, type Term, type WordHead } from '../logic/term.js';
import { converted, word } from '../logic/words.js';
import { Script } from './script.js';
import type { Answer, Query } from './session.js';
import { parseSexprs, type Sexpr } from './sexpr.js';

function literalOf(value: Sexpr | undefined): Term | undefined {
  if (value === 'true' || value === 'false') return value === 'true' ? TRUE : FALSE;
  const text = typeof value === 'string' ? value : value?.join('');
  return text && /^-?\d+$/.test(text) ? integer(BigInt(text)) : undefined;
}

/** Each query runs alone, so that the values do not depend on what ran before. */
export function samplerOf(
  axioms: readonly Term[],
  ask: (query: Omit<Query, 'scope'>, label: string) => Promise<Answer>,
): Sampler {
  const sample: Sampler['sample'] = async (formula, terms, budget, label) => {
    if (formula === FALSE) return 'none';
    const script = new Script();
    script.assert(formula);
    const { partial } = script.symbols.words;
    // Integers are quick, but may give an operator on words a value that it does not have.
    const doubted = partial
      ? postOrder([formula]).filter(({ head, loose, height }) => head.op === 'word' && loose + height === 0)
      : [];
    const asked = [...terms, ...doubted.flatMap((term) => [term, ...term.args])];
    const found = await solve(script, formula, asked, budget, label);
    if (found === 'none' || !script.hasWords) return found;
    if (found !== 'unknown' && !(partial && script.quantified)) {
      const values = new Map(asked.map((term, index) => [term, found[index]]));
      const isRight = (term: Term): boolean =>
        word(
          (term.head as WordHead).operator,
          term.type,
          term.args.map((arg) => values.get(arg)!),
        ) === values.get(term);
      if (doubted.every(isRight)) return found.slice(0, terms.length);
    }
    const bits = new Script({ bits: true });
    bits.assert(formula);
    return solve(bits, formula, terms, budget, label);
  };
  const solve = async (
    script: Script,
    ...[formula, terms, budget, label]: Parameters<Sampler['sample']>
  ): ReturnType<Sampler['sample']> => {
    const probes = terms.map((term) => script.probe(term.type.kind === 'word' ? converted(INT, term) : term));
    const strategy = script.quantified
      ? 'search'
      : terms.length === 0 || script.hasWords || postOrder([formula]).some(isNonlinear)
        ? 'matching'
        : 'ground';
    const answer = await ask({ script: String(script), strategy, isolated: true, budget, probes }, label);
    if (answer.result !== 'sat' && answer.result !== 'incomplete')
      return answer.result === 'unsat' ? 'none' : 'unknown';
    const [pairs = []] = parseSexprs(answer.values ?? '');
    const values = terms.map((_, index) => literalOf(pairs[index]?.[1]));
    if (values.includes(undefined)) return 'unknown';
    return terms.map(({ type }, index) => (type.kind === 'word' ? converted(type, values[index]!) : values[index]!));
  };
  return { axioms, sample };
}
