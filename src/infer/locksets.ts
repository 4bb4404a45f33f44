// Which locks a thread seems to hold at a point. It goes by the spelling of keys, so it can be wrong either way.
import { conjunctsOf, isFalse, isOperation, not, ref } from '../core/build.js';
import { isGlobal, readsOf } from '../core/footprint.js';
import { Names } from '../core/names.js';
import { printExpr } from '../core/print/expression.js';
import { SELF, type Expr, type Variable } from '../core/program.js';
import { THREAD } from '../core/types.js';
import { forEachExpr } from '../core/walk.js';

/** A printer for comparing expressions: variables that share a name get different texts. */
function speller(): (expr: Expr) => string {
  const names = new Names(undefined, true);
  return (expr) => {
    forEachExpr(expr, (inner) => {
      if (inner.kind === 'variable') names.declare(inner.variable, inner.variable.name);
      if (inner.kind === 'apply') names.declare(inner.func, inner.func.name);
      if (inner.kind === 'construct') names.declare(inner.variant, inner.variant.name);
    });
    return printExpr(expr, names);
  };
}

/** A global that names its owner, or one entry of a map of owners. */
export interface Lock {
  readonly global: Variable;
  readonly key?: Expr;
}

/** With `when`, the lock is held if that local is true. Without a lock, the local is false. */
export interface Holding {
  readonly lock?: Lock;
  readonly when?: Variable;
}

export function lockAt(location: Expr): Lock | undefined {
  const [whole, key] = isOperation(location, 'select') ? location.args : [location];
  return location.type === THREAD && whole.kind === 'variable' && isGlobal(whole.variable)
    ? { global: whole.variable, key }
    : undefined;
}

export const isSelf = (expr: Expr): boolean => expr.kind === 'variable' && expr.variable === SELF;

export class Lockset {
  private readonly entries: ReadonlyMap<string, Holding>;

  /** Sets that meet must share their `spell`. */
  constructor(
    readonly spell: (expr: Expr) => string = speller(),
    holdings: readonly Holding[] = [],
  ) {
    this.entries = new Map(holdings.map((holding) => [this.idOf(holding), holding]));
  }

  private idOf({ lock, when }: Holding): string {
    return [lock?.global.name, lock?.key && this.spell(lock.key), when && this.spell(ref(when))].join('\n');
  }

  get id(): string {
    return [...this.entries.keys()].sort().join('\n');
  }

  get holdings(): Holding[] {
    return [...this.entries.values()];
  }

  get held(): Lock[] {
    return this.holdings.flatMap(({ lock, when }) => (lock && !when ? [lock] : []));
  }

  only(holdings: readonly Holding[]): Lockset {
    return new Lockset(this.spell, holdings);
  }

  with(holdings: readonly Holding[]): Lockset {
    return this.only([...this.holdings, ...holdings]);
  }

  released({ global, key }: Lock): Lockset {
    const same = (other?: Expr): boolean => !key || !other || this.spell(other) === this.spell(key);
    return this.only(this.holdings.filter(({ lock }) => lock?.global !== global || !same(lock.key)));
  }

  /** After these variables have got new values. */
  forgetting(variables: readonly Variable[]): Lockset {
    const uses = ({ lock, when }: Holding, variable: Variable): boolean =>
      when === variable || lock?.global === variable || (lock?.key !== undefined && readsOf(lock.key).has(variable));
    return this.only(this.holdings.filter((holding) => !variables.some((variable) => uses(holding, variable))));
  }

  /** What is known of `to` once it has the value. */
  copied(value: Expr, to: Expr & { kind: 'variable' }): Holding[] {
    if (isFalse(value)) return [{ when: to.variable }];
    return this.holdings.flatMap(({ lock, when }): Holding[] => {
      if (value.kind === 'variable' && value.variable === when) return [{ lock, when: to.variable }];
      return lock?.key && this.spell(lock.key) === this.spell(value) ? [{ lock: { ...lock, key: to }, when }] : [];
    });
  }

  /** Where the formula is known to be true. */
  given(formula: Expr): Lockset {
    const learnt = (part: Expr): Holding[] => {
      if (part.kind === 'variable')
        return this.holdings.flatMap(({ lock, when }) => (lock && when === part.variable ? [{ lock }] : []));
      if (isOperation(part, 'not') && isOperation(part.args[0], 'or'))
        return part.args[0].args.map(not).flatMap(conjunctsOf).flatMap(learnt);
      const locks = isOperation(part, 'eq') && part.args.some(isSelf) ? part.args.map(lockAt) : [];
      return locks.flatMap((lock) => (lock ? [{ lock }] : []));
    };
    return this.with(conjunctsOf(formula).flatMap(learnt));
  }

  private implies({ lock, when }: Holding): boolean {
    return [{ lock, when }, { lock }, { when }].some((holding) => this.entries.has(this.idOf(holding)));
  }

  /** What holds on every path. No path gives nothing. */
  static meet(paths: readonly (Lockset | undefined)[]): Lockset | undefined {
    const sets = paths.filter((set) => set !== undefined);
    const all = sets.flatMap((set) => set.holdings);
    return sets.at(0)?.only(all.filter((holding) => sets.every((set) => set.implies(holding))));
  }
}
