// Machine integers in expressions: literals that take the type of their context, conversions, and the operators on bits.
import { integer, operation } from '../../../core/build.js';
import { isArithmetic } from '../../../core/notation/operators.js';
import type { Expr } from '../../../core/program.js';
import { BOOL, INT, memoize, typeName, type Type } from '../../../core/types.js';
import { fits, isNumeric, WORDS, wrapped } from '../../../core/words.js';
import { excerpt, type Span } from '../../../source/source.js';
import type * as ast from '../syntax/ast.js';
import { refuse, type Place } from './scope.js';

type Syntax<Kind extends ast.Expr['kind']> = ast.Expr & { kind: Kind };
type Infer = (syntax: ast.Expr, place: Place, hint?: Type) => Expr;

const CONVERSIONS = new Map([INT, ...WORDS].map((type) => [typeName(type), type]));

export function literal(value: bigint, span: Span, hint?: Type): Expr {
  if (hint?.kind !== 'word') return integer(value);
  if (!fits(hint, value)) {
    const text = excerpt(span, 40);
    const help = `${hint.name} has the values from ${hint.min} to ${hint.max}; \`${hint.name}(${text})\` wraps`;
    refuse('type', span, `\`${text}\` is out of range for ${hint.name}`, help);
  }
  return { ...integer(value), type: hint };
}

function someNode(syntax: object, test: (node: ast.Expr) => boolean): boolean {
  const nodes = new Set([syntax]);
  for (const node of nodes) {
    if (test(node as ast.Expr)) return true;
    for (const child of Object.values(node) as unknown[])
      if (typeof child === 'object' && child !== null && !('file' in child)) nodes.add(child);
  }
  return false;
}

/** Such an expression is elaborated once, and in its turn. */
export function changesMemory(syntax: ast.Expr): boolean {
  return someNode(syntax, (node) => node.kind === 'apply' && /^(cas|swap|fetch_\w+)$/.test(node.name.text));
}

/** Whether some collection in it may not tell its own type. */
export function mayNeedHint(syntax: ast.Expr): boolean {
  const isEmpty = (node: ast.Expr): boolean =>
    (node.kind === 'setOf' || node.kind === 'seqOf') && node.items.length === 0;
  return someNode(syntax, isEmpty) || changesMemory(syntax);
}

/** Whether its type comes from literals alone, so that the context may choose a word. */
export const isNumeral: (syntax: ast.Expr) => boolean = memoize((syntax: ast.Expr): boolean => {
  switch (syntax.kind) {
    case 'int':
      return true;
    case 'unary':
      return syntax.operator !== '!' && isNumeral(syntax.operand);
    case 'binary':
      if (isShift(syntax)) return isNumeral(syntax.left) && !changesMemory(syntax.right);
      return isArithmetic(syntax.operator) && isNumeral(syntax.right) && isNumeral(syntax.left);
    case 'if':
      return isNumeral(syntax.then) && isNumeral(syntax.else) && !changesMemory(syntax.condition);
    case 'setOf':
    case 'seqOf':
      return syntax.items.length > 0 && syntax.items.every(isNumeral);
    case 'binder':
      return syntax.binder === 'map' && isNumeral(syntax.body);
    default:
      return false;
  }
});

export function isShift({ operator }: Syntax<'binary'>): boolean {
  return operator === '<<' || operator === '>>';
}

/** Whether it is no `int`, whatever its operands are. */
function usesBits(syntax: ast.Expr): boolean {
  if (syntax.kind === 'unary') return syntax.operator === '~' || usesBits(syntax.operand);
  if (syntax.kind === 'if') return usesBits(syntax.then) || usesBits(syntax.else);
  return (
    syntax.kind === 'binary' &&
    (/^([&|^]|<<|>>)$/.test(syntax.operator) || usesBits(syntax.right) || usesBits(syntax.left))
  );
}

export function refuseBits(symbol: string, type: Type, span: Span): never {
  const connective = { '&': '&&', '|': '||', '^': '!=', '~': '!' }[symbol];
  const help =
    type === INT
      ? 'give the operand a width, as in `u32(x)`'
      : type === BOOL && connective
        ? `write \`${connective}\``
        : undefined;
  return refuse('type', span, `\`${symbol}\` works on machine integers, not on ${typeName(type)}`, help);
}

/** `-e` and `~e`. */
export function negation({ operator, operand, span }: Syntax<'unary'>, place: Place, infer: Infer, hint?: Type): Expr {
  // The least value of a signed type is not the negation of another.
  if (operator === '-' && operand.kind === 'int' && hint?.kind === 'word') return literal(-operand.value, span, hint);
  const value = infer(operand, place, hint?.kind === 'word' ? hint : INT);
  const { type } = value;
  if (operator === '~' && type.kind !== 'word') refuseBits('~', type, span);
  if (!isNumeric(type))
    refuse('type', operand.span, `expected int, but \`${excerpt(operand.span, 40)}\` is ${typeName(type)}`);
  return operation(operator === '~' ? 'bitnot' : 'neg', type, value);
}

/** The count has any numeric type. */
export function shift(syntax: Syntax<'binary'>, place: Place, infer: Infer, hint?: Type): Expr {
  const value = infer(syntax.left, place, hint);
  if (value.type.kind !== 'word') refuseBits(syntax.operator, value.type, syntax.span);
  const count = number(syntax.right, value.type, 'a shift count', place, infer);
  return operation(syntax.operator === '<<' ? 'shl' : 'shr', value.type, value, count);
}

/** An operand of any numeric type. Literals are of type `int`, or of `fallback` if their bits are used. */
function number(syntax: ast.Expr, fallback: Type, what: string, place: Place, infer: Infer): Expr {
  const value = infer(syntax, place, isNumeral(syntax) && usesBits(syntax) ? fallback : undefined);
  if (isNumeric(value.type)) return value;
  const help = value.type === BOOL ? 'write `if b then 1 else 0`' : undefined;
  return refuse('type', syntax.span, `${what} must be a number, not ${typeName(value.type)}`, help);
}

/** `u8(e)` or `int(e)`, unless the program has a function of that name. */
export function conversion({ name, args, span }: Syntax<'apply'>, place: Place, infer: Infer): Expr | undefined {
  const type = CONVERSIONS.get(name.text);
  if (!type || (place.values.find(name.text)?.kind ?? 'variable') !== 'variable') return undefined;
  if (args.length !== 1) refuse('type', span, `\`${name.text}\` takes 1 argument, not ${args.length}`);
  if (place.declarations.type({ name, args: [], span: name.span }) !== type)
    refuse('type', span, `\`${name.text}\` is this program's own type, and has no conversion`);
  const value = number(args[0], type, `the argument of \`${name.text}\``, place, infer);
  if (value.kind === 'literal') return { ...integer(wrapped(type, value.value as bigint)), type };
  return value.type === type ? value : operation('convert', type, value);
}
