// What the checker's claims and marks become for a reader.
import { ref } from '../../core/build.js';
import type { Action, Clause, Expr, Procedure, Variable } from '../../core/program.js';
import type { Phrases } from '../../front/phrases.js';
import { Layer } from '../../rules/layers/layer.js';
import type { Code, Party } from '../../source/diagnostic.js';
import { excerpt } from '../../source/source.js';

export type Shown = readonly [name: string, value: Expr];

export function shown(variables: Iterable<Variable>): Shown[] {
  return [...variables].filter((variable) => !variable.generated).map((variable) => [variable.name, ref(variable)]);
}

/** An action to run from the given state, to show what it would have done. */
export interface Contrast {
  readonly action: Action;
  readonly from: ReadonlyMap<Variable, Expr>;
}

export interface ClaimWords {
  readonly code: Code;
  /** What is claimed, and what to say if it fails. */
  readonly claim: string;
  readonly message: string;
  readonly parties?: readonly Party[];
  readonly help?: string;
  /** Values to show beside the trace. */
  readonly shows?: readonly { readonly heading: string; readonly values: readonly Shown[] }[];
  readonly contrast?: Contrast;
}

/** Where a claim about a procedure's body stands. */
export interface Scene {
  readonly layer: Layer;
  readonly procedure: Procedure;
  readonly phrases: Phrases;
}

export function quotedFormula({ formula }: Clause): string {
  return `\`${excerpt(formula.span!, 50)}\``;
}

export function ruleOutStart({ phrases }: Scene): string {
  return `if the fragment cannot start in this state, say why in ${phrases.factsOfFragment}`;
}
