// Sorts Boogie's procedures into Civl's kinds, and declares each as an action or a procedure of the typed program.
import { integer } from '../../core/build.js';
import {
  ALL_LAYERS,
  covers,
  SEQUENTIAL,
  type Action,
  type Clause,
  type Draft,
  type Procedure,
  type Range,
  type Variable,
} from '../../core/program.js';
import type { Span } from '../../source/source.js';
import { refuse } from '../lam/elaborate/scope.js';
import { layerOf, layersOf, moverOf, rangeOf, textOf } from './attributes.js';
import { attribute, flagged, type Binding, type Implementation, type ProcedureDecl } from './boogie/ast.js';
import type { Theory } from './boogie/theory.js';
import type { Collectors } from './collectors.js';

export type Callee = { readonly declaration: ProcedureDecl; readonly implementation?: Implementation } &
  /** An `inline` procedure is sequential, and is expanded where it is called. */
  (
    | { readonly kind: 'action' | 'inline'; readonly value: Draft<Action> }
    /** A `sequential` procedure is verified on its own, and known to its callers by its contract. */
    | { readonly kind: 'yielding' | 'sequential'; readonly value: Draft<Procedure> }
  );

export class Signatures {
  constructor(
    private readonly theory: Theory,
    private readonly collectors: Collectors,
  ) {}

  variable(binding: Binding, scope: Variable['scope'], layers: Range): Variable {
    const type = this.theory.types.resolve(binding.type);
    const linear = this.collectors.linearityOf(binding, type, scope);
    return { name: binding.name.text, type, scope, layers, linear, span: binding.span };
  }

  /** Only in a yielding procedure can a layer introduce a local. */
  locals(bindings: readonly Binding[], scope: Variable['scope'], yielding: boolean): Variable[] {
    return bindings.map((binding) => {
      const layered = yielding && layersOf(binding).length > 0;
      return this.variable(binding, scope, layered ? { low: layerOf(binding, 'a local'), high: Infinity } : ALL_LAYERS);
    });
  }

  declare(declaration: ProcedureDecl, written: Implementation | undefined): Callee {
    const { span } = declaration;
    const yielding = flagged(declaration, 'yields') || flagged(declaration, 'yield_assert');
    const mover = moverOf(declaration);
    const signature = {
      name: declaration.name.text,
      inputs: this.locals(declaration.inputs, 'input', yielding),
      outputs: this.locals(declaration.outputs, 'output', yielding),
      locals: [],
      span,
    };
    const action: Action = { kind: 'action', ...signature, body: [] };
    const marked = (test: (owner: ProcedureDecl | Implementation) => unknown): boolean =>
      [declaration, written].some((owner) => owner && test(owner));
    if (mover && !yielding) {
      if (!written) refuse('type', span, `the action \`${action.name}\` has no body`);
      return {
        kind: 'action',
        declaration,
        implementation: written,
        value: { ...action, mover, layers: rangeOf(declaration) },
      };
    }
    // Without a depth, Boogie does not expand the procedure, and verifies it like any other.
    if (!yielding && written && marked((owner) => flagged(owner, 'inline') && attribute(owner, 'inline')!.args[0]))
      return { kind: 'inline', declaration, implementation: written, value: { ...action, ghost: true } };
    const skipped = marked((owner) => attribute(owner, 'verify') && !flagged(owner, 'verify'));
    const implementation = skipped ? undefined : written;
    const procedure: Procedure = {
      kind: 'procedure',
      ...signature,
      layer: yielding ? layerOf(declaration, 'a yielding procedure') : SEQUENTIAL,
      end: written?.body.end ?? span,
      exported: false,
      spec: { ...action, implicit: true },
      requires: [],
      ensures: [],
      measures: [],
      modifies: [],
    };
    if (!yielding)
      return { kind: 'sequential', declaration, implementation, value: { ...procedure, mover: 'both', ghost: true } };
    const own = { low: procedure.layer, high: procedure.layer };
    return {
      kind: 'yielding',
      declaration,
      implementation,
      value: { ...procedure, mover, measures: flagged(declaration, 'terminates') ? [trustedToEnd(own, span)] : [] },
    };
  }
}

/** What `{:terminates}` says. */
export function trustedToEnd(layers: Range, span: Span): Clause {
  return { formula: integer(0n), layers, span, trusted: true };
}

function sameParameter(own: Variable, other: Variable): boolean {
  return (
    own.type === other.type && own.linear?.mode === other.linear?.mode && own.linear?.domain === other.linear?.domain
  );
}

export function linkSpecification(callee: Callee, all: ReadonlyMap<string, Callee>): void {
  const refines = attribute(callee.declaration, 'refines');
  if (callee.kind !== 'yielding' || !refines) return;
  const { name, layer, mover, span } = callee.value;
  const target = all.get(textOf(refines));
  if (mover) refuse('type', refines.span, `\`${name}\` has a mover type, so it cannot also refine an action`);
  if (target?.kind !== 'action') return refuse('name', refines.span, `there is no action \`${textOf(refines)}\``);
  const spec = target.value;
  if (!covers(spec.layers!, layer + 1))
    refuse('layer', refines.span, `\`${spec.name}\` must exist at layer ${layer + 1}, where it replaces \`${name}\``);
  for (const side of ['inputs', 'outputs'] as const) {
    const [own, others] = [callee.value[side], spec[side]];
    if (own.length !== others.length)
      refuse('type', span, `\`${name}\` and \`${spec.name}\` differ in their number of ${side}`);
    const index = own.findIndex((parameter, at) => !sameParameter(parameter, others[at]));
    if (index >= 0)
      refuse(
        'type',
        own[index].span!,
        `\`${own[index].name}\` differs in type or linearity from \`${others[index].name}\` of \`${spec.name}\``,
      );
  }
  callee.value.spec = spec;
}
