import { postOrder, type Term } from '../logic/term.js';
import type { Func } from '../program/program.js';
import { Script } from './script.js';

/** The axioms of a program. */
export class Theory {
  private readonly axioms: { readonly formula: Term; readonly symbols: readonly Func[] }[];

  constructor(axioms: readonly Term[]) {
    const symbolsOf = (formula: Term): Func[] =>
      postOrder([formula]).flatMap(({ head }) => (head.op === 'apply' ? [head.func] : []));
    this.axioms = axioms.map((formula) => ({ formula, symbols: symbolsOf(formula) }));
  }

  /**
   * A script that asserts the formula with the axioms that share a symbol with it, or with `all` of them. Leaving an
   * axiom out can lose a proof, but never makes one.
   */
  script(formula: Term, all: boolean): { script: Script; pruned: boolean } {
    const script = new Script();
    script.assert(formula);
    const left = new Set(this.axioms);
    for (let size = Infinity; left.size < size;) {
      size = left.size;
      for (const axiom of left) {
        if (!all && axiom.symbols.length > 0 && !axiom.symbols.some((func) => script.symbols.has(func))) continue;
        left.delete(axiom);
        script.assert(axiom.formula);
      }
    }
    return { script, pruned: left.size > 0 };
  }
}
