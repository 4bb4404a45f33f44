// Infers the type arguments of a generic function or constructor: from the context first, and then from the arguments.
import type { Expr } from '../../../core/program.js';
import { typeName, type Type } from '../../../core/types.js';
import { excerpt, type Span } from '../../../source/source.js';
import { count } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import { originOf } from './generics.js';
import { refuse, type Generic, type Place } from './scope.js';

interface Checker {
  check(syntax: ast.Expr, expected: Type, place: Place): Expr;
  infer(syntax: ast.Expr, place: Place): Expr;
  needsHint(syntax: ast.Expr, place: Place): boolean;
}

type Reference = ast.Expr & { readonly kind: 'name' | 'apply' };

const mentions = ({ name, args }: ast.TypeExpr, parameter: string): boolean =>
  name.text === parameter || args.some((arg) => mentions(arg, parameter));

const textOf = ({ name, args }: ast.TypeExpr): string =>
  name.text + (args.length > 0 ? `<${args.map(textOf).join(', ')}>` : '');

/** Whether some type argument can only come from the context. */
export function isUndetermined(syntax: Reference, place: Place, needsHint: Checker['needsHint']): boolean {
  const value = place.values.find(syntax.name.text);
  if (value?.kind !== 'generic') return false;
  const args = syntax.kind === 'apply' ? syntax.args : [];
  const telling = value.inputs.filter((_, index) => index < args.length && !needsHint(args[index], place));
  return value.parameters.some(({ text }) => !telling.some(({ type }) => mentions(type, text)));
}

export function applyGeneric(
  generic: Generic,
  { name, span }: { readonly name: ast.Name; readonly span: Span },
  given: readonly ast.Expr[] | undefined,
  place: Place,
  hint: Type | undefined,
  { check, infer, needsHint }: Checker,
): Expr {
  const { inputs, result } = generic;
  const [args, parameters] = [given ?? [], generic.parameters.map(({ text }) => text)];
  const signature = `${name.text}(${inputs.map((input) => `${input.name.text}: ${textOf(input.type)}`).join(', ')})`;
  if (generic.isFunction && !given)
    refuse('type', span, `\`${name.text}\` is a function`, `apply it: \`${signature}\``);
  if (args.length !== inputs.length) {
    const message = `\`${name.text}\` takes ${count(inputs.length, 'argument')}, not ${args.length}`;
    refuse('type', span, message, `it is declared as ${signature}`);
  }
  const known = new Map<string, Type>();
  const isKnown = (pattern: ast.TypeExpr): boolean =>
    parameters.every((one) => known.has(one) || !mentions(pattern, one));
  const resolved = (pattern: ast.TypeExpr): Type => place.declarations.type(pattern, known);
  const match = (pattern: ast.TypeExpr, type: Type): boolean => {
    if (isKnown(pattern)) return resolved(pattern) === type;
    if (parameters.includes(pattern.name.text)) return Boolean(known.set(pattern.name.text, type));
    const origin = originOf(type);
    return origin?.name === pattern.name.text && pattern.args.every((arg, index) => match(arg, origin.args[index]));
  };
  const mismatch = (at: Span, expected: string, found: string): never =>
    refuse('type', at, `expected ${expected}, but \`${excerpt(at, 40)}\` is ${found}`);
  // A hint of another shape is no help. Whoever gave it reports the mismatch.
  const misfit = hint && !match(result, hint);
  if (misfit) known.clear();

  const values: Expr[] = [];
  const open = args.map((arg) => needsHint(arg, place));
  for (const left = new Set(args.keys()); left.size > 0;) {
    const index = [...left].find((at) => isKnown(inputs[at].type) || !open[at]) ?? [...left][0];
    const [arg, { type }] = [args[index], inputs[index]];
    left.delete(index);
    values[index] = isKnown(type) ? check(arg, resolved(type), place) : infer(arg, place);
    if (!match(type, values[index].type)) mismatch(arg.span, textOf(type), typeName(values[index].type));
  }
  const missing = parameters.find((parameter) => !known.has(parameter));
  if (missing && misfit) mismatch(span, typeName(hint), textOf(result));
  if (missing)
    refuse(
      'type',
      span,
      `nothing here tells the type \`${missing}\` of \`${excerpt(span, 40)}\``,
      'compare it with, or assign it to, a variable whose type is written out',
    );
  const value = generic.instantiate(parameters.map((parameter) => known.get(parameter)!));
  return value.kind === 'function'
    ? { kind: 'apply', func: value.func, type: value.func.result, args: values }
    : { kind: 'construct', variant: value.variant, type: value.variant.datatype, args: values };
}
