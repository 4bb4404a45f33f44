import { isBinder, postOrder, triggersOf, type Binder, type Term } from '../logic/term.js';

const MATCHABLE = new Set(['apply', 'select', 'field', 'construct', 'nth', 'len']);
const ALLOWED_INSIDE = new Set([...MATCHABLE, 'bound', 'store', 'add', 'sub', 'mul', 'unit', 'concat', 'word']);

/** Simplification can turn a user's trigger into something that no solver accepts. The solver then picks its own. */
function isUsable(trigger: readonly Term[], binder: Binder): boolean {
  const inside = postOrder(trigger, (term) => term.loose > 0);
  return (
    trigger.every((term) => term.loose > 0 && MATCHABLE.has(term.head.op)) &&
    inside.every(
      (term) => ALLOWED_INSIDE.has(term.head.op) && !(term.head.op === 'word' && term.head.operator === 'le'),
    ) &&
    binder.head.variables.every((variable) => inside.includes(variable))
  );
}

export function usableTriggers(binder: Binder): Term[][] {
  return triggersOf(binder, binder.args).filter((trigger) => isUsable(trigger, binder));
}

/** For bit-vectors, some of whose operators are written with `ite`. */
export function plainTriggers(binder: Binder): Term[][] {
  return usableTriggers(binder).filter((trigger) =>
    postOrder(trigger, (term) => term.loose > 0).every(({ head }) => head.op !== 'word' || head.operator !== 'div'),
  );
}

/** Left to itself, the solver would match the value of a bound word, and so every word that an instance makes. */
export function wordTriggers(binder: Binder): Term[][] {
  const given = usableTriggers(binder);
  if (given.length > 0 || !binder.head.variables.some(({ type }) => type.kind === 'word')) return given;
  const reads = postOrder([binder.args[0]], (term) => term.loose > 0 && !isBinder(term)).filter(
    (term) => (term.head.op === 'select' || term.head.op === 'apply') && isUsable([term], binder),
  );
  const isLeast = (read: Term): boolean =>
    !postOrder(read.args, (term) => term.loose > 0).some((part) => reads.includes(part));
  return reads.filter(isLeast).map((read) => [read]);
}
