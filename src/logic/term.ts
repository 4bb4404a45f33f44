// Hash-consed terms: equal structure means the same object, up to the names of bound variables.
import type { Func } from '../program/program.js';
import { BOOL, INT, memoize, type Constructor, type Field, type Type } from '../program/types.js';

// prettier-ignore
export type PlainOperator =
  | 'not' | 'and' | 'or' | 'eq' | 'ite'
  | 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'le'
  | 'select' | 'store' | 'constant' | 'size'
  | 'empty' | 'unit' | 'concat' | 'nth' | 'drop' | 'take' | 'len';

export type BinderOperator = 'forall' | 'exists' | 'lambda';

export type Head =
  | { readonly op: PlainOperator }
  | { readonly op: 'literal'; readonly value: bigint | boolean }
  /** A free variable. Each is distinct, whatever its name. */
  | { readonly op: 'variable'; readonly name: string }
  | { readonly op: 'bound'; readonly level: number; readonly index: number }
  | { readonly op: 'apply'; readonly func: Func }
  | { readonly op: 'construct' | 'is'; readonly variant: Constructor }
  | { readonly op: 'field'; readonly variant: Constructor; readonly field: Field }
  /** `args` holds the body and then the terms of the triggers, whose lengths are `triggerSizes`. */
  | {
      readonly op: BinderOperator;
      readonly variables: readonly Term[];
      readonly names: readonly string[];
      readonly triggerSizes: readonly number[];
    };

/** A set is an array to `bool`. */
export interface Term {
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
  return 'variables' in term.head;
}

let nextId = 0;

function create(head: Head, type: Type, args: readonly Term[]): Term {
  let height = 0;
  let loose = head.op === 'bound' ? head.level : 0;
  for (const arg of args) {
    height = Math.max(height, arg.height);
    loose = Math.max(loose, arg.loose);
  }
  if ('variables' in head && loose <= ++height) loose = 0;
  const { op } = head;
  const comprehension =
    op === 'lambda' || (op === 'store' && args[0].comprehension) || (op === 'ite' && args.some((a) => a.comprehension));
  return { id: nextId++, head, type, args, height, loose, comprehension };
}

const idOf = memoize<object, number>(() => nextId++);

// A term is remembered by its youngest part, so a finished proof leaves nothing behind.
const tableOf = memoize<object, Map<string, Term>>(() => new Map());

function headKey(head: Head): string {
  if ('variables' in head) return `${head.op}${head.variables.map((variable) => variable.id)}/${head.triggerSizes}`;
  switch (head.op) {
    case 'literal':
      return `#${head.value}`;
    case 'bound':
      return `bound${head.level}.${head.index}`;
    case 'apply':
      return `apply${idOf(head.func)}`;
    case 'construct':
    case 'is':
      return `${head.op}${idOf(head.variant)}`;
    case 'field':
      return `field${idOf(head.field)}`;
    default:
      return head.op;
  }
}

/** The term as given, with no simplification. */
export function intern(head: Head, type: Type, args: readonly Term[] = []): Term {
  let key = `${headKey(head)}:${idOf(type)}`;
  let youngest: Term | undefined;
  for (const arg of args) {
    key += `,${arg.id}`;
    if (arg.head.op !== 'literal' && arg.id > (youngest?.id ?? -1)) youngest = arg;
  }
  const table = tableOf(youngest ?? (head.op === 'apply' ? head.func : type));
  let term = table.get(key);
  if (!term) table.set(key, (term = create(head, type, args)));
  return term;
}

export function fresh(name: string, type: Type): Term {
  return create({ op: 'variable', name }, type, []);
}

export const TRUE = intern({ op: 'literal', value: true }, BOOL);
export const FALSE = intern({ op: 'literal', value: false }, BOOL);

export function integer(value: bigint): Term {
  return intern({ op: 'literal', value }, INT);
}

export function integerValue({ head }: Term): bigint | undefined {
  return head.op === 'literal' && typeof head.value === 'bigint' ? head.value : undefined;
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
  const head = { op, variables: bound, names, triggerSizes: triggers.map((trigger) => trigger.length) };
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
