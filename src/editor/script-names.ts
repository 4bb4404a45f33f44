// The names that a script can use beyond those that its program declares.
import { memoize } from '../core/types.js';
import type { Label, Tactic } from '../front/lam/syntax/script-ast.js';
import type { Prover } from '../logic/obligation.js';
import { encloses } from '../source/source.js';
import { statementsIn } from '../tactics/lookup.js';
import { startProof } from '../tactics/proof.js';
import type { Analysis } from './analysis.js';
import { allEntities, labelEntity, oneLine, variableEntity, type Entity } from './symbols.js';

const unasked = (): never => {
  throw new Error('starting a proof needs no solver');
};
const NO_PROVER: Prover = { prove: unasked, proveAll: unasked, sampler: { axioms: [], sample: unasked } };

/** The labels of the source, and those such as `Inc_1` that a proof starts with. */
export const labelsOf = memoize(({ declarations, valid }: Analysis): Entity[] => {
  const written = allEntities(declarations).filter(({ kind }) => kind === 'label');
  const taken = new Set(written.map(({ name }) => name.text));
  const made = (valid ? statementsIn(startProof(valid, NO_PROVER)) : []).flatMap(({ labels = [], span }) =>
    labels.filter((text) => !taken.has(text)).map((text) => labelEntity({ text, span }, span)),
  );
  return [...written, ...made];
});

/** A copy that `hoist` or `split` made leads to its original. */
export function labelled(analysis: Analysis, { within, name }: Label): Entity | undefined {
  const labels = labelsOf(analysis);
  const procedures = allEntities(analysis.declarations).filter(({ kind }) => kind === 'procedure');
  const among = (entities: readonly Entity[], text: string): Entity | undefined =>
    [text, text.replace(/('|_true|_false)+$/, '')]
      .map((wanted) => entities.find((entity) => entity.name.text === wanted))
      .find(Boolean);
  const outer = within && among([...procedures, ...labels], within.text);
  const inside = outer ? labels.filter(({ span }) => encloses(outer.span, span)) : [];
  return among([...inside, ...labels, ...procedures], name.text);
}

/** The globals and functions that a tactic adds. */
export function introducedBy(tactic: Tactic): Entity[] {
  const { span } = tactic;
  const added = (text: string, type: string): Entity => ({
    kind: 'global',
    name: { text, span: span.file.span(span.start) },
    span,
    signature: `var ${text}: ${type}`,
  });
  switch (tactic.kind) {
    case 'introduce':
      return tactic.type ? [{ ...variableEntity('global', { name: tactic.name, type: tactic.type }), span }] : [];
    case 'mutex': {
      const index = tactic.held.kind === 'binder' ? tactic.held.bindings[0].type : undefined;
      const owner = added(tactic.owner?.text ?? 'owner', index ? `map<${oneLine(index.span)}, Thread>` : 'Thread');
      return [{ ...owner, name: tactic.owner ?? owner.name }];
    }
    case 'function':
      return [
        {
          kind: 'function',
          name: tactic.name,
          span,
          signature: oneLine(span.file.span(span.start, tactic.result.span.end)),
        },
      ];
    case 'rwlock':
      return [added('owner', 'Thread'), added('sharers', 'set<Thread>')];
    default:
      return [];
  }
}
