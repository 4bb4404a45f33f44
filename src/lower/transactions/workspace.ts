// What a transaction keeps in locals until it commits, and the version numbers by which it notices a conflict.
import {
  apply,
  assignment,
  bound,
  conditional,
  entry,
  FALSE,
  generated,
  integer,
  operation,
  ref,
  successor,
  tabulated,
  TRUE,
} from '../../core/build.js';
import type { Names } from '../../core/names.js';
import type { Expr, Func, Location, Stmt, Variable } from '../../core/program.js';
import { BOOL, INT, mapType, setType, type Type } from '../../core/types.js';
import { allStatements, clausesOf, forEachExpr } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';
import { Cells, storesIn } from '../cells.js';

const terms = new WeakSet<Func>();

/** `original(x)` or `wrote(x)`. The translation of the enclosing transaction replaces it. */
export function transactionTerm(name: 'original' | 'wrote', location: Location): Expr {
  const func: Func = { name, inputs: [bound('x', location.type)], result: name === 'wrote' ? BOOL : location.type };
  terms.add(func);
  return apply(func, [location]);
}

export function termIn(expr: Expr): string | undefined {
  return expr.kind === 'apply' && terms.has(expr.func) ? expr.func.name : undefined;
}

/** `wrote(m)` has no answer if the transaction writes single entries of `m`. */
export function checkWrote(body: readonly Stmt[], diagnostics: Diagnostics): void {
  const written = storesIn(body).map((location) => new Cells(location));
  for (const { formula } of allStatements(body).flatMap(clausesOf)) {
    forEachExpr(formula, (expr) => {
      const part = termIn(expr) === 'wrote' && written.find((cells) => cells.meets(expr.args[0]) === 'around');
      if (part) diagnostics.error('type', expr.span!, '`wrote` takes one location', `name one of \`${part.text}\``);
    });
  }
}

/** Cells that a relaxed transaction writes, with the number of commits to each. A write of the same value counts too. */
export interface Versioned {
  readonly cells: Cells;
  readonly version: Variable;
}

type Counter = Variable & { readonly versionOf?: Variable };

/** The global whose commits the variable counts, if it is a version. */
export function versionedBy({ versionOf }: Counter): Variable | undefined {
  return versionOf;
}

/** The versions of one layer. Code of another layer does not count its writes, which only adds runs. */
export class Versions {
  readonly all: Versioned[] = [];

  constructor(
    private readonly layer: number,
    private readonly names: Names,
  ) {}

  add(location: Location): void {
    if (this.all.some(({ cells }) => cells.meets(location) === 'same')) return;
    const cells = new Cells(location);
    const name = this.names.declare({}, `${cells.name}_version`);
    const layers = { low: 0, high: this.layer };
    const { global: versionOf, span } = cells;
    const version: Counter = { name, type: cells.tableOf(INT), scope: 'global', layers, versionOf, span };
    this.all.push({ cells, version });
  }

  of(location: Location): Versioned | undefined {
    return this.all.find(({ cells }) => cells.holds(location));
  }
}

export function firstVersion({ cells }: Versioned): Expr {
  return tabulated(cells.anyKeys(), integer(0n));
}

/** Counts a commit to each cell that `written` picks. */
export function counted({ cells, version }: Versioned, written: (keys: Expr[]) => Expr, span: Span): Stmt {
  const keys = cells.anyKeys();
  const old = entry(ref(version), ...keys.map(ref));
  return assignment(ref(version), tabulated(keys, conditional(written(keys.map(ref)), successor(old), old)), span);
}

/** Makes the locals of one transaction. */
export type Allocator = (name: string, type: Type) => Variable;

export function allocatorFor(locals: Variable[]): Allocator {
  return (name, type) => locals[locals.push(generated(name, type)) - 1];
}

/** A local that marks some of the cells. */
export class Marks {
  readonly variable: Variable;
  readonly none: Expr;

  constructor(cells: Cells, suffix: string, allocate: Allocator) {
    const keys = cells.anyKeys();
    const last = keys.pop();
    const innermost = last ? operation('setOf', setType(last.type)) : FALSE;
    const type = keys.reduceRight((inner, key): Type => mapType(key.type, inner), innermost.type);
    this.variable = allocate(`${cells.name}_${suffix}`, type);
    this.none = tabulated(keys, innermost);
  }

  has(keys: readonly Expr[]): Expr {
    const marks = entry(ref(this.variable), ...keys.slice(0, -1));
    return keys.length === 0 ? marks : operation('in', BOOL, keys.at(-1)!, marks);
  }

  add(keys: readonly Expr[], span: Span): Stmt {
    const marks = entry(ref(this.variable), ...keys.slice(0, -1));
    const added = (): Expr => operation('union', marks.type, marks, operation('setOf', marks.type, keys.at(-1)!));
    return assignment(marks, keys.length === 0 ? TRUE : added(), span);
  }

  clear(span: Span): Stmt {
    return assignment(ref(this.variable), this.none, span);
  }
}

/** The code of a transaction, before its steps get their labels and yields. */
export interface Phases {
  /** Each is one step. There is none if it is empty. */
  readonly begin: readonly Stmt[];
  readonly commit: readonly Stmt[];
  /** Its `atomic` blocks are the steps that look at memory. */
  readonly body: readonly Stmt[];
}
