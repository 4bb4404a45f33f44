import { generated } from '../../../core/build.js';
import { readsOf } from '../../../core/footprint.js';
import {
  ALL_LAYERS,
  type Clause,
  type Expr,
  type Linearity,
  type Range,
  type Target,
  type Variable,
} from '../../../core/program.js';
import { BOOL, INT, mapType, type Type } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import type * as ast from '../syntax/ast.js';
import { asInteger, check } from './expressions.js';
import {
  attempt,
  Namespace,
  rangeOf,
  Refusal,
  refuse,
  singleLayer,
  type Declarations,
  type Place,
  type Value,
} from './scope.js';

export interface Jump {
  readonly target: Target;
  readonly loop: boolean;
  /** The block that a `continue` leaves, in a loop that has more to do at the end of an iteration. */
  readonly next?: Target;
}

/** Where a statement stands. */
export interface Context {
  readonly declarations: Declarations;
  readonly values: Namespace<Value>;
  /** Anything but `procedure` runs as one step. */
  readonly within: 'procedure' | 'action' | 'atomic' | 'ghost';
  /** The layer of the enclosing procedure. */
  readonly layer: number;
  /** Collects the locals that are declared. */
  readonly locals: Variable[];
  /** The enclosing loops and labelled blocks, innermost last. */
  readonly jumps: readonly Jump[];
  /** Whether the statement can run more than once in one call. */
  readonly repeated: boolean;
  readonly labels: Namespace<true>;
  /** The inline procedures being expanded, and the block that a `return` leaves. */
  readonly inlining: readonly ast.ProcDecl[];
  readonly returnTo?: Target;
  /** What `return e;` assigns. */
  readonly outputs?: readonly Variable[];
  /** Set inside a transaction. */
  readonly isolation?: ast.Isolation;
}

export function bodyContext(
  declarations: Declarations,
  values: Namespace<Value>,
  within: Context['within'],
  layer: number,
): Context {
  return {
    declarations,
    values,
    within,
    layer,
    locals: [],
    jumps: [],
    repeated: false,
    labels: new Namespace(),
    inlining: [],
  };
}

/** A new local for an intermediate value. */
export function temporary(name: string, type: Type, context: Context, layer = 0, linear?: Linearity): Variable {
  const variable = { ...generated(name, type), layers: { low: layer, high: Infinity }, linear };
  context.locals.push(variable);
  return variable;
}

/** An array is a map from the integers. */
export function typeOf({ type, length }: ast.VariableDecl, declarations: Declarations): Type {
  return length ? mapType(INT, declarations.type(type)) : declarations.type(type);
}

function lengthOf(syntax: ast.Expr, { scope }: Variable, declarations: Declarations): Expr {
  if (scope === 'input' || scope === 'output')
    refuse('unsupported', syntax.span, 'a parameter cannot be an array', 'pass a `map<int, T>`');
  const length = asInteger(syntax, { declarations, values: declarations.values });
  if (readsOf(length).size > 0) refuse('type', syntax.span, 'the length of an array must be a constant');
  return length;
}

/** `layered` says whether the variable may have a layer of its own. `inferred` is the type of its value. */
export function makeVariable(
  decl: ast.InferredDecl,
  scope: Variable['scope'],
  layered: boolean,
  declarations: Declarations,
  inferred?: Type,
): Variable {
  const type = decl.type ? typeOf({ ...decl, type: decl.type }, declarations) : inferred;
  if (!type) throw new Refusal();
  let layers: Range = ALL_LAYERS;
  if (decl.layers) {
    if (!layered) refuse('layer', decl.layers.span, 'the variables of an action have no layer', 'remove the `@`');
    layers =
      scope === 'global'
        ? rangeOf(decl.layers)
        : { low: singleLayer(decl.layers, 'a local or parameter'), high: Infinity };
  }
  const { linear, name } = decl;
  if (linear && linear.mode !== 'linear' && scope !== 'input') {
    refuse('type', linear.span, `\`${linear.mode}\` marks input parameters only`, 'write `linear`');
  }
  const linearity = linear && {
    mode: linear.mode,
    ...declarations.domain(linear.domain, type, (decl.type ?? name).span),
  };
  const variable = { name: name.text, type, scope, layers, linear: linearity, span: name.span };
  if (decl.length) declarations.arrays.set(variable, lengthOf(decl.length, variable, declarations));
  return variable;
}

/** Declares each variable that is well formed, and reports the others. */
export function declareVariables(
  decls: readonly ast.InferredDecl[],
  scope: Variable['scope'],
  layered: boolean,
  { declarations, values }: Place,
  inferred: readonly Type[] = [],
): (Variable | undefined)[] {
  return decls.map((decl, index) => {
    const make = (): Value & { kind: 'variable' } => ({
      kind: 'variable',
      variable: makeVariable(decl, scope, layered, declarations, inferred[index]),
      readOnly: scope === 'input',
    });
    return values.declareBy(declarations.diagnostics, decl.name, make)?.variable;
  });
}

export function layersOf(syntax: { readonly layers?: ast.Layers }, fallback: number): Range {
  return syntax.layers ? rangeOf(syntax.layers) : { low: fallback, high: fallback };
}

export function clauses(list: readonly ast.Clause[], layer: number, place: Place, type: Type = BOOL): Clause[] {
  const one = (syntax: ast.Clause): Clause => ({
    formula: check(syntax.formula, type, place),
    layers: layersOf(syntax, layer),
    span: syntax.span,
  });
  return list.flatMap((syntax) => attempt(place.declarations.diagnostics, () => one(syntax)) ?? []);
}

/** The place of an annotation inside a procedure's body. */
export function annotating({ declarations, values, isolation }: Context): Place {
  return { declarations, values, old: true, committed: true, transaction: isolation };
}

export function onlyInProcedures(context: Context, span: Span, what: string): void {
  if (context.within === 'procedure') return;
  const where = { action: 'an action', atomic: 'an `atomic` block', ghost: 'ghost code' }[context.within];
  refuse('type', span, `${what} cannot stand in ${where}, which runs as one step`);
}

export function outsideTransactions({ isolation }: Context, span: Span, what: string, help: string): void {
  if (isolation) refuse('type', span, `${what} cannot stand in a transaction`, help);
}
