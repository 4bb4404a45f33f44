import { INT } from '../core/types.js';
import type { Sampler } from '../logic/obligation.js';
import { FALSE, integer, isNonlinear, postOrder, TRUE, type Term } from '../logic/term.js';
import { converted } from '../logic/words.js';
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
    const write = (bits: boolean): [Script, string[]] => {
      const script = new Script({ bits });
      script.assert(formula);
      return [script, terms.map((term) => script.probe(term.type.kind === 'word' ? converted(INT, term) : term))];
    };
    const plain = write(false);
    if (!plain[0].hasWords) return solve(plain, formula, terms, budget, label);
    // Values that the integers give to a partly known operator would seldom pass the check.
    const { partial } = plain[0].symbols.words;
    const found = await solve(partial ? write(true) : plain, formula, terms, budget, label);
    return found === 'unknown' ? solve(partial ? plain : write(true), formula, terms, budget, label) : found;
  };
  const solve = async (
    [script, probes]: [Script, string[]],
    ...[formula, terms, budget, label]: Parameters<Sampler['sample']>
  ): ReturnType<Sampler['sample']> => {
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
