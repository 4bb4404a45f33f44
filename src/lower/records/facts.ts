// What is true of every heap, as invariants and relies. Each is proved like the user's own.
import {
  and,
  apply,
  bound,
  entry,
  equal,
  implies,
  nobody,
  not,
  operation,
  or,
  ref,
  tabulated,
} from '../../core/build.js';
import { topLayer, type Clause, type Expr, type Fact, type Program, type Variable } from '../../core/program.js';
import { BOOL, type Type } from '../../core/types.js';
import type { Span } from '../../source/source.js';
import { canBePrivate } from './escape.js';
import { isLive, isNull, isPrivate, isShared, recordBehind, type RecordType } from './record.js';

export type Inferred = Clause & { readonly says: string };

/** An annotation for each layer up to `high` that has the record. */
export function inferred(formula: Expr, { live }: RecordType, high: number, span: Span, says: string): Inferred {
  return { formula: { ...formula, span }, layers: { low: 1, high: Math.min(high, live.layers.high) }, span, says };
}

const innermost = (type: Type): Type => (type.kind === 'map' ? innermost(type.value) : type);

/** Whether each reference in it is shared from the start, and is meant to stay so. */
export function isVouchedFor(global: Variable, { init }: Program): boolean {
  const [type, record] = [innermost(global.type), recordBehind(global)];
  if (!canBePrivate({ type }) || global.layers.low > 0 || global.layers.high > recordBehind(type)!.live.layers.high)
    return false;
  return record ? !record.freed : init.some(({ initialises }) => initialises === global);
}

function forAll(variables: readonly Variable[], triggers: readonly Expr[], body: Expr): Expr {
  return variables.length === 0
    ? body
    : {
        kind: 'binder',
        binder: 'forall',
        variables,
        triggers: triggers.map((term) => [term]),
        type: BOOL,
        args: [body],
      };
}

function keepsShared(global: Variable, top: number): Inferred {
  const keys: Variable[] = [];
  for (let type = global.type; type.kind === 'map'; type = type.value)
    keys.push(bound(keys.length > 0 ? 'k' : 'n', type.key));
  const value = entry(ref(global), ...keys.map(ref));
  const fine = or([isNull(value), isShared(value)]);
  const field = recordBehind(global)?.fields.find(({ map }) => map === global);
  const says = `${field ? `the \`${field.name}\` of a shared object` : `\`${global.name}\``} holds only null and shared objects`;
  return inferred(
    forAll(keys, [value], field ? implies(isShared(ref(keys[0])), fine) : fine),
    recordBehind(value.type)!,
    Math.min(top, global.layers.high),
    global.span!,
    says,
  );
}

function lasting(record: RecordType, top: number): Inferred {
  const variable = bound('n', record.type);
  const object = ref(variable);
  const old = (expr: Expr): Expr => ({ kind: 'old', type: expr.type, args: [expr] });
  const real = record.fields.filter(({ map }) => map.layers.low === 0 && map.layers.high >= record.live.layers.high);
  const same = (fields: typeof real): Expr[] =>
    fields.map(({ map }) => equal(entry(ref(map), object), old(entry(ref(map), object))));
  const body = and([
    implies(old(isLive(object)), and([isLive(object), ...same(real.filter(({ constant }) => constant))])),
    implies(old(isShared(object)), isShared(object)),
    implies(old(isPrivate(object)), and([isPrivate(object), ...same(real.filter(({ constant }) => !constant))])),
  ]);
  const triggers = [
    isLive(object),
    ...[record.owner, ...real.map(({ map }) => map)].map((map) => entry(ref(map), object)),
  ];
  return inferred(
    forAll([variable], triggers, body),
    record,
    top,
    record.span,
    `no thread changes another's private ${record.type.name}`,
  );
}

/** Without `vouched`, nothing is private. */
export function heapFacts(
  program: Program,
  records: readonly RecordType[],
  vouched?: readonly Variable[],
): Pick<Program, 'init' | 'invariants' | 'relies'> {
  const top = topLayer(program);
  const init = records.flatMap(({ type, live, owner, initial, none, span }): Fact[] => {
    const objects = [none, ...initial].map((func) => apply(func));
    return [
      { formula: equal(ref(live), operation('setOf', live.type, ...objects.slice(1))), span, initialises: live },
      { formula: equal(ref(owner), tabulated([bound('n', type)], nobody)), span, initialises: owner },
      ...objects.flatMap((one, at) => objects.slice(0, at).map((other) => ({ formula: not(equal(one, other)), span }))),
    ];
  });
  if (!vouched) return { init, invariants: [], relies: [] };
  const made = records.map((record) => {
    const there = record.freed ? [] : record.initial.map((func) => isShared(apply(func)));
    return inferred(and([not(isLive(apply(record.none))), ...there]), record, top, record.span, '`null` is no object');
  });
  return {
    init,
    invariants: [...made, ...vouched.map((global) => keepsShared(global, top))],
    relies: records.filter(({ freed }) => !freed).map((record) => lasting(record, top)),
  };
}
