// That some value meets a formula. Solvers do not invent maps, sets or sequences.
import { NOBODY } from '../core/program.js';
import { THREAD, type Type } from '../core/types.js';
import { forSome } from './action.js';
import {
  and,
  apply,
  conjuncts,
  construct,
  forall,
  instantiate,
  lambda,
  replace,
  select,
  sequence,
} from './simplify.js';
import { FALSE, fresh, integer, isBinder, keyType, occurring, valueType, type Term } from './term.js';
import { numeral } from './words.js';

/** Zero, false or empty, throughout. */
function plainValue(type: Type, depth = 0): Term | undefined {
  switch (type.kind) {
    case 'bool':
      return FALSE;
    case 'int':
      return integer(0n);
    case 'word':
      return numeral(type, 0n);
    case 'seq':
      return sequence('empty', type);
    case 'opaque':
      return type === THREAD ? apply(NOBODY, []) : fresh('any', type);
    case 'set':
    case 'map': {
      const value = plainValue(valueType(type), depth);
      return value && lambda(type, fresh('k', keyType(type)), value);
    }
    case 'datatype': {
      const [variant] = type.constructors;
      const fields = variant.fields.map((field) => (depth < 4 ? plainValue(field.type, depth + 1) : undefined));
      return fields.includes(undefined) ? undefined : construct(variant, fields as Term[]);
    }
  }
}

/** What the conjunct says of the entry at one key, if it says the same of each entry and nothing else of the array. */
function aboutEntry(part: Term, array: Term, key: Term, value: Term): Term | undefined {
  if (!isBinder(part) || part.head.op !== 'forall') return undefined;
  const { variables } = part.head;
  for (const chosen of variables.filter(({ type }) => type === key.type)) {
    const values = variables.map((variable) => (variable === chosen ? key : fresh('x', variable.type)));
    const body = replace(instantiate(part, values)[0], new Map([[select(array, key), value]]));
    const others = values.filter((other) => other !== key);
    if (occurring([array], body).length === 0) return and(conjuncts(body).map((inner) => forall(others, inner)));
  }
  return undefined;
}

/** Equivalent to `exists variable :: body`. */
export function someValue(variable: Term, body: Term): Term {
  const { type } = variable;
  const parts = conjuncts(body).filter((part) => occurring([variable], part).length > 0);
  if (parts.length > 0 && (type.kind === 'map' || type.kind === 'set')) {
    const [key, value] = [fresh('k', keyType(type)), fresh('v', valueType(type))];
    const entries = parts.map((part) => aboutEntry(part, variable, key, value));
    const rest = conjuncts(body).filter((part) => !parts.includes(part));
    if (!entries.includes(undefined)) return and([...rest, forall([key], someValue(value, and(entries as Term[])))]);
  }
  return forSome([variable], body, [plainValue(type)]);
}
