// What follows from there being infinitely many threads, in a form that a solver can use.
import { isPlain } from '../core/sizes.js';
import { INT, THREAD, type Type } from '../core/types.js';
import {
  and,
  arithmetic,
  atMost,
  conjuncts,
  equal,
  forall,
  implies,
  instantiate,
  not,
  or,
  replace,
  select,
} from './simplify.js';
import { FALSE, fresh, integer, isBinder, keyType, postOrder, TRUE, type Head, type Term } from './term.js';

const OBSERVATIONS: readonly Head['op'][] = ['select', 'apply', 'field', 'nth', 'len', 'size'];

/** The variables of the binders around a term that occur in it, if it has no binder of its own. */
function boundIn(term: Term): Term[] {
  return term.height > 0 ? [] : postOrder([term], ({ loose }) => loose > 0).filter(({ head }) => head.op === 'bound');
}

/** With a constant for each variable that the formula says to exist. */
function withWitnesses(formula: Term): Term {
  return and(
    conjuncts(formula).map((part) => {
      const negated = part.head.op === 'not';
      const inner = negated ? part.args[0] : part;
      if (!isBinder(inner) || inner.head.op !== (negated ? 'forall' : 'exists')) return part;
      const [body] = instantiate(
        inner,
        inner.head.variables.map(({ type }) => fresh('witness', type)),
      );
      return withWitnesses(negated ? not(body) : body);
    }),
  );
}

/**
 * A formula that has a model whenever this one has a model with infinitely many threads. For there are then two threads
 * that lie outside any finite set, and at which each function of a thread either agrees or leaves any finite set.
 */
export function withEndlessThreads(formula: Term): Term {
  const opened = withWitnesses(formula);
  const terms = postOrder([opened]);
  const counted = terms.filter(
    ({ head, args, loose }) => head.op === 'size' && loose === 0 && keyType(args[0].type) === THREAD,
  );
  if (counted.length === 0 && !terms.some(({ head, type }) => head.op === 'bound' && type === THREAD)) return formula;
  const named = (type: Type): Term[] => terms.filter((term) => term.type === type && term.loose === 0);
  const pair = [fresh('thread', THREAD), fresh('thread', THREAD)];
  const isNeither = (thread: Term): Term => and(pair.map((one) => not(equal(one, thread))));
  const limit = fresh('limit', INT);
  const small = (number: Term): Term =>
    and([atMost(arithmetic('sub', integer(0n), limit), number), atMost(number, limit)]);
  const isNew = (value: Term): Term =>
    value.type === INT ? not(small(value)) : and(named(value.type).map((other) => not(equal(value, other))));

  const facts = terms.flatMap((term): Term[] => {
    const [variable, other] = OBSERVATIONS.includes(term.head.op) ? boundIn(term) : [];
    if (!variable || other) return [];
    const at = (value: Term): Term => replace(term, new Map([[variable, value]]));
    if (variable.type === THREAD)
      return [or([equal(at(pair[0]), at(pair[1])), isPlain(term.type) ? FALSE : and(pair.map(at).map(isNew))])];
    if (term.type !== THREAD) return [];
    if (variable.type !== INT && !isPlain(variable.type)) return named(variable.type).map(at).map(isNeither);
    const key = fresh('k', variable.type);
    return [forall([key], implies(key.type === INT ? small(key) : TRUE, isNeither(at(key))), [[at(key)]])];
  });
  return and([
    opened,
    not(equal(pair[0], pair[1])),
    ...named(THREAD).map(isNeither),
    ...named(INT).map(small),
    ...counted.map((size) =>
      implies(atMost(integer(0n), size), and(pair.map((one) => not(select(size.args[0], one))))),
    ),
    ...facts,
  ]);
}
