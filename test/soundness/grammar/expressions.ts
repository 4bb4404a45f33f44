// Expressions of a given type. A new form is one more entry in a table.
import type { Scope } from './scope.js';
import { choice, derive, namesIn, oneOf, plain, preferably, type Production } from './text.js';
import { BOOL, INT, isListable, same, type Type, type TypeOf } from './types.js';

/** `typed` says that the context tells the type, as `{}` and `[]` need. */
type Forms<T extends Type = Type> = Record<string, Production<[s: Scope, type: T, depth: number, typed: boolean]>>;

function variable(s: Scope, type: Type) {
  const all = s.readable().filter((one) => same(one.type, type));
  // The latest names are the likeliest.
  const chosen = all[s.d.weighted(all.map(({ name }, index) => (name === 'self' ? all.length : index + 1)))];
  if (!chosen) return undefined;
  s.use(chosen);
  return choice(
    chosen.name,
    all.filter(({ shared }) => shared === chosen.shared).map(({ name }) => name),
  );
}

/** One of the program's types that passes the test. */
function some<Kind extends Type['kind']>(s: Scope, kind: Kind, test: (type: TypeOf<Kind>) => boolean = () => true) {
  return s.d.pick(...(s.world.types.filter((type) => type.kind === kind) as TypeOf<Kind>[]).filter(test));
}

/** A scope under a binder, where a global would be read many times. */
const under = (s: Scope) => s.inner(s.setting.accesses ? { noGlobals: true } : {});

function items(s: Scope, of: Type, depth: number, typed: boolean) {
  return s.d.several(typed ? 0 : 1, 3, () => expression(s, of, depth, typed)).join(', ');
}

function comprehension(s: Scope, word: string, over: Type, result: Type, depth: number) {
  const inner = under(s);
  const { name } = inner.declare(over);
  const body = s.d.chance(0.5) ? literal(inner, result, 0, false) : expression(inner, result, depth);
  return `(${word} ${name}: ${s.world.spell(over)} :: ${body})`;
}

function literal(s: Scope, type: Type, depth: number, typed: boolean): string {
  const { d } = s;
  switch (type.kind) {
    case 'int':
      return d.chance(0.02) ? '18446744073709551616' : oneOf(d, '0', '1', d.pick('0', '2', '3'));
    case 'word':
      return typed && d.chance(0.5) ? oneOf(d, '0', '1', '0x7f') : `${type.text}(${oneOf(d, '0', '1', '-1', '0x80')})`;
    case 'bool':
      return oneOf(d, 'true', 'false');
    case 'thread':
      return 'nobody';
    case 'opaque':
      return `${s.world.functions.find((func) => func.type === type)!.name}(${oneOf(d, '0', '1')})`;
    case 'set':
      return d.chance(0.3) ? comprehension(s, 'set', type.of, BOOL, depth) : `{${items(s, type.of, depth, typed)}}`;
    case 'seq':
      return `[${items(s, type.of, depth, typed)}]`;
    case 'map':
      return comprehension(s, 'map', type.key, type.of, depth);
    case 'data': {
      const { name, fields } = depth < 0 ? type.variants[0] : d.pick(...type.variants);
      const args = fields.map((field) => expression(s, field.type, depth - 1, true));
      return args.length === 0 ? name : `${name}(${args.join(', ')})`;
    }
  }
}

/** Its operands mostly differ, since `a < a` asks nothing. */
function infix(s: Scope, type: Type, depth: number, ...operators: string[]) {
  const left = expression(s, type, depth);
  const right = preferably(
    () => expression(s, type, depth, true),
    (text) => plain(text) !== plain(left) || s.d.chance(0.2),
  );
  return `(${left} ${oneOf(s.d, ...operators)} ${right})`;
}

export function quantified(s: Scope, body: (inner: Scope) => string) {
  const { d, world } = s;
  const inner = under(s);
  const listable = world.types.filter(isListable);
  const bound = d.several(1, d.chance(0.15) ? 2 : 1, () =>
    inner.declare(d.chance(0.15) ? s.type() : (d.pick(...listable) ?? INT)),
  );
  const [word, connective] = d.pick(['forall', '==>'], ['exists', '&&']);
  const ranges = bound.filter(({ type }) => type === INT).map(({ name }) => `0 <= ${name} && ${name} < 2`);
  const func = world.functions.find(
    ({ inputs, shared }) => !shared && inputs.length === 1 && inputs[0] === bound[0].type,
  );
  const trigger = func && bound.length === 1 ? ` trigger ${func.name}(${bound[0].name})`.repeat(d.below(3)) : '';
  const bindings = bound.map(({ name, type }) => `${name}: ${world.spell(type)}`).join(', ');
  return `(${word} ${bindings}${trigger} :: ${[
    ...ranges,
    preferably(
      () => body(inner),
      (text) => namesIn(plain(text)).includes(bound[0].name),
    ),
  ].join(` ${connective} `)})`;
}

const ANY: Forms = {
  variable: [3, variable],
  literal: [1, literal],
  if: [
    0.5,
    (s, type, n) =>
      `(if ${expression(s, BOOL, n)} then ${expression(s, type, n)} else ${expression(s, type, n, true)})`,
  ],
  let: [
    0.4,
    (s, type, n) => {
      const [inner, bound] = [s.inner(), s.type()];
      const value = expression(s, bound, n);
      return `(let ${inner.declare(bound).name} = ${value} :: ${expression(inner, type, n)})`;
    },
  ],
  apply: [
    1.5,
    (s, type, n) => {
      const { accesses, noGlobals, noSelf } = s.setting;
      const pure = accesses || noGlobals || noSelf;
      const func = s.d.pick(...s.world.functions.filter((one) => same(one.type, type) && !(one.shared && pure)));
      return func && `${func.name}(${func.inputs.map((input) => expression(s, input, n, true)).join(', ')})`;
    },
  ],
  entry: [
    3,
    (s, type, n) => {
      const map = some(s, 'map', ({ of }) => same(of, type));
      return map && `${expression(s, map, n)}[${expression(s, map.key, n, true)}]`;
    },
  ],
  item: [
    1,
    (s, type, n) => {
      const seq = some(s, 'seq', ({ of }) => same(of, type));
      return seq && `${expression(s, seq, n)}[${expression(s, INT, n - 1)}]`;
    },
  ],
  field: [
    1.5,
    (s, type, n) => {
      const data = some(s, 'data');
      const field = s.d.pick(
        ...(data?.variants ?? []).flatMap(({ fields }) => fields).filter((f) => same(f.type, type)),
      );
      return field && `${expression(s, data, n)}.${field.name}`;
    },
  ],
};

/** Formulas that compare values. */
const ATOMS: Forms = {
  equality: [6, (s, _, n) => infix(s, s.type(), n, '==', '!=')],
  order: [3, (s, _, n) => some(s, 'int') && infix(s, INT, n, '<', '<=', '>', '>=')],
  wordOrder: [3, (s, _, n) => some(s, 'word') && infix(s, some(s, 'word'), n, '<', '<=', '>', '>=')],
  subset: [1, (s, _, n) => some(s, 'set') && infix(s, some(s, 'set'), n, '<=')],
  member: [
    2,
    (s, _, n) => {
      const set = some(s, 'set');
      return set && `(${expression(s, set.of, n)} in ${expression(s, set, n)})`;
    },
  ],
  is: [
    1.5,
    (s, _, n) => {
      const data = some(s, 'data');
      return data && `(${expression(s, data, n)} is ${oneOf(s.d, ...data.variants.map(({ name }) => name))})`;
    },
  ],
};

const OF_KIND: { [Kind in Type['kind']]?: Forms<TypeOf<Kind>> } = {
  bool: {
    ...ATOMS,
    not: [1, (s, _, n) => `(!${expression(s, BOOL, n)})`],
    connective: [4, (s, _, n) => infix(s, BOOL, n, '&&', '||', '==>', '<==>')],
    quantifier: [2, (s, _, n) => quantified(s, (inner) => formula(inner, n))],
  },
  int: {
    sum: [4, (s, _, n) => infix(s, INT, n, '+', '-')],
    product: [
      1,
      (s, _, n) => `(${expression(s, INT, n)} ${oneOf(s.d, '*', '/', '%')} ${s.d.pick('2', '-2', '3', '0')})`,
    ],
    exact: [2, (s, _, n) => some(s, 'word') && `int(${expression(s, some(s, 'word'), n)})`],
    negation: [0.5, (s, _, n) => `(-${expression(s, INT, n)})`],
    len: [2, (s, _, n) => some(s, 'seq') && `len(${expression(s, some(s, 'seq'), n)})`],
    size: [1.5, (s, _, n) => some(s, 'set') && `size(${expression(s, some(s, 'set'), n)})`],
  },
  word: {
    arithmetic: [4, (s, type, n) => infix(s, type, n, '+', '-', s.d.pick('*', '/', '%'))],
    bits: [4, (s, type, n) => infix(s, type, n, '&', '|', '^')],
    shift: [2, (s, type, n) => infix(s, type, n, '<<', '>>')],
    complement: [1.5, (s, type, n) => `(${oneOf(s.d, '~', '-')}${expression(s, type, n)})`],
    conversion: [1, (s, type, n) => `${type.text}(${expression(s, some(s, 'word'), n)})`],
  },
  set: { algebra: [4, (s, type, n) => infix(s, type, n, '+', '-', '*')] },
  map: {
    update: [
      4,
      (s, type, n) =>
        `${expression(s, type, n)}[${expression(s, type.key, n, true)} := ${expression(s, type.of, n, true)}]`,
    ],
  },
  seq: {
    concatenation: [2, (s, type, n) => infix(s, type, n, '+')],
    slice: [
      5,
      (s, type, n) => {
        const bound = (given: boolean) => (given ? expression(s, INT, s.d.pick(0, 0, n)) : '');
        const cut = () => {
          const [from, to] = s.d.pick([true, true], [true, false], [false, true]);
          return `[${bound(from)}..${bound(to)}]`;
        };
        return expression(s, type, s.d.pick(0, n)) + s.d.several(1, 2, cut).join('');
      },
    ],
  },
};

const LEAVES: Forms = { variable: [3, variable], literal: [1, literal] };

export function expression(s: Scope, type: Type, depth = 1, typed = false): string {
  const forms = depth <= 0 ? LEAVES : { ...ANY, ...(OF_KIND[type.kind] as Forms) };
  return derive(s.d, forms, s, type, depth - 1, typed);
}

/** A formula that is no mere leaf. Its operands have the given depth. */
export function formula(s: Scope, depth = s.d.pick(0, 0, 1)): string {
  return derive(s.d, ATOMS, s, BOOL, depth, false);
}
