// Memory locations. A cell is what one write replaces: `x`, each `m[k]`, or each `m[k].f`.
import type { Diagnostics } from '../source/diagnostic.js';
import type { Span } from '../source/source.js';
import { bound, entry, field, isOperation, ref, tabulated } from '../core/build.js';
import { ambientOf, isGlobal } from '../core/footprint.js';
import type { Expr, Location, Stmt, Variable } from '../core/program.js';
import { pairUp, substitute } from '../core/substitute.js';
import { mapType, type MapType, type Type } from '../core/types.js';
import { mapChildren, outerStatements } from '../core/walk.js';

/** A global, or an entry or field of one at any depth. */
export interface Path {
  readonly global: Variable;
  /** From the global inwards: each `select` or `field`. */
  readonly steps: readonly Expr[];
}

export function pathOf(expr: Expr): Path | undefined {
  const steps: Expr[] = [];
  let root = expr;
  for (; root.kind === 'field' || isOperation(root, 'select'); root = root.args[0]) steps.unshift(root);
  return root.kind === 'variable' && isGlobal(root.variable) ? { global: root.variable, steps } : undefined;
}

/** The location that a plain statement writes, if that is in a global. */
export function storedBy(stmt: Stmt): Location | undefined {
  return stmt.kind === 'assign' ? stmt.targets.find(pathOf) : undefined;
}

/** The locations that the code writes, outside its `atomic` and `ghost` blocks. */
export function storesIn(body: readonly Stmt[]): Location[] {
  return outerStatements(body).flatMap((stmt) => storedBy(stmt) ?? []);
}

const fieldIn = (step: Expr): string | undefined => (step.kind === 'field' ? step.field : undefined);

/** All the locations that differ from one only in their keys. */
export class Cells {
  readonly global: Variable;
  readonly type: Type;
  readonly span?: Span;
  private readonly steps: readonly Expr[];

  constructor(like: Location) {
    ({ global: this.global, steps: this.steps } = pathOf(like)!);
    ({ type: this.type, span: this.span } = like);
  }

  /** For generated names. */
  get name(): string {
    return [this.global.name, ...this.steps.flatMap((step) => fieldIn(step) ?? [])].join('_').replaceAll("'", '');
  }

  get text(): string {
    return this.global.name + this.steps.map((step) => (fieldIn(step) ? `.${fieldIn(step)}` : '[...]')).join('');
  }

  /** A new variable for each key. */
  anyKeys(): Variable[] {
    const types = this.steps.flatMap((step) => step.args[1]?.type ?? []);
    return types.map((type, index) => bound(types.length > 1 ? `k${index + 1}` : 'k', type));
  }

  /** The type that holds a value for each cell. */
  tableOf(value: Type): Type {
    return this.anyKeys().reduceRight((inner, { type }): Type => mapType(type, inner), value);
  }

  /** The cell with these keys, in memory or in a copy of the global. */
  at(keys: readonly Expr[], whole: Variable = this.global): Location {
    const rest = [...keys];
    return this.steps.reduce(
      (outer, step) => (step.kind === 'field' ? field(outer, step.field, step.type) : entry(outer, rest.shift()!)),
      ref(whole),
    );
  }

  /** Whether the location is one of the cells, lies inside one, or takes in several. */
  meets(location: Expr): 'same' | 'inside' | 'around' | undefined {
    const path = pathOf(location);
    if (path?.global !== this.global) return undefined;
    const common = path.steps.slice(0, this.steps.length);
    if (common.some((step, depth) => fieldIn(step) !== fieldIn(this.steps[depth]))) return undefined;
    const deeper = path.steps.length - this.steps.length;
    return deeper === 0 ? 'same' : deeper > 0 ? 'inside' : 'around';
  }

  /** Whether the location is in a single one of the cells. */
  holds(location: Expr): boolean {
    const meets = this.meets(location);
    return meets === 'same' || meets === 'inside';
  }

  /** The keys of the cell that holds the location. */
  keysOf(location: Expr): Expr[] {
    const { steps } = pathOf(location)!;
    return steps.slice(0, this.steps.length).flatMap((step) => step.args[1] ?? []);
  }
}

/** Two writes are tracked as the same or as apart, so no cell may be part of another. */
export function checkApart(all: readonly Cells[], diagnostics: Diagnostics, help: string): void {
  for (const outer of all) {
    const inner = all.find((other) => outer.meets(other.at(other.anyKeys().map(ref))) === 'inside');
    if (!inner) continue;
    diagnostics.error(
      'unsupported',
      outer.span!,
      `\`${outer.text}\` counts as one memory location here, and so does its part \`${inner.text}\``,
      help,
      [{ span: inner.span!, label: 'the part' }],
    );
  }
}

/** What stands for some cells in place of memory. */
export interface Overlay {
  readonly cells: Cells;
  valueAt(keys: readonly Expr[]): Expr;
}

export function withKeys(location: Location, change: (key: Expr) => Expr): Location {
  if (location.kind === 'variable') return location;
  const [outer, ...keys] = location.args;
  return { ...location, args: [withKeys(outer, change), ...keys.map(change)] };
}

/** The value of a location under the overlays. Its keys stay as they are. */
export function readThrough(location: Location, overlays: readonly Overlay[]): Expr {
  const overlay = overlays.find(({ cells }) => cells.meets(location));
  if (!overlay) return location;
  const { type, args } = location;
  const meets = overlay.cells.meets(location);
  if (meets === 'same') return overlay.valueAt(overlay.cells.keysOf(location));
  if (meets === 'inside') return { ...location, args: [readThrough(args[0], overlays), ...args.slice(1)] };
  if (type.kind === 'datatype') {
    const [variant] = type.constructors;
    const fields = variant.fields.map((part) => readThrough(field(location, part.name, part.type), overlays));
    return { kind: 'construct', variant, type, args: fields };
  }
  const key = bound('k', (type as MapType).key);
  return tabulated([key], readThrough(entry(location, ref(key)), overlays));
}

/** The expression, reading through the overlays. `old` is left alone, and so is whatever `special` has an answer for. */
export function overlaid(root: Expr, overlays: readonly Overlay[], special?: (expr: Expr) => Expr | undefined): Expr {
  const isOverlaid = (global: Variable): boolean => overlays.some(({ cells }) => cells.global === global);
  const rewrite = (expr: Expr): Expr => {
    const answer = expr.kind === 'old' ? expr : special?.(expr);
    if (answer ?? pathOf(expr))
      return { ...(answer ?? readThrough(withKeys(expr, rewrite), overlays)), span: expr.span };
    const result = mapChildren(expr, rewrite);
    const globals = result.kind === 'apply' ? ambientOf(result.func).filter(isOverlaid) : [];
    if (globals.length === 0) return result;
    // The arguments are rewritten already.
    const views = globals.map((global) => readThrough(ref(global), overlays));
    const applied = substitute({ ...result, args: [] }, pairUp(globals, views));
    return { ...applied, args: [...applied.args, ...result.args] };
  };
  return rewrite(root);
}
