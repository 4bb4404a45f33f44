import { apply, FALSE, nobody, operation, ref, TRUE } from '../../../core/build.js';
import { recordOf } from '../../../core/helping.js';
import { isArithmetic, meaningOf, operandKinds } from '../../../core/notation/operators.js';
import { ALL_LAYERS, COMMITTED, SELF, type Expr, type Variable } from '../../../core/program.js';
import {
  BOOL,
  fieldOf,
  hasWords,
  INT,
  mapType,
  seqType,
  setType,
  THREAD,
  typeName,
  type Datatype,
  type Type,
} from '../../../core/types.js';
import { someExpr } from '../../../core/walk.js';
import { isNumeric } from '../../../core/words.js';
import { recordBehind } from '../../../lower/records/record.js';
import { excerpt, type Span } from '../../../source/source.js';
import { count, didYouMean, listed } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import { memoryTerm } from './memory-terms.js';
import { fieldOfObject, nullOf, standingOf, STANDINGS } from './records.js';
import { Namespace, refuse, type Place } from './scope.js';
import { applyGeneric, isUndetermined } from './type-arguments.js';
import {
  changesMemory,
  conversion,
  isNumeral,
  isShift,
  literal,
  mayNeedHint,
  negation,
  refuseBits,
  shift,
} from './words.js';

type Syntax<Kind extends ast.Expr['kind']> = ast.Expr & { kind: Kind };

export function check(syntax: ast.Expr, expected: Type, place: Place): Expr {
  const expr = infer(syntax, place, expected);
  if (expr.type === expected) return expr;
  const message = `expected ${typeName(expected)}, but \`${excerpt(syntax.span, 40)}\` is ${typeName(expr.type)}`;
  return refuse('type', syntax.span, message, mismatchHelp(expected, expr.type));
}

function mismatchHelp(expected: Type, found: Type): string | undefined {
  if (expected.kind === 'set' && expected.element === found) return 'a set of one member is written `{x}`';
  if (expected.kind === 'seq' && expected.element === found) return 'a sequence of one item is written `[x]`';
  if (expected === BOOL && isNumeric(found)) return 'compare it, as in `x != 0`';
  if (isNumeric(expected) && isNumeric(found)) return `convert it, as in \`${typeName(expected)}(x)\``;
  return undefined;
}

/** `hint` is the type that the context wants, which `{}` and `[]` need. */
export function infer(syntax: ast.Expr, place: Place, hint?: Type): Expr {
  return { ...shape(syntax, place, hint), span: syntax.span };
}

function shape(syntax: ast.Expr, place: Place, hint?: Type): Expr {
  switch (syntax.kind) {
    case 'int':
      return literal(syntax.value, syntax.span, hint);
    case 'bool':
      return syntax.value ? TRUE : FALSE;
    case 'self':
      return ref(SELF);
    case 'nobody':
      return nobody;
    case 'name':
      if (isNull(syntax, place)) return nullOf(syntax.span, place, hint);
      return reference(syntax.name, undefined, syntax.span, place, hint);
    case 'new':
      return (
        place.cas?.(syntax) ??
        refuse('type', syntax.span, '`new` is a step, so it cannot stand here', 'write `var n = new ...;` first')
      );
    case 'apply':
      return (
        builtin(syntax, place, hint) ??
        standing(syntax, place) ??
        conversion(syntax, place, infer) ??
        memoryTerm(syntax, place, { check, infer }) ??
        reference(syntax.name, syntax.args, syntax.span, place, hint)
      );
    case 'unary':
      if (syntax.operator !== '!') return negation(syntax, place, infer, hint);
      return operation('not', BOOL, check(syntax.operand, BOOL, place));
    case 'binary':
      return isShift(syntax) ? shift(syntax, place, infer, hint) : binary(syntax, place, hint);
    case 'notIn':
      return operation('not', BOOL, infer({ ...syntax, kind: 'binary', operator: 'in' }, place));
    case 'is':
    case 'field':
      return selection(syntax, place);
    case 'index':
      return callRecord(syntax, place) ?? indexing(syntax, place, hint);
    case 'update':
    case 'slice':
      return indexing(syntax, place, hint);
    case 'setOf':
    case 'seqOf':
      return collection(syntax, place, hint);
    case 'if': {
      const condition = check(syntax.condition, BOOL, place);
      const [then, otherwise] = alike(syntax.then, syntax.else, { ...place, cas: undefined }, hint);
      return operation('ite', then.type, condition, then, otherwise);
    }
    case 'let': {
      const value = infer(syntax.value, place);
      const [[variable], inner] = bind([syntax.name], [value.type], place);
      const body = infer(syntax.body, inner, hint);
      return { kind: 'let', variable, type: body.type, args: [value, body] };
    }
    case 'binder':
      return binder(syntax, place, hint);
  }
}

/** `P[t]`: the record of thread `t` in the table of procedure `P`. */
function callRecord({ target, index }: Syntax<'index'>, place: Place): Expr | undefined {
  const table =
    target.kind === 'name' && !place.values.find(target.name.text) && place.declarations.callTable(target.name);
  return table ? operation('select', recordOf(table).datatype, ref(table), check(index, THREAD, place)) : undefined;
}

function isNull(syntax: ast.Expr, { values, declarations }: Place): boolean {
  return (
    syntax.kind === 'name' && syntax.name.text === 'null' && declarations.records.length > 0 && !values.find('null')
  );
}

function standing({ name, args, span }: Syntax<'apply'>, place: Place): Expr | undefined {
  const isBuiltIn = STANDINGS.includes(name.text) && args.length === 1 && place.declarations.records.length > 0;
  return isBuiltIn && (place.values.find(name.text)?.kind ?? 'variable') === 'variable'
    ? standingOf(name.text, infer(args[0], place), span)
    : undefined;
}

/** Whether only the context can tell the type. */
function needsHint(syntax: ast.Expr, place: Place): boolean {
  if (isNull(syntax, place)) return place.declarations.records.length > 1;
  if (syntax.kind === 'name' || syntax.kind === 'apply') return isUndetermined(syntax, place, needsHint);
  if (syntax.kind === 'setOf' || syntax.kind === 'seqOf') return syntax.items.every((item) => needsHint(item, place));
  if (syntax.kind === 'if') return needsHint(syntax.then, place) && needsHint(syntax.else, place);
  if (syntax.kind === 'binder') return syntax.binder === 'map' && needsHint(syntax.body, place);
  return (
    syntax.kind === 'binary' &&
    isArithmetic(syntax.operator) &&
    needsHint(syntax.right, place) &&
    needsHint(syntax.left, place)
  );
}

/** Two expressions of one type. */
function alike(first: ast.Expr, second: ast.Expr, place: Place, hint?: Type): [Expr, Expr] {
  if (!hint && needsHint(first, place) && !needsHint(second, place))
    return alike(second, first, place).reverse() as [Expr, Expr];
  if (!(hint && hasWords(hint)) && isNumeral(first) && !isNumeral(second) && !needsHint(second, place)) {
    // The second says whether the literals of the first are words.
    const isCollection = first.kind === 'setOf' || first.kind === 'seqOf' || first.kind === 'binder';
    const right = infer(
      second,
      place,
      hint ?? (isCollection && mayNeedHint(second) ? infer(first, place).type : undefined),
    );
    const left = hasWords(right.type) ? check(first, right.type, place) : infer(first, place, hint);
    return [left, left.type === right.type ? right : check(second, left.type, place)];
  }
  const left = infer(first, place, hint);
  return [left, check(second, left.type, place)];
}

function reference(name: ast.Name, args: readonly ast.Expr[] | undefined, span: Span, place: Place, hint?: Type): Expr {
  if (!place.values.find(name.text)) {
    if (name.text === 'committed' && !args) {
      if (place.committed) return ref(COMMITTED);
      refuse('type', span, '`committed` belongs in yield formulas, loop invariants and hints');
    }
    if (place.declarations.callees.find(name.text)) {
      const help = `run it with a statement of its own: \`r := ${name.text}(...);\``;
      refuse('type', span, `\`${name.text}\` is an action or procedure, and has no value`, help);
    }
  }
  const value = place.values.lookup(name, args ? 'function' : 'name');
  if (value.kind === 'variable') {
    if (args)
      refuse('type', span, `\`${name.text}\` is a variable, not a function`, `index a map as \`${name.text}[k]\``);
    return ref(value.variable);
  }
  if (value.kind === 'generic')
    return applyGeneric(value, { name, span }, args, place, hint, { check, infer, needsHint });
  const parameters = value.kind === 'function' ? value.func.inputs : value.variant.fields;
  if (value.kind === 'function' && !value.func.constant && !args) {
    refuse(
      'type',
      span,
      `\`${name.text}\` is a function`,
      `apply it: \`${name.text}(${parameters.map((p) => p.name).join(', ')})\``,
    );
  }
  const given = checkArguments(name, parameters, args ?? [], span, place);
  if (value.kind === 'constructor')
    return { kind: 'construct', variant: value.variant, type: value.variant.datatype, args: given };
  place.declarations.complete(value.func);
  return apply(value.func, given);
}

export function checkArguments(
  name: ast.Name,
  parameters: readonly { readonly name: string; readonly type: Type }[],
  args: readonly ast.Expr[],
  span: Span,
  place: Place,
): Expr[] {
  if (args.length !== parameters.length) {
    const signature = parameters.map((parameter) => `${parameter.name}: ${typeName(parameter.type)}`).join(', ');
    const message = `\`${name.text}\` takes ${count(parameters.length, 'argument')}, not ${args.length}`;
    refuse('type', span, message, `it is declared as ${name.text}(${signature})`);
  }
  return args.map((arg, index) => check(arg, parameters[index].type, place));
}

/** What each makes of the old value and its operand. A `swap` keeps the operand. */
export const EXCHANGES = new Map<string, string | undefined>([
  ['swap', undefined],
  ['fetch_add', '+'],
  ['fetch_sub', '-'],
  ['fetch_and', '&'],
  ['fetch_or', '|'],
]);

const BUILTIN_ARITY = new Map([
  ...[...EXCHANGES.keys()].map((name) => [name, 2] as const),
  ['old', 1],
  ['len', 1],
  ['size', 1],
  ['cas', 3],
]);

/** A program's own function hides a built-in, and so does its procedure, if the built-in came after the first release. */
export function isBuiltin({ text }: ast.Name, { values, declarations }: Place): boolean {
  const isHidden =
    (values.find(text)?.kind ?? 'variable') !== 'variable' || (EXCHANGES.has(text) && declarations.callees.find(text));
  return BUILTIN_ARITY.has(text) && !isHidden;
}

function builtin(syntax: Syntax<'apply'>, place: Place, hint?: Type): Expr | undefined {
  const { name, args, span } = syntax;
  if (!isBuiltin(name, place)) return undefined;
  const arity = BUILTIN_ARITY.get(name.text)!;
  if (args.length !== arity)
    refuse('type', span, `\`${name.text}\` takes ${count(arity, 'argument')}, not ${args.length}`);
  if (name.text === 'cas' || EXCHANGES.has(name.text)) {
    if (!place.cas)
      refuse(
        'type',
        span,
        `\`${name.text}\` changes memory, so it cannot stand here`,
        name.text === 'cas'
          ? 'write `ok := cas(...);` first, and use `ok`'
          : `write \`var before = ${name.text}(...);\` first`,
      );
    return place.cas(syntax);
  }
  if (name.text === 'old') {
    if (!place.old)
      refuse('type', span, '`old` belongs in `ensures`, `rely`, yield formulas, loop invariants and hints');
    const inner = infer(args[0], { ...place, committed: false, transaction: undefined }, hint);
    return { kind: 'old', type: inner.type, args: [inner] };
  }
  const operand = infer(args[0], place);
  if (name.text === 'size') {
    if (operand.type.kind !== 'set')
      refuse('type', args[0].span, `\`size\` needs a set, not ${typeName(operand.type)}`);
    return operation('size', INT, operand);
  }
  if (operand.type.kind !== 'seq')
    refuse('type', args[0].span, `\`len\` needs a sequence, not ${typeName(operand.type)}`);
  return operation('len', INT, operand);
}

function binary(syntax: Syntax<'binary'>, place: Place, hint?: Type): Expr {
  const { operator: symbol, left, right, span } = syntax;
  if (symbol === '&&' || symbol === '||') {
    // A long chain is one node, so that its length costs no recursion.
    const parts: ast.Expr[] = [];
    let rest: ast.Expr = syntax;
    for (; rest.kind === 'binary' && rest.operator === symbol; rest = rest.left) parts.push(rest.right);
    const args = [rest, ...parts.reverse()].map((part) => check(part, BOOL, place));
    return { kind: 'operation', operator: symbol === '&&' ? 'and' : 'or', type: BOOL, args };
  }
  if (symbol === '==>' || symbol === '<==>') {
    return operation(meaningOf(symbol, BOOL)!, BOOL, check(left, BOOL, place), check(right, BOOL, place));
  }
  if (symbol === 'in') {
    if (
      needsHint(right, place) ||
      (right.kind === 'setOf' && isNumeral(right) && !isNumeral(left) && !needsHint(left, place))
    ) {
      const member = infer(left, place);
      return operation('in', BOOL, member, check(right, setType(member.type), place));
    }
    const set = infer(right, place);
    if (set.type.kind !== 'set') refuse('type', right.span, `\`in\` needs a set, not ${typeName(set.type)}`);
    if (left.kind === 'unary' && left.operator === '!' && set.type.element !== BOOL) {
      refuse(
        'type',
        span,
        '`!` binds more tightly than `in`',
        `write \`${excerpt(left.span).slice(1)} !in ${excerpt(right.span)}\``,
      );
    }
    return operation('in', BOOL, check(left, set.type.element, place), set);
  }
  if (/^[<>]/.test(symbol) && left.kind === 'binary' && /^[<>]=?$/.test(left.operator)) {
    refuse('type', span, 'comparisons do not chain', 'write `a <= b && b < c`');
  }
  const [first, second] = alike(left, right, place, isArithmetic(symbol) ? hint : undefined);
  const operator = meaningOf(symbol, first.type);
  if (!operator && operandKinds(symbol).includes('word')) refuseBits(symbol, first.type, span);
  if (!operator)
    refuse('type', span, `\`${symbol}\` works on ${listed(operandKinds(symbol))}, not on ${typeName(first.type)}`);
  return operation(operator, isArithmetic(symbol) ? first.type : BOOL, first, second);
}

function selection(syntax: Syntax<'is' | 'field'>, place: Place): Expr {
  const target = infer(syntax.target, place);
  const { text, span } = syntax.name;
  if (syntax.kind === 'field' && recordBehind(target.type)) return fieldOfObject(target, syntax.name);
  if (target.type.kind !== 'datatype') {
    refuse(
      'type',
      syntax.span,
      `\`${excerpt(syntax.target.span, 40)}\` is ${typeName(target.type)}, which is not a datatype`,
    );
  }
  const { constructors, name }: Datatype = target.type;
  if (syntax.kind === 'is') {
    const variant = constructors.find((constructor) => constructor.name === text);
    if (variant) return { kind: 'is', variant, type: BOOL, args: [target] };
    const known = constructors.map((constructor) => constructor.name);
    refuse(
      'name',
      span,
      `\`${name}\` has no constructor \`${text}\``,
      didYouMean(text, known) ?? `it has ${listed(known)}`,
    );
  }
  const field = fieldOf(target.type, text);
  if (field) return { kind: 'field', field: text, type: field.type, args: [target] };
  const known = constructors.flatMap((constructor) => constructor.fields.map((f) => f.name));
  return refuse('name', span, `\`${name}\` has no field \`${text}\``, didYouMean(text, known));
}

function indexing(syntax: Syntax<'index' | 'update' | 'slice'>, place: Place, hint?: Type): Expr {
  const target = infer(syntax.target, place, syntax.kind === 'index' ? undefined : hint);
  const { type } = target;
  if (syntax.kind === 'slice' && type.kind === 'seq') {
    const front = syntax.to ? operation('take', type, target, check(syntax.to, INT, place)) : target;
    return syntax.from ? operation('drop', type, front, check(syntax.from, INT, place)) : front;
  }
  if (syntax.kind === 'index' && type.kind === 'seq')
    return operation('nth', type.element, target, check(syntax.index, INT, place));
  if (syntax.kind !== 'slice' && type.kind === 'map') {
    const isArray = target.kind === 'variable' && place.declarations.arrays.has(target.variable);
    const key = isArray ? asInteger(syntax.index, place) : check(syntax.index, type.key, place);
    if (syntax.kind === 'index') return operation('select', type.value, target, key);
    return operation('store', type, target, key, check(syntax.value, type.value, place));
  }
  const verb = { index: 'indexed', update: 'updated at an index', slice: 'sliced' }[syntax.kind];
  const help = type.kind === 'set' ? 'test with `x in s`, and change with `s + {x}` or `s - {x}`' : undefined;
  return refuse('type', syntax.span, `a value of type ${typeName(type)} cannot be ${verb}`, help);
}

/** An index or a length, which can be a machine integer. */
export function asInteger(syntax: ast.Expr, place: Place): Expr {
  const value = infer(syntax, place);
  if (value.type.kind === 'word') return { ...operation('convert', INT, value), span: syntax.span };
  return value.type === INT ? value : check(syntax, INT, place);
}

function collection(syntax: Syntax<'setOf' | 'seqOf'>, place: Place, hint?: Type): Expr {
  const kind = syntax.kind === 'setOf' ? 'set' : 'seq';
  const tellers = syntax.items.filter((item) => !needsHint(item, place));
  const telling = (!hint && tellers.find((item) => !isNumeral(item) && !changesMemory(item))) || tellers.at(0);
  const element = hint?.kind === kind ? hint.element : telling && infer(telling, { ...place, cas: undefined }).type;
  if (!element) {
    const text = excerpt(syntax.span, 40);
    if (!hint)
      refuse(
        'type',
        syntax.span,
        `nothing here tells the type of \`${text}\``,
        'compare it with, or assign it to, a variable',
      );
    const help =
      hint.kind === 'map' ? `a constant map is written \`map k: ${typeName(hint.key)} :: value\`` : undefined;
    refuse('type', syntax.span, `expected ${typeName(hint)}, but \`${text}\` is a ${kind}`, help);
  }
  const args = syntax.items.map((item) => check(item, element, place));
  return { kind: 'operation', operator: syntax.kind, type: kind === 'set' ? setType(element) : seqType(element), args };
}

/** Brings bound variables into scope. */
export function bind(names: readonly ast.Name[], types: readonly Type[], place: Place): [Variable[], Place] {
  const values = new Namespace(place.values);
  const variables = names.map((name, index): Variable => {
    const variable: Variable = {
      name: name.text,
      type: types[index],
      scope: 'bound',
      layers: ALL_LAYERS,
      span: name.span,
    };
    values.declare(name, { kind: 'variable', variable });
    return variable;
  });
  return [variables, { ...place, values, cas: undefined }];
}

export function bindAll(bindings: readonly ast.Binding[], place: Place): [Variable[], Place] {
  const types = bindings.map((binding) => place.declarations.type(binding.type, place.types));
  return bind(
    bindings.map((binding) => binding.name),
    types,
    place,
  );
}

function binder(syntax: Syntax<'binder'>, place: Place, hint?: Type): Expr {
  const [variables, inner] = bindAll(syntax.bindings, place);
  const kind = syntax.binder;
  if ((kind === 'set' || kind === 'map') && (variables.length !== 1 || syntax.triggers.length > 0)) {
    refuse('type', syntax.span, `\`${kind}\` binds one variable, and takes no trigger`);
  }
  const body =
    kind === 'map'
      ? infer(syntax.body, inner, hint?.kind === 'map' ? hint.value : undefined)
      : check(syntax.body, BOOL, inner);
  const triggers = syntax.triggers.map((terms) => {
    const trigger = terms.map((term) => infer(term, inner));
    const missing = variables.find(
      (v) => !trigger.some((term) => someExpr(term, (e) => e.kind === 'variable' && e.variable === v)),
    );
    if (missing)
      refuse(
        'type',
        terms[0].span,
        `this trigger does not mention \`${missing.name}\``,
        'a trigger names every bound variable',
      );
    return trigger;
  });
  const type =
    kind === 'set' ? setType(variables[0].type) : kind === 'map' ? mapType(variables[0].type, body.type) : BOOL;
  return { kind: 'binder', binder: kind, variables, triggers, type, args: [body] };
}
