// Formulas that a thread knows, and what writes, branches and yields do to them.
import { conjunctsOf, isFalse, isTrue, not } from '../core/build.js';
import { sameExpr } from '../core/equality.js';
import { isGlobal, readsOf } from '../core/footprint.js';
import { COMMITTED, type Expr, type Variable } from '../core/program.js';
import type { Span } from '../source/source.js';

export interface Origin {
  /** Such as `invariant`, `step` or `ensures of Get`. */
  readonly kind: string;
  readonly span: Span;
  readonly note?: string;
}

export interface Fact {
  /** Its identity tells the fact from others, on whichever path. */
  readonly formula: Expr;
  readonly origin: Origin;
  /** It is known only under these conditions. */
  readonly given: readonly Expr[];
  /** It held until this write. */
  readonly until?: { readonly variable: Variable; readonly span: Span };
}

/** Absent where no path leads. */
export type Facts = readonly Fact[] | undefined;

export function variablesOf({ formula, given }: Fact): Variable[] {
  return [formula, ...given].flatMap((part) => [...readsOf(part)]);
}

export function learn(facts: Facts, origin: Origin, formulas: readonly Expr[], given: readonly Expr[] = []): Facts {
  const parts = formulas.flatMap(conjunctsOf).filter((part) => !isTrue(part));
  const isNew = (part: Expr): boolean =>
    !facts?.some((fact) => !fact.until && fact.given.length === 0 && sameExpr(fact.formula, part));
  return facts && [...facts, ...parts.filter(isNew).map((part) => ({ formula: { ...part }, origin, given }))];
}

/** Takes a branch, which settles the facts that depend on its condition. */
export function branch(facts: Facts, origin: Origin, condition: Expr | undefined): Facts {
  if (!condition) return facts;
  if (isFalse(condition)) return undefined;
  const parts = [condition, ...conjunctsOf(condition)];
  const follows = (premise: Expr): boolean => parts.some((part) => sameExpr(part, premise));
  const settled = facts?.flatMap((fact): Fact[] => {
    // The premises of an outdated fact speak of earlier values.
    if (fact.until) return [fact];
    if (fact.given.some((premise) => follows(not(premise)))) return [];
    return [{ ...fact, given: fact.given.filter((premise) => !follows(premise)) }];
  });
  return learn(settled, origin, [condition]);
}

export function overwrite(facts: Facts, written: readonly Variable[], span: Span): Facts {
  return facts?.map((fact) => {
    const variable = fact.until ? undefined : variablesOf(fact).find((read) => written.includes(read));
    return variable ? { ...fact, until: { variable, span } } : fact;
  });
}

/** Whether no other thread can falsify it, and it is not about a temporary of some past step. */
export function isLasting(fact: Fact): boolean {
  return !fact.until && !variablesOf(fact).some((one) => isGlobal(one) || one === COMMITTED || one.generated);
}

/** What is known on both of two paths. With `condition`, which tells them apart, so is what either knows alone. */
export function join(first: Facts, second: Facts, condition?: Expr): Facts {
  if (!first || !second) return first ?? second;
  const isPlain = ({ until, given }: Fact): boolean => !until && given.length === 0;
  // Each path may have learnt it anew, as an invariant after a yield.
  const isAlike = (a: Fact, b: Fact): boolean =>
    isPlain(a) && isPlain(b) && a.origin.note === b.origin.note && sameExpr(a.formula, b.formula);
  const twinOf = (fact: Fact, others: readonly Fact[]): Fact | undefined =>
    others.find((other) => other.formula === fact.formula) ?? others.find((other) => isAlike(fact, other));
  const alone = (fact: Fact, premise: Expr | undefined): Fact[] =>
    !premise || fact.until || conjunctsOf(premise).some((part) => sameExpr(part, fact.formula))
      ? []
      : [{ ...fact, given: [premise, ...fact.given] }];
  return [
    ...first.flatMap((fact): Fact[] => {
      const twin = twinOf(fact, second);
      if (!twin) return alone(fact, condition);
      return [{ ...fact, until: fact.until ?? twin.until, given: [...new Set([...fact.given, ...twin.given])] }];
    }),
    ...second.flatMap((fact) => (twinOf(fact, first) ? [] : alone(fact, condition && not(condition)))),
  ];
}
