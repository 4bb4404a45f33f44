// The meaning of expressions. A function with a body is expanded.
import { ambientOf } from '../core/footprint.js';
import type { Expr, Func, Location, Operator, Variable } from '../core/program.js';
import { BOOL, memoize, type Datatype, type Type } from '../core/types.js';
import { eliminateForall } from './eliminate.js';
import {
  and,
  apply,
  arithmetic,
  atMost,
  construct,
  equal,
  field,
  forall,
  implies,
  is,
  isEnumerated,
  ite,
  lambda,
  not,
  or,
  quantify,
  select,
  sequence,
  size,
  store,
} from './simplify.js';
import { FALSE, fresh, integer, keyType, TRUE, type Term } from './term.js';
import { operateOnWords } from './word-operators.js';
import { numeral } from './words.js';

/** The value of each variable in some state. */
export type Valuation = (variable: Variable) => Term;

export function extend(outer: Valuation, variables: readonly Variable[], values: readonly Term[]): Valuation {
  return (variable) => values[variables.indexOf(variable)] ?? outer(variable);
}

/** Gives each variable an arbitrary value, the same each time it is asked. */
export function arbitrary(): Valuation {
  return memoize((variable: Variable) => fresh(variable.name, variable.type));
}

const expansions = memoize<Func, Map<string, Term>>(() => new Map());

export function call(func: Func, args: readonly Term[], state: Valuation): Term {
  if (!func.body) return apply(func, args);
  const key = [...args, ...ambientOf(func).map(state)].map((term) => term.id).join();
  let value = expansions(func).get(key);
  if (!value) expansions(func).set(key, (value = translate(func.body, extend(state, func.inputs, args))));
  return value;
}

/** The variables that an expression takes from around it, bound ones too. */
const freeIn = memoize((expr: Expr): readonly Variable[] => {
  const free = new Set<Variable>();
  const visit = (inner: Expr, bound: readonly Variable[]): void => {
    if (inner.kind === 'variable' && !bound.includes(inner.variable)) free.add(inner.variable);
    if (inner.kind === 'apply') for (const variable of ambientOf(inner.func)) free.add(variable);
    if (inner.kind === 'binder')
      for (const part of [...inner.args, ...inner.triggers.flat()]) visit(part, [...bound, ...inner.variables]);
    else
      inner.args.forEach((arg, index) =>
        visit(arg, inner.kind === 'let' && index > 0 ? [...bound, inner.variable] : bound),
      );
  };
  visit(expr, []);
  return [...free];
});

const meanings = memoize<Expr, Map<string, Term>>(() => new Map());

/** `old` must have been replaced already. */
export function translate(expr: Expr, state: Valuation): Term {
  if (expr.kind !== 'binder' || expr.type !== BOOL) return meaningOf(expr, state);
  // A quantifier is costly to build, and an annotation meets the same values again and again.
  const key = freeIn(expr)
    .map((variable) => state(variable).id)
    .join();
  let term = meanings(expr).get(key);
  if (!term) meanings(expr).set(key, (term = meaningOf(expr, state)));
  return term;
}

function meaningOf(expr: Expr, state: Valuation): Term {
  const args = (): Term[] => expr.args.map((arg) => translate(arg, state));
  switch (expr.kind) {
    case 'literal':
      return typeof expr.value === 'bigint' ? numeral(expr.type, expr.value) : expr.value ? TRUE : FALSE;
    case 'variable':
      return state(expr.variable);
    case 'apply':
      return call(expr.func, args(), state);
    case 'operation':
      return operate(expr.operator, expr.type, args());
    case 'construct':
      return construct(expr.variant, args());
    case 'is':
      return is(expr.variant, args()[0]);
    case 'field':
      return fieldNamed(expr.field, args()[0]);
    case 'let':
      return translate(expr.args[1], extend(state, [expr.variable], [translate(expr.args[0], state)]));
    case 'binder': {
      const variables = expr.variables.map(({ name, type }) => fresh(name, type, expr.span));
      const inner = extend(state, expr.variables, variables);
      const body = translate(expr.args[0], inner);
      if (expr.binder === 'set' || expr.binder === 'map') return lambda(expr.type, variables[0], body);
      // Laminar's own quantifiers, over permissions, mostly come down to a few cases and have no term to match.
      if (expr.binder === 'forall' && expr.triggers.length === 0 && expr.variables.every(({ generated }) => generated))
        return eliminateForall(variables, body);
      return quantify(
        expr.binder,
        variables,
        body,
        expr.triggers.map((trigger) => trigger.map((term) => translate(term, inner))),
      );
    }
    case 'old':
      throw new Error('`old` was left in a formula');
  }
}

/** Several constructors may have a field of one name. */
function fieldNamed(name: string, value: Term): Term {
  const candidates = (value.type as Datatype).constructors.flatMap((variant) =>
    variant.fields.filter((own) => own.name === name).map((own) => ({ variant, read: field(variant, own, value) })),
  );
  return candidates
    .slice(0, -1)
    .reduceRight((rest, { variant, read }) => ite(is(variant, value), read, rest), candidates.at(-1)!.read);
}

function comprehension(type: Type, member: (element: Term) => Term): Term {
  const element = fresh('x', keyType(type));
  return lambda(type, element, member(element));
}

/** The members of a set that is written out. */
function membersOf(set: Term): Term[] | undefined {
  if (!isEnumerated(set)) return undefined;
  const members: Term[] = [];
  let rest = set;
  for (; rest.head.op === 'store' && rest.args[2] === TRUE; rest = rest.args[0]) members.unshift(rest.args[1]);
  return rest.head.op === 'constant' && rest.args[0] === FALSE ? members : undefined;
}

function withMembers(set: Term, members: readonly Term[] | undefined, value: Term): Term | undefined {
  return members?.reduce((result, member) => store(result, member, value), set);
}

function operate(operator: Operator, type: Type, args: readonly Term[]): Term {
  const [first, second, third] = args;
  const onWords = operateOnWords(operator, type, args);
  if (onWords) return onWords;
  switch (operator) {
    case 'not':
      return not(first);
    case 'and':
      return and(args);
    case 'or':
      return or(args);
    case 'implies':
      return implies(first, second);
    case 'iff':
    case 'eq':
      return equal(first, second);
    case 'ne':
      return not(equal(first, second));
    case 'ite':
      return ite(first, second, third);
    case 'neg':
      return arithmetic('sub', integer(0n), first);
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
    case 'mod':
      return arithmetic(operator, first, second);
    case 'le':
      return atMost(first, second);
    case 'ge':
      return atMost(second, first);
    case 'lt':
      return not(atMost(second, first));
    case 'gt':
      return not(atMost(first, second));
    case 'setOf':
      return withMembers(
        comprehension(type, () => FALSE),
        args,
        TRUE,
      )!;
    case 'in':
      return select(second, first);
    case 'union':
      return (
        withMembers(first, membersOf(second), TRUE) ??
        withMembers(second, membersOf(first), TRUE) ??
        comprehension(type, (x) => or([select(first, x), select(second, x)]))
      );
    case 'difference':
      return (
        withMembers(first, membersOf(second), FALSE) ??
        comprehension(type, (x) => and([select(first, x), not(select(second, x))]))
      );
    case 'intersection':
      return comprehension(type, (x) => and([select(first, x), select(second, x)]));
    case 'subset': {
      const members = membersOf(first);
      if (members) return and(members.map((member) => select(second, member)));
      const x = fresh('x', keyType(first.type));
      return forall([x], implies(select(first, x), select(second, x)));
    }
    case 'size':
      return size(first);
    case 'select':
      return select(first, second);
    case 'store':
      return store(first, second, third);
    case 'seqOf':
      return args.reduce(
        (front, item) => sequence('concat', type, front, sequence('unit', type, item)),
        sequence('empty', type),
      );
    case 'concat':
    case 'nth':
    case 'drop':
    case 'take':
    case 'len':
      return sequence(operator, type, ...args);
    default:
      throw new Error(`\`${operator}\` needs words`);
  }
}

/** The new value of a location's variable, whose old value is `whole`. Indices are read in `state`. */
export function written(location: Location, value: Term, whole: Term, state: Valuation): Term {
  const steps: Location[] = [];
  for (let part = location; part.kind !== 'variable'; part = part.args[0]) steps.unshift(part);
  const update = (container: Term, depth: number): Term => {
    const step = steps[depth];
    if (!step) return value;
    if (step.kind !== 'field') {
      const key = translate(step.args[1], state);
      return store(container, key, update(select(container, key), depth + 1));
    }
    const [variant] = (container.type as Datatype).constructors;
    const parts = variant.fields.map((own) => field(variant, own, container));
    return construct(
      variant,
      parts.map((part, i) => (variant.fields[i].name === step.field ? update(part, depth + 1) : part)),
    );
  };
  return update(whole, 0);
}

export function freshChoice(): Term {
  return fresh('choice', BOOL);
}
