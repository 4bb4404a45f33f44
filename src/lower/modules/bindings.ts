// An axiom of a module is a claim once the importer binds what it speaks of. The program uses it, and this proves it.
import type { Fact, Program } from '../../core/program.js';
import type { Span } from '../../source/source.js';
import { withSurface } from '../surface.js';

/** `owed` is the name of the instance, in its import. */
export type Axiom = Fact & { readonly owed?: Span };

/** A program without state or code, whose invariants are those claims. It has only the axioms that are listed as trusted. */
export function claimsOfBindings(program: Program): Program | undefined {
  const axioms: readonly Axiom[] = program.axioms;
  const invariants = axioms
    .filter(({ owed }) => owed)
    .map(({ formula, span }) => ({ formula, span, layers: { low: 1, high: 1 } }));
  if (invariants.length === 0) return undefined;
  const nothing = { globals: [], init: [], relies: [], actions: [], procedures: [] };
  return withSurface(
    { ...program, ...nothing, axioms: axioms.filter(({ owed }) => !owed), invariants },
    { guards: [], records: [], arrays: new Map(), isolations: [] },
  );
}
