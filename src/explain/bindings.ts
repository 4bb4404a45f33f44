// An axiom about what an import binds is proved as an invariant of an empty program. The user wrote no invariant.
import type { Axiom } from '../lower/modules/bindings.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { encloses, excerpt } from '../source/source.js';

export function wordBinding(diagnostic: Diagnostic, axioms: readonly Axiom[] = []): Diagnostic {
  const axiom = axioms.find(({ span, owed }) => owed && encloses(span, diagnostic.span));
  if (!axiom?.owed) return diagnostic;
  return {
    code: diagnostic.code === 'invariant' ? 'binding' : diagnostic.code,
    undecided: diagnostic.undecided,
    span: axiom.owed,
    message: `${diagnostic.undecided ? 'undecided: ' : ''}the bindings of \`${excerpt(axiom.owed)}\` may not meet the module's \`${excerpt(axiom.span).replace(/;$/, '')}\``,
    parties: [{ span: axiom.span, label: 'the axiom' }],
    help: 'an axiom about what is bound has to be proved. Bind all that it speaks of to values that meet it, or state an axiom of your own',
  };
}
