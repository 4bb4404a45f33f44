import { INT, memoize } from '../core/types.js';
import { refutation, type Obligation, type Sampler } from '../logic/obligation.js';
import { and } from '../logic/simplify.js';
import { integer, postOrder, type Term } from '../logic/term.js';
import { windowAfter } from '../logic/window.js';
import type { Effort } from '../solver/decide.js';
import { Search, type Refutation } from './search.js';
import { guessesBefore } from './shortcuts.js';

// With fewer terms, the solver needs no help.
const LONG = 600;

async function byGuessing(obligation: Obligation, sampler: Sampler, label: string): Promise<Refutation | undefined> {
  const [formula, cut] = [refutation(obligation), obligation.place?.cut];
  const terms = cut ? postOrder([formula]) : [];
  if (!cut || terms.length < LONG) return undefined;
  const { given, refutations } = windowAfter(cut, [], [obligation]);
  const window = new Search(and([given, ...refutations]), sampler, label);
  const { counterexample } = await window.run('full');
  if (!counterexample) return { doubted: [] };
  const near = window.terms.flatMap((term): [Term, Term][] => {
    const datum = term.head.op === 'variable' && term.type === INT && term.id < cut.age && counterexample.valueOf(term);
    return datum && datum.kind === 'plain' ? [[term, integer(datum.value as bigint)]] : [];
  });
  for (const guess of guessesBefore(cut, terms, new Map(near))) {
    const found = await new Search(formula, sampler, label, guess).ifShorterThan(LONG);
    if (found) return { counterexample: found, doubted: [] };
  }
  return { doubted: [] };
}

interface Started {
  readonly guessed: Promise<Refutation | undefined>;
  readonly search: Search;
}

const searches = memoize<Sampler, WeakMap<Term, Started>>(() => new WeakMap());

/** Looks for a counterexample. A second call goes on where the first stopped. */
export async function refute(
  obligation: Obligation,
  sampler: Sampler,
  claim: string,
  effort: Effort = 'full',
): Promise<Refutation> {
  const [formula, known, label] = [refutation(obligation), searches(sampler), `values for ${claim}`];
  if (!known.has(formula))
    known.set(formula, {
      guessed: byGuessing(obligation, sampler, label),
      search: new Search(formula, sampler, label),
    });
  const { guessed, search } = known.get(formula)!;
  const found = await guessed;
  return found && (found.counterexample || effort === 'glance') ? found : search.run(effort);
}
