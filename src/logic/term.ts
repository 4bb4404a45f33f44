// Hash-consed terms: equal structure means the same object, up to the names of bound variables.
import type { Func } from '../core/program.js';
import { BOOL, INT, memoize, type Constructor, type Field, type Type } from '../core/types.js';
import type { WordOperator } from '../core/words.js';
import type { Span } from '../source/source.js';

// prettier-ignore
export type PlainOperator =
  | 'not' | 'and' | 'or' | 'eq' | 'ite'
  | 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'le'
  | 'select' | 'store' | 'constant' | 'size'
  | 'empty' | 'unit' | 'concat' | 'nth' | 'drop' | 'take' | 'len';

export type BinderOperator = 'forall' | 'exists' | 'lambda';

/** An operator on machine integers. It has a head of its own, so that nothing takes it for integer arithmetic. */
export interface WordHead {
  readonly op: 'word';
  readonly operator: WordOperator | 'le' | 'convert';
}

export type Head =
  | WordHead
  | { readonly op: PlainOperator }
  | { readonly op: 'literal'; readonly value: bigint | boolean }
  /** A free variable. Each is distinct, whatever its name. `origin` is the quantifier that it is made for. */
  | { readonly op: 'variable'; readonly name: string; readonly origin?: Span }
  | { readonly op: 'bound'; readonly level: number; readonly index: number }
  | { readonly op: 'apply'; readonly func: Func }
  | { readonly op: 'construct' | 'is'; readonly variant: Constructor }
  | { readonly op: 'field'; readonly variant: Constructor; readonly field: Field }
  /** `args` holds the body and then the terms of the triggers, whose lengths are `triggerSizes`. */
  | {
      readonly op: BinderOperator;
      readonly variables: readonly Term[];
      readonly names: readonly string[];
      readonly origin?: Span;
      readonly triggerSizes: readonly number[];
    };

/** For `intern` alone: the terms whose youngest part this is, by their hash once there are many. */
interface Users {
  users: Term[] | Map<number, Term[]> | undefined;
}

/** A set is an array to `bool`. */
export interface Term extends Users {
  /** Grows with each new term, so a term is younger than all its parts. */
  readonly id: number;
  readonly head: Head;
  readonly type: Type;
  readonly args: readonly Term[];
  /** The depth of binders inside. A binder's variables have its own height as their level, so none is ever captured. */
  readonly height: number;
  /** The highest level of a variable that is bound outside this term, or 0. */
  readonly loose: number;
  /** An array that is, or is built on, a lambda. */
  readonly comprehension: boolean;
}

export type Binder = Term & { readonly head: Extract<Head, { op: BinderOperator }> };

export function isBinder(term: Term): term is Binder {
  const { op } = term.head;
  return op === 'forall' || op === 'exists' || op === 'lambda';
}

let nextId = 0;

function create(head: Head, type: Type, args: readonly Term[]): Term {
  let height = 0;
  let loose = head.op === 'bound' ? head.level : 0;
  for (const arg of args) {
    height = Math.max(height, arg.height);
    loose = Math.max(loose, arg.loose);
  }
  const { op } = head;
  if ((op === 'forall' || op === 'exists' || op === 'lambda') && loose <= ++height) loose = 0;
  const comprehension =
    op === 'lambda' || (op === 'store' && args[0].comprehension) || (op === 'ite' && args.some((a) => a.comprehension));
  return { id: nextId++, head, type, args, height, loose, comprehension, users: undefined };
}

/** What tells two heads of one operator apart. */
function sameHead(a: Head, b: Head): boolean {
  if (a.op !== b.op) return false;
  if ('variables' in a) {
    const other = b as typeof a;
    return sameItems(a.variables, other.variables) && sameItems(a.triggerSizes, other.triggerSizes);
  }
  switch (a.op) {
    case 'literal':
      return a.value === (b as typeof a).value;
    case 'word':
      return a.operator === (b as typeof a).operator;
    case 'bound':
      return a.level === (b as typeof a).level && a.index === (b as typeof a).index;
    case 'apply':
      return a.func === (b as typeof a).func;
    case 'construct':
    case 'is':
      return a.variant === (b as typeof a).variant;
    case 'field':
      return a.field === (b as typeof a).field;
    default:
      return true;
  }
}

function sameItems<Item>(these: readonly Item[], those: readonly Item[]): boolean {
  if (these.length !== those.length) return false;
  for (let index = 0; index < these.length; index++) if (these[index] !== those[index]) return false;
  return true;
}

// A term is remembered by its youngest part, so a finished proof leaves nothing behind.
const withoutParts = memoize<object, Users>(() => ({ users: undefined }));
const FEW_USERS = 8;

function hashOf(head: Head, args: readonly Term[]): number {
  let hash = head.op === 'literal' ? Number(head.value) | 0 : 0;
  for (const arg of args) hash = (Math.imul(hash, 65599) + arg.id) & 0x3fffffff;
  return hash;
}

function bucketOf(table: Map<number, Term[]>, hash: number): Term[] {
  let bucket = table.get(hash);
  if (!bucket) table.set(hash, (bucket = []));
  return bucket;
}

/** The term as given, with no simplification. */
export function intern(head: Head, type: Type, args: readonly Term[] = []): Term {
  let youngest: Term | undefined;
  for (const arg of args) if (arg.head.op !== 'literal' && (!youngest || arg.id > youngest.id)) youngest = arg;
  const owner: Users = youngest ?? withoutParts(head.op === 'apply' ? head.func : type);
  const users = (owner.users ??= []);
  const bucket = Array.isArray(users) ? users : bucketOf(users, hashOf(head, args));
  for (const known of bucket)
    if (sameItems(known.args, args) && known.type === type && sameHead(known.head, head)) return known;
  const term = create(head, type, args);
  if (bucket.push(term) > FEW_USERS && bucket === users) {
    const table = (owner.users = new Map<number, Term[]>());
    for (const user of bucket) bucketOf(table, hashOf(user.head, user.args)).push(user);
  }
  return term;
}

export function fresh(name: string, type: Type, origin?: Span): Term {
  return create({ op: 'variable', name, origin }, type, []);
}

export const TRUE = intern({ op: 'literal', value: true }, BOOL);
export const FALSE = intern({ op: 'literal', value: false }, BOOL);

export function integer(value: bigint): Term {
  return intern({ op: 'literal', value }, INT);
}

export function integerValue({ head }: Term): bigint | undefined {
  return head.op === 'literal' && typeof head.value === 'bigint' ? head.value : undefined;
}

export function isNonlinear({ head: { op }, args }: Term): boolean {
  const open = args.map((arg) => integerValue(arg) === undefined);
  return op === 'mul' ? open[0] && open[1] : (op === 'div' || op === 'mod') && open[1];
}

export function keyType(array: Type): Type {
  return array.kind === 'set' ? array.element : array.kind === 'map' ? array.key : INT;
}

export function valueType(array: Type): Type {
  return array.kind === 'map' ? array.value : array.kind === 'seq' ? array.element : BOOL;
}

/** The distinct subterms of the roots, each after its parts. A term for which `enter` is false is left out whole. */
export function postOrder(roots: readonly Term[], enter: (term: Term) => boolean = () => true): Term[] {
  const order: Term[] = [];
  const seen = new Set<Term>();
  const stack: [Term, number][] = [];
  const push = (term: Term): void => {
    if (seen.has(term)) return;
    seen.add(term);
    if (enter(term)) stack.push([term, 0]);
  };
  for (const root of roots) {
    push(root);
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      if (top[1] < top[0].args.length) push(top[0].args[top[1]++]);
      else order.push(stack.pop()![0]);
    }
  }
  return order;
}

function oldest(terms: Iterable<Term>): number {
  let id = Infinity;
  for (const term of terms) id = Math.min(id, term.id);
  return id;
}

/** Those of the free variables that occur in the terms. */
export function occurring(variables: readonly Term[], ...terms: Term[]): Term[] {
  const since = oldest(variables);
  const found = new Set(postOrder(terms, (term) => term.id >= since));
  return variables.filter((variable) => found.has(variable));
}

/** Binds free variables, with no simplification. */
export function bind(
  op: BinderOperator,
  type: Type,
  variables: readonly Term[],
  body: Term,
  triggers: readonly (readonly Term[])[] = [],
): Term {
  const parts = [body, ...triggers.flat()];
  const level = Math.max(...parts.map((part) => part.height)) + 1;
  const bound = variables.map((variable, index) => intern({ op: 'bound', level, index }, variable.type));
  const replaced = new Map(variables.map((variable, index) => [variable, bound[index]]));
  const since = oldest(variables);
  for (const term of postOrder(parts, ({ id }) => id >= since)) {
    if (!term.args.some((arg) => replaced.has(arg))) continue;
    replaced.set(
      term,
      intern(
        term.head,
        term.type,
        term.args.map((arg) => replaced.get(arg) ?? arg),
      ),
    );
  }
  const names = variables.map(({ head }) => (head.op === 'variable' ? head.name : 'x'));
  const { origin } = variables[0].head as { origin?: Span };
  const head = { op, variables: bound, names, origin, triggerSizes: triggers.map((trigger) => trigger.length) };
  return intern(
    head,
    type,
    parts.map((part) => replaced.get(part) ?? part),
  );
}

export function triggersOf({ head }: Binder, parts: readonly Term[]): Term[][] {
  let next = 1;
  return head.triggerSizes.map((size) => parts.slice(next, (next += size)));
}
