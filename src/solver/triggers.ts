import { postOrder, triggersOf, type Binder, type Term } from '../logic/term.js';

const MATCHABLE = new Set(['apply', 'select', 'field', 'construct', 'nth', 'len']);
const ALLOWED_INSIDE = new Set([...MATCHABLE, 'bound', 'store', 'add', 'sub', 'mul', 'unit', 'concat']);

/** Simplification can turn a user's trigger into something that no solver accepts. The solver then picks its own. */
function isUsable(trigger: readonly Term[], binder: Binder): boolean {
  const inside = postOrder(trigger, (term) => term.loose > 0);
  return (
    trigger.every((term) => term.loose > 0 && MATCHABLE.has(term.head.op)) &&
    inside.every((term) => ALLOWED_INSIDE.has(term.head.op)) &&
    binder.head.variables.every((variable) => inside.includes(variable))
  );
}

export function usableTriggers(binder: Binder): Term[][] {
  return triggersOf(binder, binder.args).filter((trigger) => isUsable(trigger, binder));
}
