// Adds to a script what it needs to know of the recursive functions that it calls.
import type { Func } from '../core/program.js';
import { valueOfCall } from '../logic/evaluation.js';
import { equal, replace } from '../logic/simplify.js';
import { postOrder, type Term } from '../logic/term.js';
import { unfoldingsOf } from '../logic/unfolding.js';
import type { Script } from './script.js';

// A value can have further calls, where its evaluation stopped.
const MAX_FURTHER = 40;

const MAX_GUESSES = 3;

const isUnknown = ({ head: { op }, args }: Term): boolean => op === 'variable' || (op === 'apply' && args.length === 0);
const isWrittenOut = ({ head: { op } }: Term): boolean => ['literal', 'construct', 'concat', 'unit'].includes(op);

/** Values that the formulas equate with their unknowns. What is said of a call at these is true, whatever they are. */
function guessesIn(formulas: readonly Term[]): Map<Term, Term>[] {
  const guesses = Array.from({ length: MAX_GUESSES }, () => new Map<Term, Term>());
  for (const { head, args, loose } of postOrder(formulas)) {
    const [unknown, value] = head.op === 'eq' && loose === 0 ? [args.find(isUnknown), args.find(isWrittenOut)] : [];
    if (unknown && value) guesses.find((guess) => !guess.has(unknown))?.set(unknown, value);
  }
  return guesses.filter(({ size }) => size > 0).map((guess) => new Map([...guesses[0], ...guess]));
}

/** Gives what brings the script up to date, and says whether that added anything. */
export function definerFor(script: Script, formula: Term, axioms: readonly Term[]): () => boolean {
  const [calls, evaluated, groups] = [new Set<Term>(), new Set<Term>(), new Set<readonly Func[]>()];
  let further = 0;
  let guesses: Map<Term, Term>[] | undefined;
  return () => {
    const [before, given] = [calls.size, script.recursiveCalls.size];
    for (const call of script.recursiveCalls) {
      if (calls.has(call)) continue;
      calls.add(call);
      const { group } = (call.head as { func: Func }).func.recursion!;
      if (!groups.has(group)) for (const axiom of unfoldingsOf(group)) script.assert(axiom);
      groups.add(group);
      if (call.loose > 0 || (calls.size > given && further++ > MAX_FURTHER)) continue;
      guesses ??= guessesIn([formula, ...axioms]);
      const guessed = calls.size > given ? [] : guesses.map((guess) => replace(call, guess));
      for (const one of new Set([call, ...guessed]))
        if (valueOfCall(one) !== one && !evaluated.has(one)) script.assert(equal(one, valueOfCall(one)));
      for (const one of [call, ...guessed]) evaluated.add(one);
    }
    return calls.size > before;
  };
}
