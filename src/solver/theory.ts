import type { Func } from '../core/program.js';
import { and } from '../logic/simplify.js';
import { isBinder, postOrder, type Term } from '../logic/term.js';
import { forSearch } from './finite.js';
import { definerFor } from './recursion.js';
import { Script, type Dialect } from './script.js';
import { usableTriggers } from './triggers.js';

function functionsIn(terms: readonly Term[]): Func[] {
  return postOrder(terms).flatMap(({ head }) => (head.op === 'apply' ? [head.func] : []));
}

/** The axiom can matter to a query that has all the functions of one of these lists. */
function cuesOf(axiom: Term): Func[][] {
  const triggers = isBinder(axiom) && axiom.head.op === 'forall' ? usableTriggers(axiom) : [];
  if (triggers.length > 0) return triggers.map(functionsIn);
  // The solver picks its own triggers among the terms over bound variables.
  const open = postOrder([axiom]).filter(({ loose }) => loose > 0);
  const heads = open.flatMap((term) => (term.head.op === 'select' ? term.args[0] : term));
  const matched = heads.flatMap(({ head }) => (head.op === 'apply' ? [head.func] : []));
  const functions = matched.length > 0 ? matched : functionsIn([axiom]);
  return functions.length > 0 ? functions.map((func) => [func]) : [[]];
}

/** The axioms of a program. */
export class Theory {
  private readonly cued: { readonly formula: Term; readonly cues: readonly (readonly Func[])[] }[];

  constructor(
    readonly axioms: readonly Term[],
    /** Stands for the program. A solver keeps nothing from one scope to the next. */
    readonly scope: object,
    private readonly dialect: Dialect = {},
  ) {
    this.cued = axioms.map((formula) => ({ formula, cues: cuesOf(formula) }));
  }

  /** A script with all the axioms that is unsatisfiable only if the formula is, for one that may not be searched as it is. */
  weakened(formula: Term): Script {
    const script = new Script(this.dialect);
    script.assert(forSearch(and([formula, ...this.axioms])));
    definerFor(script, formula, this.axioms)();
    return script;
  }

  /**
   * A script that asserts the formula with the axioms that can matter to it, or with `all` of them. Leaving an axiom out
   * can lose a proof, but never makes one.
   */
  script(formula: Term, all: boolean, readThrough = false, bits = false): { script: Script; pruned: boolean } {
    const script = new Script({ ...this.dialect, readThrough, bits });
    script.assert(formula);
    const left = new Set(this.cued);
    const define = definerFor(script, formula, this.axioms);
    for (let size = Infinity; define() || left.size < size;) {
      size = left.size;
      for (const axiom of left) {
        if (!all && !axiom.cues.some((cue) => cue.every((func) => script.symbols.has(func)))) continue;
        left.delete(axiom);
        script.assert(axiom.formula);
      }
    }
    return { script, pruned: left.size > 0 };
  }
}
