import type { Sampler } from '../logic/obligation.js';
import { FALSE, integer, isNonlinear, postOrder, TRUE, type Term } from '../logic/term.js';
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
    const probes = terms.map((term) => script.probe(term));
    const strategy = script.quantified
      ? 'search'
      : terms.length === 0 || postOrder([formula]).some(isNonlinear)
        ? 'matching'
        : 'ground';
    const answer = await ask({ script: String(script), strategy, isolated: true, budget, probes }, label);
    if (answer.result !== 'sat' && answer.result !== 'incomplete')
      return answer.result === 'unsat' ? 'none' : 'unknown';
    const [pairs = []] = parseSexprs(answer.values ?? '');
    const values = terms.map((_, index) => literalOf(pairs[index]?.[1]));
    return values.includes(undefined) ? 'unknown' : (values as Term[]);
  };
  return { axioms, sample };
}
