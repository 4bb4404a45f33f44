// What follows from there being infinitely many threads, in a form that a solver can use.
import { isPlain } from '../core/sizes.js';
import { componentsOf, INT, memoize, THREAD, typesWithin, type Type } from '../core/types.js';
import {
  and,
  arithmetic,
  atMost,
  conjuncts,
  construct,
  equal,
  forall,
  implies,
  instantiate,
  lambda,
  not,
  or,
  replace,
  select,
  sequence,
  store,
} from './simplify.js';
import { FALSE, fresh, integer, isBinder, keyType, postOrder, TRUE, valueType, type Head, type Term } from './term.js';

const OBSERVATIONS: readonly Head['op'][] = ['select', 'apply', 'field', 'nth', 'len', 'size'];

/** The variables of the binders around a term that occur in it, if it has no binder of its own. */
function boundIn(term: Term): Term[] {
  return term.height > 0 ? [] : postOrder([term], ({ loose }) => loose > 0).filter(({ head }) => head.op === 'bound');
}

/** For a type that has threads inside: a value that depends on one, and on nothing else that varies. */
function wrapperOf(type: Type, within: readonly Type[] = []): ((thread: Term) => Term) | undefined {
  if (type === THREAD) return (thread) => thread;
  if (within.includes(type)) return undefined;
  const parts = componentsOf(type).map((component) => wrapperOf(component, [...within, type]));
  const index = parts.findIndex(Boolean);
  if (index < 0) return undefined;
  const inner = parts[index]!;
  if (type.kind === 'seq') return (thread) => sequence('unit', type, inner(thread));
  if (type.kind === 'datatype') {
    const [variant, held] = type.constructors.flatMap((one) => one.fields.map((own) => [one, own] as const))[index];
    const others = variant.fields.map((own) => fresh(own.name, own.type));
    return (thread) =>
      construct(
        variant,
        variant.fields.map((own, position) => (own === held ? inner(thread) : others[position])),
      );
  }
  const [base, key] = [
    type.kind === 'set' ? lambda(type, fresh('k', type.element), FALSE) : fresh('base', type),
    fresh('k', keyType(type)),
  ];
  const value = type.kind === 'set' ? TRUE : fresh('v', valueType(type));
  return (thread) => (index === 0 ? store(base, inner(thread), value) : store(base, key, inner(thread)));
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
  if (counted.length === 0 && !terms.some(({ head, type }) => head.op === 'bound' && typesWithin([type]).has(THREAD)))
    return formula;
  const named = (type: Type): Term[] => terms.filter((term) => term.type === type && term.loose === 0);
  const pair = [fresh('thread', THREAD), fresh('thread', THREAD)];
  const isNeither = (thread: Term): Term => and(pair.map((one) => not(equal(one, thread))));
  const limit = fresh('limit', INT);
  const small = (number: Term): Term =>
    and([atMost(arithmetic('sub', integer(0n), limit), number), atMost(number, limit)]);
  const isNew = (value: Term): Term =>
    value.type === INT ? not(small(value)) : and(named(value.type).map((other) => not(equal(value, other))));

  const wrappers = memoize((type: Type) => wrapperOf(type));
  const facts = terms.flatMap((term): Term[] => {
    const [variable, other] = OBSERVATIONS.includes(term.head.op) ? boundIn(term) : [];
    if (!variable || other) return [];
    const at = (value: Term): Term => replace(term, new Map([[variable, value]]));
    const values = pair.flatMap((thread) => wrappers(variable.type)?.(thread) ?? []).map(at);
    if (values.length > 0)
      return [or([equal(values[0], values[1]), isPlain(term.type) ? FALSE : and(values.map(isNew))])];
    if (term.type !== THREAD) return [];
    if (variable.type !== INT && !isPlain(variable.type)) return named(variable.type).map(at).map(isNeither);
    const key = fresh('k', variable.type);
    return [forall([key], implies(key.type === INT ? small(key) : TRUE, isNeither(at(key))), [[at(key)]])];
  });
  // Simplification can remove the wrapped threads from those facts, and then nothing would match.
  const instances = conjuncts(opened).flatMap((part) =>
    isBinder(part) &&
    part.head.op === 'forall' &&
    part.head.variables.length <= 2 &&
    part.head.variables.every(({ type }) => wrappers(type))
      ? [
          instantiate(
            part,
            part.head.variables.map(({ type }, index) => wrappers(type)!(pair[index])),
          )[0],
        ]
      : [],
  );
  return and([
    opened,
    ...instances,
    not(equal(pair[0], pair[1])),
    ...named(THREAD).map(isNeither),
    ...named(INT).map(small),
    ...counted.map((size) =>
      implies(atMost(integer(0n), size), and(pair.map((one) => not(select(size.args[0], one))))),
    ),
    ...facts,
  ]);
}
