// Likely witnesses of `exists`, which solvers are poor at finding. A poor guess can only lose a proof.
import { INT, type Type } from '../core/types.js';
import { arithmetic, construct, implies, instantiate, lambda, or, replace, sequence, store } from './simplify.js';
import {
  FALSE,
  fresh,
  integer,
  integerValue,
  isBinder,
  keyType,
  occurring,
  postOrder,
  TRUE,
  valueType,
  type Binder,
  type Term,
} from './term.js';

const MAX_INSTANCES = 400;
const MAX_STEPS = 16n;
const MAX_ITEMS = 4;
const MAX_TERMS = 6;
const MAX_DEPTH = 3;

const plus = (term: Term, step: bigint): Term => arithmetic('add', term, integer(step));
const range = (low: bigint, high: bigint): bigint[] =>
  Array.from({ length: Number(high - low) + 1 }, (_, at) => low + BigInt(at));

/** By how much the term grows with the variable, if it is linear in it. */
function slopeOf(term: Term, variable: Term): bigint | undefined {
  if (term === variable) return 1n;
  if (occurring([variable], term).length === 0) return 0n;
  const { op } = term.head;
  const [a, b] = op === 'add' || op === 'sub' || op === 'mul' ? term.args.map((arg) => slopeOf(arg, variable)) : [];
  if (a === undefined || b === undefined) return undefined;
  if (op !== 'mul') return op === 'add' ? a + b : a - b;
  const [left, right] = term.args.map(integerValue);
  return left !== undefined ? left * b : right !== undefined ? a * right : undefined;
}

/** If some integer meets comparisons and remainders, one near a point where a comparison turns does. */
function integersFor(variable: Term, body: Term, known: (term: Term) => boolean): Term[] {
  const parts = postOrder([body]);
  const turns = parts.flatMap(({ head: { op }, args }) => {
    if ((op !== 'le' && op !== 'eq') || args[0].type !== INT || occurring([variable], ...args).length === 0) return [];
    const gap = arithmetic('sub', args[1], args[0]);
    const slope = slopeOf(gap, variable);
    if (slope === undefined) return args.some(({ head }) => head.op === 'len') ? [] : args.filter(known);
    if (slope === 0n || gap.loose > 0) return [];
    const rest = replace(gap, new Map([[variable, integer(0n)]]));
    const size = slope < 0n ? -slope : slope;
    const whole = slope < 0n ? rest : arithmetic('sub', integer(0n), rest);
    return known(rest) ? [size === 1n ? whole : arithmetic('div', whole, integer(size))] : [];
  });
  const moduli = parts.flatMap(({ head: { op }, args }) =>
    op === 'mod' || op === 'div' ? (integerValue(args[1]) ?? []) : [],
  );
  const period = [...new Set(moduli)].reduce(
    (product, modulus) => product * (modulus < 0n ? -modulus : modulus || 1n),
    1n,
  );
  const reach = turns.length + moduli.length === 0 ? 0n : period < MAX_STEPS ? period : MAX_STEPS;
  const rounded = parts.flatMap(({ head: { op }, args: [, modulus] }) =>
    op === 'mod' && known(modulus) && (integerValue(modulus) ?? MAX_STEPS) >= MAX_STEPS ? modulus : [],
  );
  const multiples = rounded.flatMap((modulus) =>
    turns.flatMap((turn) =>
      [0n, 1n].map((step) => arithmetic('mul', plus(arithmetic('div', turn, modulus), step), modulus)),
    ),
  );
  return [
    ...[...turns, integer(0n)].flatMap((turn) => range(-reach, reach).map((step) => plus(turn, step))),
    ...multiples,
  ];
}

/** Values of the type, made of the terms at hand and of new variables for its parts. */
function shapesOf(type: Type, near: (type: Type) => Term[], depth: number): { value: Term; parts: Term[] }[] {
  const made = (values: readonly Term[]): ReturnType<typeof shapesOf> => values.map((value) => ({ value, parts: [] }));
  const part = (of: Type): Term => fresh('part', of);
  if (depth > MAX_DEPTH) return made(near(type));
  switch (type.kind) {
    case 'bool':
      return made([FALSE, TRUE]);
    case 'datatype':
      return type.constructors.map((variant) => {
        const parts = variant.fields.map((field) => part(field.type));
        return { value: construct(variant, parts), parts };
      });
    case 'seq':
      return [sequence('empty', type), ...near(type)].flatMap((front, at) =>
        range(0n, BigInt(at === 0 ? MAX_ITEMS : 1)).map((length) => {
          const parts = range(1n, length).map(() => part(type.element));
          const value = parts.reduce(
            (list, item) => sequence('concat', type, list, sequence('unit', type, item)),
            front,
          );
          return { value, parts };
        }),
      );
    case 'set':
    case 'map': {
      const [rest, keys] = [part(valueType(type)), near(keyType(type))];
      const level = lambda(type, fresh('k', keyType(type)), rest);
      const updated = (base: Term, at: readonly Term[], more: readonly Term[]): { value: Term; parts: Term[] } => {
        const parts = at.map(() => part(valueType(type)));
        return {
          value: at.reduce((table, key, index) => store(table, key, parts[index]), base),
          parts: [...more, ...parts],
        };
      };
      return [[], ...keys.map((key) => [key]), keys.slice(0, MAX_ITEMS)].flatMap((at) => [
        updated(level, at, [rest]),
        ...near(type).map((base) => updated(base, at, [])),
      ]);
    }
    default:
      return made(near(type));
  }
}

/** Instances of the binder's body. */
function instancesOf(binder: Binder, context: readonly Term[]): Term[] {
  const variables = binder.head.variables.map(({ type }) => fresh('w', type));
  const found = new Set<Term>();
  const depths = new Map<Term, number>();
  let work = 10 * MAX_INSTANCES;
  const fill = (body: Term, open: readonly Term[]): void => {
    const left = occurring(open, body);
    if (found.size === MAX_INSTANCES || work-- < 0) return;
    if (left.length === 0) return void found.add(body);
    const known = (term: Term): boolean => term.loose === 0 && term.height === 0 && occurring(left, term).length === 0;
    const near = (type: Type): Term[] =>
      [...new Set([...postOrder([body]), ...context].filter((term) => term.type === type && known(term)))].slice(
        0,
        MAX_TERMS,
      );
    // An integer that no comparison bounds by itself waits for the others.
    const choices = left.map((variable) => ({
      variable,
      shapes:
        variable.type === INT
          ? integersFor(variable, body, known).map((value) => ({ value, parts: [] }))
          : shapesOf(variable.type, near, depths.get(variable) ?? 0),
    }));
    const { variable, shapes } =
      choices.find((choice) => choice.variable.type !== INT) ??
      choices.reduce((best, choice) => (choice.shapes.length > best.shapes.length ? choice : best));
    for (const { value, parts } of shapes) {
      for (const part of parts) depths.set(part, (depths.get(variable) ?? 0) + 1);
      fill(replace(body, new Map([[variable, value]])), [...left, ...parts]);
    }
  };
  fill(instantiate(binder, variables)[0], variables);
  return [...found];
}

/** Valid formulas: each `exists` that is to be shown follows from some of its instances. */
export function witnessFacts(formula: Term): Term[] {
  const context = postOrder([formula], (term) => !isBinder(term)).reverse();
  const negated = new Set(context.flatMap(({ head, args }) => (head.op === 'not' ? args : [])));
  for (const { head, args } of negated)
    if (head.op === 'and' || head.op === 'or') args.forEach((arg) => negated.add(arg));
  const goals = [...negated].filter((term): term is Binder => isBinder(term) && term.head.op === 'exists');
  return goals.slice(0, MAX_TERMS).map((goal) => implies(or(instancesOf(goal, context)), goal));
}
