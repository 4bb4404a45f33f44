// The functions that `{:builtin}` binds to the solver's own.
import { conditional, generated, operation, ref } from '../../../core/build.js';
import { refuse } from '../../lam/elaborate/scope.js';
import type { Expr } from '../../../core/program.js';
import { BOOL, type Type } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import { unsupported } from './cursor.js';
import { lambdaOf, OPERATORS } from './expressions.js';

// prettier-ignore
const POINTWISE: Readonly<Record<string, string>> = {
  MapNot: '!', MapAnd: '&&', MapOr: '||', MapImp: '==>', MapIff: '<==>', MapLt: '<', MapLe: '<=', MapGt: '>',
  MapGe: '>=', MapAdd: '+', MapSub: '-', MapMul: '*', MapDiv: 'div', MapMod: 'mod',
};

/** The operator on these operands, if they suit it. */
function applied(symbol: string, args: readonly Expr[]): Expr | undefined {
  const [operator, operands, result] = OPERATORS[symbol];
  const fits = args.length === (symbol === '!' ? 1 : 2) && args.every(({ type }) => type === operands);
  return fits ? operation(operator, result, ...args) : undefined;
}

function entryOf(name: string, args: readonly Expr[], key: Expr): Expr | undefined {
  if (name === 'MapConst') return args.length === 1 ? args[0] : undefined;
  const entries = args.flatMap((map) =>
    map.type.kind === 'map' && map.type.key === key.type ? [operation('select', map.type.value, map, key)] : [],
  );
  if (entries.length < args.length) return undefined;
  const [first, second, third] = entries;
  if (name === 'MapEq')
    return entries.length === 2 && first.type === second.type ? operation('eq', BOOL, ...entries) : undefined;
  if (name !== 'MapIte') return applied(POINTWISE[name], entries);
  return entries.length === 3 && first.type === BOOL && second.type === third.type
    ? conditional(first, second, third)
    : undefined;
}

/** The body of the built-in, over its inputs. */
export function builtinBody(name: string, inputs: readonly Expr[], result: Type, span: Span): Expr {
  let body: Expr | undefined;
  if (['MapConst', 'MapEq', 'MapIte', ...Object.keys(POINTWISE)].includes(name)) {
    const key = result.kind === 'map' ? generated('key', result.key, 'bound') : undefined;
    const entry = key && entryOf(name, inputs, ref(key));
    body = entry && lambdaOf(key!, entry);
  } else if (['div', 'mod', '+', '-', '*', '<', '<=', '>', '>='].includes(name)) body = applied(name, inputs);
  else unsupported(span, `the built-in \`${name}\``);
  return body?.type === result ? body : refuse('type', span, `the built-in \`${name}\` does not have this signature`);
}
