// Z3 takes each opaque type, and each large one, for infinite. This keeps that out of its search for instances.
import { isInfinite, plainSize } from '../core/sizes.js';
import { hasWords, memoize, typesWithin, type Type } from '../core/types.js';
import { and, implies, instantiate, lambda, replace, store } from '../logic/simplify.js';
import { FALSE, fresh, isBinder, keyType, postOrder, TRUE, type Term } from '../logic/term.js';

const SMALL_TYPE = 256;
const KEYS_TRIED = 4;

/** Whether Z3 is right about the number of values. A word may reach it as an opaque sort. */
export function isCounted(type: Type): boolean {
  return isInfinite(type) || (plainSize(type) <= SMALL_TYPE && !hasWords(type));
}

/** Whether a search may pick values of the type. If they have arrays, it brings in constant ones of its own. */
export const isSearchable = memoize((type: Type): boolean =>
  [...typesWithin([type])].every(
    (inner) => (inner.kind !== 'set' && inner.kind !== 'map') || isCounted(keyType(inner)),
  ),
);

/** The sets that a search would try: nothing or everything, give or take one of the keys. */
function likelySets(type: Type, keys: readonly Term[]): Term[] {
  const plain = [FALSE, TRUE].map((member) => lambda(type, fresh('k', keyType(type)), member));
  return [...plain, ...keys.flatMap((key) => [store(plain[0], key, TRUE), store(plain[1], key, FALSE)])];
}

/**
 * A formula that has a model if this one does, and that may be searched. Each binder that may not becomes an unknown, of
 * which only a few instances are said.
 */
export function forSearch(formula: Term): Term {
  const terms = postOrder([formula], (term) => !isBinder(term));
  const binders = [...new Set([formula, ...terms.flatMap(({ args }) => args)])].filter(isBinder);
  const isDoubtful = (binder: Term): boolean =>
    postOrder([binder]).some(({ head, type }) => head.op === 'bound' && !isSearchable(type));
  const unknowns = new Map(binders.filter(isDoubtful).map((binder) => [binder, fresh('quantifier', binder.type)]));
  const instances = [...unknowns].flatMap(([binder, unknown]) => {
    const {
      op,
      variables: [{ type }, other],
    } = binder.head;
    if (op === 'lambda' || other || type.kind !== 'set') return [];
    const keys = postOrder([formula])
      .filter((term) => term.type === type.element && term.loose === 0)
      .slice(0, KEYS_TRIED);
    const bodies = likelySets(type, keys)
      .map((set) => instantiate(binder, [set])[0])
      .filter((body) => !isDoubtful(body));
    return bodies.map((body) => (op === 'forall' ? implies(unknown, body) : implies(body, unknown)));
  });
  return and([replace(formula, unknowns), ...instances]);
}
