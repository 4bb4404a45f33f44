// Constructors that simplify. Each returns a term equivalent to the one asked for, in every model.
import type { Func } from '../core/program.js';
import { BOOL, INT, memoize, type Constructor, type Field, type Type } from '../core/types.js';
import {
  bind,
  FALSE,
  fresh,
  integer,
  integerValue,
  intern,
  isBinder,
  keyType,
  occurring,
  postOrder,
  triggersOf,
  TRUE,
  valueType,
  type Binder,
  type PlainOperator,
  type Term,
} from './term.js';
import { word } from './words.js';

function plain(op: PlainOperator, type: Type, ...args: Term[]): Term {
  return intern({ op }, type, args);
}

export function not(term: Term): Term {
  if (term === TRUE) return FALSE;
  if (term === FALSE) return TRUE;
  return term.head.op === 'not' ? term.args[0] : plain('not', BOOL, term);
}

// Flattening a long chain at each step would make it quadratic.
const FLATTEN_UP_TO = 8;

function junction(op: 'and' | 'or', unit: Term, parts: readonly Term[]): Term {
  const kept = new Set<Term>();
  for (const part of parts) {
    if (part.head.op === op && part.args.length <= FLATTEN_UP_TO) part.args.forEach((arg) => kept.add(arg));
    else if (part !== unit) kept.add(part);
  }
  const zero = not(unit);
  for (const part of kept) if (part === zero || (part.head.op === 'not' && kept.has(part.args[0]))) return zero;
  const args = [...kept];
  return args.length <= 1 ? (args[0] ?? unit) : intern({ op }, BOOL, args);
}

export function and(parts: readonly Term[]): Term {
  return junction('and', TRUE, parts);
}

export function or(parts: readonly Term[]): Term {
  return junction('or', FALSE, parts);
}

export function implies(premise: Term, conclusion: Term): Term {
  return premise === conclusion ? TRUE : or([not(premise), conclusion]);
}

/** The terms whose conjunction this is. */
export function conjuncts(term: Term): Term[] {
  const found: Term[] = [];
  const seen = new Set<Term>();
  const pending = [term];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (seen.has(next)) continue;
    seen.add(next);
    const negatedOr = next.head.op === 'not' && next.args[0].head.op === 'or';
    const parts = next.head.op === 'and' ? next.args : negatedOr ? next.args[0].args.map(not) : undefined;
    if (parts) for (let index = parts.length - 1; index >= 0; index--) pending.push(parts[index]);
    else if (next !== TRUE) found.push(next);
  }
  return found;
}

export function ite(condition: Term, then: Term, otherwise: Term): Term {
  if (condition === TRUE || then === otherwise) return then;
  if (condition === FALSE) return otherwise;
  if (condition.head.op === 'not') return ite(condition.args[0], otherwise, then);
  if (then.head.op === 'ite' && then.args[0] === condition) return ite(condition, then.args[1], otherwise);
  if (otherwise.head.op === 'ite' && otherwise.args[0] === condition) return ite(condition, then, otherwise.args[2]);
  if (then === TRUE || then === condition) return or([condition, otherwise]);
  if (then === FALSE) return and([not(condition), otherwise]);
  if (otherwise === TRUE) return or([not(condition), then]);
  if (otherwise === FALSE || otherwise === condition) return and([condition, then]);
  return plain('ite', then.type, condition, then, otherwise);
}

export function equal(left: Term, right: Term): Term {
  if (left === right) return TRUE;
  const [a, b] = [left.head, right.head];
  if (a.op === 'literal' && b.op === 'literal') return FALSE;
  if (left === TRUE || left === FALSE) return equal(right, left);
  if (right === TRUE || right === FALSE) return right === TRUE ? left : not(left);
  if (a.op === 'construct' && b.op === 'construct') {
    return a.variant === b.variant ? and(left.args.map((arg, index) => equal(arg, right.args[index]))) : FALSE;
  }
  if (left.comprehension || right.comprehension) {
    const key = fresh('k', keyType(left.type));
    return forall([key], equal(select(left, key), select(right, key)));
  }
  return plain('eq', BOOL, left, right);
}

export function arithmetic(op: 'add' | 'sub' | 'mul' | 'div' | 'mod', left: Term, right: Term): Term {
  const [a, b] = [integerValue(left), integerValue(right)];
  // Division by zero is left to the solver, for which it has some fixed but unknown value.
  if (a !== undefined && b !== undefined && (b !== 0n || (op !== 'div' && op !== 'mod')))
    return integer(fold(op, a, b));
  if (b === 0n && (op === 'add' || op === 'sub')) return left;
  if (a === 0n && op === 'add') return right;
  if (b !== undefined && op === 'add' && left.head.op === 'add' && integerValue(left.args[1]) !== undefined) {
    return arithmetic('add', left.args[0], arithmetic('add', left.args[1], right));
  }
  return plain(op, INT, left, right);
}

function fold(op: 'add' | 'sub' | 'mul' | 'div' | 'mod', a: bigint, b: bigint): bigint {
  if (op === 'add') return a + b;
  if (op === 'sub') return a - b;
  if (op === 'mul') return a * b;
  const remainder = a % b < 0n ? (a % b) + (b < 0n ? -b : b) : a % b;
  return op === 'mod' ? remainder : (a - remainder) / b;
}

export function atMost(left: Term, right: Term): Term {
  const [a, b] = [integerValue(left), integerValue(right)];
  if (a !== undefined && b !== undefined) return a <= b ? TRUE : FALSE;
  return left === right ? TRUE : plain('le', BOOL, left, right);
}

export function apply(func: Func, args: readonly Term[]): Term {
  return intern({ op: 'apply', func }, func.result, args);
}

export function construct(variant: Constructor, args: readonly Term[]): Term {
  return intern({ op: 'construct', variant }, variant.datatype, args);
}

export function is(variant: Constructor, term: Term): Term {
  if (variant.datatype.constructors.length === 1) return TRUE;
  if (term.head.op === 'construct') return term.head.variant === variant ? TRUE : FALSE;
  return intern({ op: 'is', variant }, BOOL, [term]);
}

export function field(variant: Constructor, selected: Field, term: Term): Term {
  if (term.head.op === 'construct' && term.head.variant === variant) return term.args[variant.fields.indexOf(selected)];
  return intern({ op: 'field', variant, field: selected }, selected.type, [term]);
}

/** Reads through a comprehension, so that few lambdas ever reach the solver. */
const readThrough = memoize((array: Term) =>
  memoize((key: Term): Term => {
    if (isBinder(array)) return instantiate(array, [key])[0];
    const [first, second, third] = array.args;
    if (array.head.op === 'ite') return ite(first, select(second, key), select(third, key));
    return ite(equal(key, second), third, select(first, key));
  }),
);

export function select(array: Term, key: Term): Term {
  let rest = array;
  while (rest.head.op === 'store' && key.head.op === 'literal' && equal(rest.args[1], key) === FALSE)
    rest = rest.args[0];
  if (rest.head.op === 'store' && rest.args[1] === key) return rest.args[2];
  if (rest.head.op === 'constant') return rest.args[0];
  if (rest.comprehension || isEnumerated(rest)) return readThrough(rest)(key);
  return plain('select', valueType(array.type), rest, key);
}

/** Written out entry by entry, like `{a, b}`. */
export function isEnumerated(array: Term): boolean {
  let rest = array;
  for (let entries = 0; rest.head.op === 'store' && entries < 64; entries++) rest = rest.args[0];
  return rest.head.op === 'constant';
}

export function store(array: Term, key: Term, value: Term): Term {
  if (value.head.op === 'select' && value.args[0] === array && value.args[1] === key) return array;
  return plain(
    'store',
    array.type,
    array.head.op === 'store' && array.args[1] === key ? array.args[0] : array,
    key,
    value,
  );
}

/** The array of the given type that maps the free variable `key` to `body`. */
export function lambda(type: Type, key: Term, body: Term): Term {
  // Only for a literal does every solver have a constant array.
  if (body.head.op === 'literal' || body.head.op === 'constant') return plain('constant', type, body);
  return bind('lambda', type, [key], body);
}

/** The number of members, or -1 for an infinite set. It is followed through single additions and removals. */
export const size = memoize((set: Term): Term => {
  const [first, second, third] = set.args;
  if (set.head.op === 'constant' && first === FALSE) return integer(0n);
  if (set.head.op === 'ite') return ite(first, size(second), size(third));
  if (set.head.op !== 'store') return plain('size', INT, set);
  const count = (member: Term): Term => ite(member, integer(1n), integer(0n));
  const changed = arithmetic('sub', arithmetic('add', size(first), count(third)), count(select(first, second)));
  return ite(atMost(integer(0n), size(first)), changed, integer(-1n));
});

export function sequence(
  op: 'empty' | 'unit' | 'concat' | 'nth' | 'drop' | 'take' | 'len',
  type: Type,
  ...args: Term[]
): Term {
  const [first, second] = args;
  if (op === 'concat' && first.head.op === 'empty') return second;
  if (op === 'concat' && second.head.op === 'empty') return first;
  if (op === 'len' && first.head.op === 'empty') return integer(0n);
  if (op === 'len' && first.head.op === 'unit') return integer(1n);
  return plain(op, type, ...args);
}

export function forall(variables: readonly Term[], body: Term, triggers: readonly (readonly Term[])[] = []): Term {
  return quantify('forall', variables, body, triggers);
}

/** Binds free variables. One that an equation pins down is replaced instead. */
export function quantify(
  op: 'forall' | 'exists',
  variables: readonly Term[],
  body: Term,
  triggers: readonly (readonly Term[])[] = [],
): Term {
  const used = occurring(variables, body);
  if (used.length === 0) return body;
  if (triggers.length > 0) return bind(op, BOOL, variables, body, triggers);
  for (const part of conjuncts(op === 'exists' ? body : not(body))) {
    for (const [variable, value] of part.head.op === 'eq' ? [part.args, [...part.args].reverse()] : []) {
      if (!used.includes(variable) || occurring([variable], value).length > 0) continue;
      return quantify(op, used, replace(body, new Map([[variable, value]])));
    }
  }
  return bind(op, BOOL, used, body);
}

function rebuild({ head, type }: Term, args: Term[]): Term {
  const [first, second, third] = args;
  switch (head.op) {
    case 'not':
      return not(first);
    case 'and':
      return and(args);
    case 'or':
      return or(args);
    case 'eq':
      return equal(first, second);
    case 'ite':
      return ite(first, second, third);
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
    case 'mod':
      return arithmetic(head.op, first, second);
    case 'word':
      return word(head.operator, type, args);
    case 'le':
      return atMost(first, second);
    case 'select':
      return select(first, second);
    case 'store':
      return store(first, second, third);
    case 'size':
      return size(first);
    case 'is':
      return is(head.variant, first);
    case 'field':
      return field(head.variant, head.field, first);
    case 'concat':
    case 'len':
      return sequence(head.op, type, ...args);
    default:
      return intern(head, type, args);
  }
}

/** Replaces terms by closed terms, and simplifies. A binder on the way is opened, so no constructor meets a loose variable. */
export function rewrite(roots: readonly Term[], replacements: ReadonlyMap<Term, Term>): Term[] {
  const since = Math.min(...[...replacements.keys()].filter((key) => key.loose === 0).map((key) => key.id));
  const affected = (term: Term): boolean => !replacements.has(term) && (term.loose > 0 || term.id >= since);
  const done = new Map(replacements);
  const result = (term: Term): Term => {
    let value = done.get(term);
    if (!value && isBinder(term) && affected(term)) done.set(term, (value = rewriteBinder(term, replacements)));
    return value ?? term;
  };
  for (const term of postOrder(roots, (inner) => affected(inner) && !isBinder(inner))) {
    const args = term.args.map(result);
    if (args.some((arg, index) => arg !== term.args[index])) done.set(term, rebuild(term, args));
  }
  return roots.map(result);
}

function rewriteBinder(binder: Binder, replacements: ReadonlyMap<Term, Term>): Term {
  const { op, variables, names, origin } = binder.head;
  const opened = variables.map((variable, index) => fresh(names[index], variable.type, origin));
  const parts = rewrite(
    binder.args,
    new Map([...replacements, ...variables.map((v, index): [Term, Term] => [v, opened[index]])]),
  );
  return op === 'lambda'
    ? lambda(binder.type, opened[0], parts[0])
    : quantify(op, opened, parts[0], triggersOf(binder, parts));
}

export function replace(term: Term, replacements: ReadonlyMap<Term, Term>): Term {
  return rewrite([term], replacements)[0];
}

/** The body and trigger terms of a closed binder, with values for its variables. */
export function instantiate(binder: Binder, values: readonly Term[]): Term[] {
  return rewrite(binder.args, new Map(binder.head.variables.map((variable, index) => [variable, values[index]])));
}
