import { distance } from 'fastest-levenshtein';
import type { SourceFile, Span } from './source.js';

/** "did you mean ...?" for the candidate closest to a misspelt name, if one is close. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const letters = (word: string): string => [...word].sort().join('');
  let best: string | undefined;
  let bestScore = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) > bestScore) continue;
    let score = distance(name.toLowerCase(), candidate.toLowerCase());
    // Two swapped letters are one slip.
    if (score === 2 && letters(name) === letters(candidate)) score = 1;
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best === undefined ? undefined : `did you mean \`${best}\`?`;
}

const MAX_GUESSES = 200;
const guesses = new WeakMap<SourceFile, number>();

/** The same, for the first unknown names of a file. A guess goes through all the names, and a file can have thousands of both. */
export function guessAt({ file }: Span, name: string, candidates: () => Iterable<string>): string | undefined {
  guesses.set(file, (guesses.get(file) ?? 0) + 1);
  return guesses.get(file)! > MAX_GUESSES ? undefined : didYouMean(name, candidates());
}

export function count(n: number, noun: string, plural = `${noun}s`): string {
  return `${n} ${n === 1 ? noun : plural}`;
}

/** "a", "a and b", "a, b and c". */
export function listed(items: readonly string[], conjunction = 'and'): string {
  if (items.length <= 1) return items.join('');
  return `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}
