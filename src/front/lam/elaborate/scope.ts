import type { Action, Domain, Expr, Func, Procedure, Range, Variable } from '../../../core/program.js';
import type { Constructor, Type } from '../../../core/types.js';
import type { RecordType } from '../../../lower/records/record.js';
import type { StoreBuffers } from '../../../lower/tso/buffers.js';
import type { Code, Diagnostic, Diagnostics } from '../../../source/diagnostic.js';
import type { Span } from '../../../source/source.js';
import { guessAt } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';

/** Abandons the current statement or clause. Without a diagnostic, the cause is reported already. */
export class Refusal extends Error {
  constructor(readonly diagnostic?: Diagnostic) {
    super(diagnostic?.message);
  }
}

export function refuse(code: Code, span: Span, message: string, help?: string): never {
  throw new Refusal({ code, span, message, help });
}

export function attempt<Result>(diagnostics: Diagnostics, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.diagnostic) diagnostics.add(error.diagnostic);
    return undefined;
  }
}

/** Stands for a declaration that was refused, so that its uses are not reported too. */
export const BROKEN = Symbol('broken');

/** Names with their meanings; inner scopes shadow outer ones. */
export class Namespace<Meaning> {
  private readonly entries = new Map<
    string,
    { readonly meaning: Meaning | typeof BROKEN | undefined; readonly span?: Span }
  >();

  constructor(private readonly outer?: Namespace<Meaning>) {}

  /** Without a meaning, the name is unknown here. */
  define(name: string, meaning: Meaning | typeof BROKEN | undefined, span?: Span): void {
    this.entries.set(name, { meaning, span });
  }

  declare(name: ast.Name, meaning: Meaning | typeof BROKEN): void {
    const earlier = this.entries.get(name.text);
    if (earlier) {
      const message = `\`${name.text}\` is ${earlier.span ? 'declared twice' : 'built in'}`;
      const parties = earlier.span && [{ span: earlier.span, label: 'first declared here' }];
      throw new Refusal({ code: 'name', span: name.span, message, parties, help: 'pick another name' });
    }
    this.define(name.text, meaning, name.span);
  }

  /** Declares what `make` returns, or a broken entry if it refuses. */
  declareBy<Made extends Meaning>(diagnostics: Diagnostics, name: ast.Name, make: () => Made): Made | undefined {
    const meaning = attempt(diagnostics, make);
    return attempt(diagnostics, () => (this.declare(name, meaning ?? BROKEN), meaning));
  }

  find(name: string): Meaning | undefined {
    const entry = this.entries.get(name);
    if (entry?.meaning === BROKEN) throw new Refusal();
    return entry ? entry.meaning : this.outer?.find(name);
  }

  lookup(name: ast.Name, what: string): Meaning {
    const meaning = this.find(name.text);
    return (
      meaning ??
      refuse(
        'name',
        name.span,
        `unknown ${what} \`${name.text}\``,
        guessAt(name.span, name.text, () => this.names()),
      )
    );
  }

  names(): string[] {
    return [...this.entries.keys(), ...(this.outer?.names() ?? [])];
  }
}

export type Value =
  | { readonly kind: 'variable'; readonly variable: Variable; readonly readOnly?: boolean }
  | { readonly kind: 'function'; readonly func: Func }
  | { readonly kind: 'constructor'; readonly variant: Constructor }
  | Generic;

/** What each type parameter stands for. */
export type TypeArguments = ReadonlyMap<string, Type>;

/** A generic function, or a constructor of a generic datatype. */
export interface Generic {
  readonly kind: 'generic';
  readonly parameters: readonly ast.Name[];
  readonly inputs: readonly ast.Binding[];
  readonly result: ast.TypeExpr;
  readonly isFunction?: boolean;
  instantiate(args: readonly Type[]): Value & { kind: 'function' | 'constructor' };
}

/** An `inline proc` stays syntax until it is called. */
export type Callee = Action | Procedure | ast.ProcDecl;

/** The top-level names of a program. */
export interface Declarations {
  readonly diagnostics: Diagnostics;
  readonly values: Namespace<Value>;
  readonly callees: Namespace<Callee>;
  /** The inline procedures that have been expanded somewhere. */
  readonly expanded?: Set<ast.ProcDecl>;
  readonly records: readonly RecordType[];
  /** The length of each array. */
  readonly arrays: Map<Variable, Expr>;
  /** Set by `memory tso;`. */
  readonly buffers?: StoreBuffers;
  type(syntax: ast.TypeExpr, types?: TypeArguments): Type;
  /** The domain of a linear variable of this type, and its collector if it needs one. */
  domain(name: ast.Name | undefined, type: Type, span: Span): { domain: Domain; collector?: Func };
  /** The table of a procedure's calls. Only the program itself can use one. */
  callTable(name: ast.Name): Variable | undefined;
  /** Elaborates a function's body, if that has not happened yet. */
  complete(func: Func): void;
}

export function rangeOf(layers: ast.Layers): Range {
  const { low, high, span } = layers;
  if (low > high) refuse('layer', span, `the range [${low},${high}] is empty`, `write \`@[${high},${low}]\``);
  return { low, high };
}

export function singleLayer(layers: ast.Layers, what: string): number {
  if (layers.low !== layers.high) refuse('layer', layers.span, `${what} has one layer, not a range`);
  return layers.low;
}

/** Where an expression stands, and so what it may use. */
export interface Place {
  readonly declarations: Declarations;
  readonly values: Namespace<Value>;
  /** Set in a generic function. */
  readonly types?: TypeArguments;
  readonly old?: boolean;
  readonly committed?: boolean;
  /** Set in the annotations inside a transaction. */
  readonly transaction?: ast.Isolation;
  /** Performs a `cas`, a `swap` or the like ahead of the expression, and returns its result. */
  readonly cas?: (syntax: ast.Expr & { kind: 'apply' | 'new' }) => Expr;
}
