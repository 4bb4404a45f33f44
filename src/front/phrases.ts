// Advice is given in the words of the language that the program is written in.
import type { Procedure, Variable } from '../core/program.js';

export interface Phrases {
  /** An assert that belongs to the proof alone. */
  readonly hint: string;
  /** Where a fact about the start of a fragment is stated. */
  readonly factsOfFragment: string;
  /** The same, up to the words "the last yield". */
  readonly factsOfLastYield: string;
  /** Whether invariants and relies are known after a yield. */
  readonly hasInvariants: boolean;
  /** Whether a tool can add a yield to the source. */
  readonly offersYields: boolean;
  /** The keyword, for one layer. */
  atLayer(word: 'yield' | 'decreases', layer: number): string;
  /** How to keep a global from the layer above that of the procedure. */
  hide(global: Variable, procedure: Procedure): string;
  /** How to make a loop end. `at` spells a keyword for its layer. */
  endLoop(layer: number, canYield: boolean, at: (word: 'yield' | 'decreases') => string): string;
  readonly endRecursion: string;
  /** What to do about a loop that goes on after the procedure has acted. */
  readonly afterCommit: string;
}
