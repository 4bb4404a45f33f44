// Records: their declarations, `null`, fields, `new` and `free`.
import { and, apply, assignment, entry, equal, not, operation, ref, rootOf } from '../../../core/build.js';
import { readsOf } from '../../../core/footprint.js';
import { Names } from '../../../core/names.js';
import {
  ALL_LAYERS,
  type Expr,
  type Fact,
  type Func,
  type Location,
  type Stmt,
  type Variable,
} from '../../../core/program.js';
import { mapType, setType, THREAD, typeName, typesWithin, type OpaqueType, type Type } from '../../../core/types.js';
import { someExpr } from '../../../core/walk.js';
import { check as gate, withDefinitions } from '../../../lower/checks.js';
import {
  isLive,
  isNotNull,
  isPrivate,
  isShared,
  recordBehind,
  register,
  type Allocation,
  type RecordField,
  type RecordType,
} from '../../../lower/records/record.js';
import type { Span } from '../../../source/source.js';
import { didYouMean } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import { Namespace, rangeOf, refuse, type Declarations, type Place } from './scope.js';

type New = ast.Expr & { kind: 'new' };
type Checker = (syntax: ast.Expr, type: Type) => Expr;

/** `names` has the program's globals, from which the maps of the fields must differ. */
export function declareRecord(
  { name, layers, members, span }: ast.RecordDecl & ast.Decl,
  declarations: Declarations,
  names: Names,
): RecordType {
  const type = declarations.type({ name, args: [], span }) as OpaqueType;
  const range = layers ? rangeOf(layers) : ALL_LAYERS;
  if (range.low > 0)
    refuse('layer', layers!.span, 'a record exists from layer 0', 'give its ghost fields a layer of their own');
  const global = (stem: string, of: Type, own = range, at = name.span): Variable => ({
    name: names.declare({}, stem),
    type: of,
    scope: 'global',
    layers: own,
    span: at,
  });
  const seen = new Namespace<true>();
  const fields = members.map((member): RecordField => {
    seen.declare(member.name, true);
    if (member.linear) refuse('unsupported', member.linear.span, 'a field cannot be linear');
    if (member.length) refuse('unsupported', member.length.span, 'a field cannot be an array', 'use a `map<int, T>`');
    const own = member.layers ? rangeOf(member.layers) : range;
    if (own.high > range.high) refuse('layer', member.layers!.span, `a field cannot outlast \`${name.text}\``);
    return {
      name: member.name.text,
      constant: member.constant,
      map: global(member.name.text, mapType(type, declarations.type(member.type)), own, member.name.span),
    };
  });
  const [live, owner] = [
    global(`live_${name.text}`, setType(type)),
    global(`owner_${name.text}`, mapType(type, THREAD)),
  ].map((one) => ({ ...one, generated: true }));
  const none: Func = { name: names.declare({}, 'null'), inputs: [], result: type, constant: true, span: name.span };
  return register({ type, span: name.span, fields, none, live, owner, initial: [], freed: false });
}

export function nullOf(span: Span, { declarations }: Place, hint?: Type): Expr {
  const { records } = declarations;
  const record = (hint && recordBehind(hint)) ?? (records.length === 1 ? records[0] : undefined);
  return record
    ? apply(record.none)
    : refuse('type', span, 'nothing here tells which record this `null` is of', 'give the variable a type');
}

function fieldNamed({ fields, type }: RecordType, { text, span }: ast.Name): RecordField {
  const help = (): string | undefined =>
    didYouMean(
      text,
      fields.map(({ name }) => name),
    );
  return (
    fields.find(({ name }) => name === text) ??
    refuse('name', span, `\`${type.name}\` has no field \`${text}\``, help())
  );
}

export function fieldOfObject(object: Expr, name: ast.Name): Expr {
  return entry(ref(fieldNamed(recordBehind(object.type)!, name).map), object);
}

export function refuseConstantField(target: Location, span: Span): void {
  const root = rootOf(target);
  const field = recordBehind(root)?.fields.find(({ map }) => map === root);
  if (field?.constant) refuse('type', span, `\`${field.name}\` is a \`const\` field, which only \`new\` sets`);
}

export const STANDINGS = ['private', 'shared'];

/** `private(n)` and `shared(n)`. */
export function standingOf(name: string, object: Expr, span: Span): Expr {
  if (!recordBehind(object.type)) refuse('type', span, `\`${name}\` needs a reference, not ${typeName(object.type)}`);
  return (name === 'private' ? isPrivate : isShared)(object);
}

function givenBy(
  { record: name, given }: New,
  declarations: Declarations,
  check: Checker,
): { record: RecordType; values: Map<RecordField, Expr> } {
  const record =
    recordBehind(declarations.type({ name, args: [], span: name.span })) ??
    refuse('type', name.span, `\`${name.text}\` is no record`);
  const seen = new Namespace<true>();
  const values = given.map(({ field, value }) => {
    seen.declare(field, true);
    const own = fieldNamed(record, field);
    if (own.map.layers.low > 0)
      refuse('layer', field.span, `\`${field.text}\` is a ghost field`, 'set it in ghost code, after the `new`');
    return [own, check(value, entry(ref(own.map), apply(record.none)).type)] as const;
  });
  return { record, values: new Map(values) };
}

/** The code of a `new`, which leaves the object in the variable that it is given. */
export function allocation(
  syntax: New,
  declarations: Declarations,
  check: Checker,
  local: (type: Type) => Variable,
): { live: Location; operands: Expr[]; type: Type; code(into: Variable, span: Span): Stmt[] } {
  const { record, values } = givenBy(syntax, declarations, check);
  const made = local(record.type);
  const [object, live] = [ref(made), ref(record.live)];
  const code = (into: Variable, span: Span): Stmt[] => {
    const choice: Allocation = {
      kind: 'havoc',
      variables: [made],
      span,
      allocates: { record, made, given: [...values.keys()] },
    };
    return [
      choice,
      { kind: 'assume', formula: and([isNotNull(object), not(isLive(object))]), span },
      assignment(live, operation('union', live.type, live, operation('setOf', live.type, object)), span),
      ...[...values].map(([{ map }, value]) => assignment(entry(ref(map), object), value, span)),
      assignment(ref(into), object, span),
    ];
  };
  return { live, operands: [...values.values()], type: record.type, code };
}

/** An object that exists from the start, and what holds of it there. */
export function initialObject(
  syntax: New,
  name: string,
  declarations: Declarations,
  check: Checker,
): { func: Func; facts: Fact[] } {
  const { record, values } = givenBy(syntax, declarations, check);
  const func: Func = { name, inputs: [], result: record.type, constant: true, span: syntax.span };
  record.initial.push(func);
  return {
    func,
    facts: [...values].map(([{ map }, value]) => ({
      formula: equal(entry(ref(map), apply(func)), value),
      span: syntax.span,
    })),
  };
}

export function freeing(object: Expr, span: Span): Stmt[] {
  const record =
    recordBehind(object.type) ?? refuse('type', span, `\`free\` needs a reference, not ${typeName(object.type)}`);
  const live = ref(record.live);
  record.freed = true;
  return [
    gate(isNotNull(object), span, 'frees `null`', 'test the reference first'),
    gate(
      isLive(object),
      span,
      'frees an object that has been freed, or was never made',
      'if the program cannot get here, say `shared(n)` in the last annotation, and why no other thread frees it',
    ),
    assignment(live, operation('difference', live.type, live, operation('setOf', live.type, object)), span),
  ];
}

/** `new` always finds a reference, so no premise may say how many there are. */
export function refuseBoundsOnRecords({ formula, span, initialises }: Fact, all: readonly Fact[]): void {
  // Alone, an initial value says nothing of any type.
  const isRead = (other: Fact): boolean =>
    (other.initialises === initialises ? readsOf(other.formula.args[1]) : readsOf(other.formula)).has(initialises!);
  if (initialises && !all.some(isRead)) return;
  const hasReference = (type: Type): boolean => [...typesWithin([type])].some(recordBehind);
  const ranges = (expr: Expr): boolean =>
    expr.kind === 'binder' && expr.variables.some(({ type }) => hasReference(type));
  if (withDefinitions(formula).some((part) => someExpr(part, ranges)))
    refuse(
      'unsupported',
      span,
      'an axiom or `init` cannot range over all references',
      'make the first objects with `new`, in the initial value of a global',
    );
}
