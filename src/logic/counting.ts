// What `size` means. A few sets cut their type into regions, and the size of each set is the sum of its regions.
import { groupedBy } from '../core/lists.js';
import { isInfinite } from '../core/sizes.js';
import { BOOL, INT, type Type } from '../core/types.js';
import { and, arithmetic, atMost, construct, equal, forall, implies, ite, not, or, select } from './simplify.js';
import { FALSE, fresh, integer, keyType, postOrder, TRUE, type Term } from './term.js';

const MAX_SETS = 4;
const MAX_NAMED = 8;

const [NONE, ONE, ENDLESS] = [0n, 1n, -1n].map(integer);

/** The values that can be written down. */
function literalsOf(type: Type): Term[] {
  if (type === BOOL) return [FALSE, TRUE];
  const variants = type.kind === 'datatype' ? type.constructors : [];
  return variants.filter(({ fields }) => fields.length === 0).map((variant) => construct(variant, []));
}

/** `sizes` are those of sets of one type. The `named` values are counted one by one, and lie in no region. */
function factsOf(sizes: readonly Term[], named: readonly Term[]): Term[] {
  const sets = sizes.map(({ args: [set] }) => set);
  const type = keyType(sets[0].type);
  const isNew = (value: Term, known: readonly Term[]): Term => and(known.map((other) => not(equal(value, other))));
  const regions = Array.from({ length: 2 ** sets.length }, (_, bits) => {
    const inside = sets.map((_, index) => (bits >> index) % 2 === 1);
    const has = (value: Term): Term =>
      and([isNew(value, named), ...sets.map((set, index) => equal(select(set, value), inside[index] ? TRUE : FALSE))]);
    return { inside, has, count: fresh('count', INT) };
  });
  const x = fresh('x', type);
  const counted = regions.flatMap(({ has, count }) => {
    const [one, other] = [fresh('member', type), fresh('member', type)];
    return [
      atMost(ENDLESS, count),
      or([equal(count, NONE), has(one)]),
      or([equal(count, NONE), equal(count, ONE), and([has(other), not(equal(one, other))])]),
      implies(equal(count, NONE), forall([x], not(has(x)))),
      implies(equal(count, ONE), forall([x], implies(has(x), equal(x, one)))),
    ];
  });
  const sums = sizes.map((size, index) => {
    const counts = regions.filter(({ inside }) => inside[index]).map(({ count }) => count);
    const singles = named.map((value, at) =>
      ite(and([select(sets[index], value), isNew(value, named.slice(0, at))]), ONE, NONE),
    );
    const total = [...counts, ...singles].reduce((sum, part) => arithmetic('add', sum, part));
    return equal(size, ite(or(counts.map((count) => equal(count, ENDLESS))), ENDLESS, total));
  });
  const endless = isInfinite(type) ? or(regions.map(({ count }) => equal(count, ENDLESS))) : TRUE;
  return [...counted, ...sums, endless];
}

/** Each is true, in every model, for some values of the variables that it brings in. The formula's latest sets go first. */
export function sizeFacts(formula: Term): Term[] {
  const terms = postOrder([formula])
    .filter(({ loose }) => loose === 0)
    .reverse();
  const sizes = terms.filter(({ head }) => head.op === 'size');
  return [...groupedBy(sizes, ({ args: [set] }) => set.type)].flatMap(([type, ofType]) => {
    const keys = terms.flatMap(({ head: { op }, args }) => (['select', 'store', 'eq'].includes(op) ? args : []));
    const named = new Set([
      ...literalsOf(keyType(type)),
      ...keys.filter((key) => key.type === keyType(type) && key.height === 0),
    ]);
    return factsOf(ofType.slice(0, MAX_SETS), [...named].slice(0, MAX_NAMED));
  });
}
