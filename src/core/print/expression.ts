import { Names } from '../names.js';
import { SYMBOL_OF } from '../notation/operators.js';
import { PRECEDENCE } from '../notation/precedence.js';
import type { Expr } from '../program.js';
import { INT, typeName } from '../types.js';
import { printType } from './instances.js';

const OPEN = 0;
const UNARY = 12;
const POSTFIX = 13;

type Printed = readonly [text: string, level: number];

export function printExpr(expr: Expr, names: Names = new Names()): string {
  return layout(expr, names)[0];
}

/** Where the context tells its type, a word is written as a plain number. */
function bare(expr: Expr): Expr {
  return expr.kind === 'literal' && expr.type.kind === 'word' ? { ...expr, type: INT } : expr;
}

function layout(expr: Expr, names: Names): Printed {
  const at = (inner: Expr, level: number, scope: Names = names): string => {
    const [text, own] = layout(inner, scope);
    return own < level ? `(${text})` : text;
  };
  const list = (items: readonly Expr[], scope: Names = names): string =>
    items.map((item) => at(item, OPEN, scope)).join(', ');
  const [first, second, third] = expr.args;
  switch (expr.kind) {
    case 'literal':
      if (expr.type.kind === 'word') return [`${expr.type.name}(${expr.value})`, POSTFIX];
      return [String(expr.value), typeof expr.value === 'bigint' && expr.value < 0n ? UNARY : POSTFIX];
    case 'variable':
      return [names.of(expr.variable), POSTFIX];
    case 'apply':
      return [names.of(expr.func) + (expr.func.constant ? '' : `(${list(expr.args)})`), POSTFIX];
    case 'construct':
      return [names.of(expr.variant) + (first ? `(${list(expr.args)})` : ''), POSTFIX];
    case 'is':
      return [`${at(first, PRECEDENCE.is + 1)} is ${names.of(expr.variant)}`, PRECEDENCE.is];
    case 'field':
      return [`${at(first, POSTFIX)}.${expr.field}`, POSTFIX];
    case 'old':
      return [`old(${at(first, OPEN)})`, POSTFIX];
    case 'let': {
      const scope = new Names(names);
      const name = scope.declare(expr.variable, expr.variable.name);
      return [`let ${name} = ${at(first, OPEN + 1)} :: ${at(second, OPEN, scope)}`, OPEN];
    }
    case 'binder': {
      const scope = new Names(names);
      const bindings = expr.variables.map((v) => `${scope.declare(v, v.name)}: ${printType(v.type, names)}`).join(', ');
      const triggers = expr.triggers.map((trigger) => ` trigger ${list(trigger, scope)}`).join('');
      return [`${expr.binder} ${bindings}${triggers} :: ${at(first, OPEN, scope)}`, OPEN];
    }
    case 'operation':
      break;
  }
  switch (expr.operator) {
    case 'not':
      return [`!${at(first, UNARY)}`, UNARY];
    case 'neg':
      return [`-${at(first, POSTFIX)}`, UNARY];
    case 'bitnot':
      return [`~${at(first, UNARY)}`, UNARY];
    case 'convert':
      return [`${typeName(expr.type)}(${at(first, OPEN)})`, POSTFIX];
    case 'ite':
      return [`if ${at(first, OPEN + 1)} then ${at(second, OPEN + 1)} else ${at(third, OPEN)}`, OPEN];
    case 'setOf':
      return [`{${list(expr.args)}}`, POSTFIX];
    case 'seqOf':
      return [`[${list(expr.args)}]`, POSTFIX];
    case 'select':
    case 'nth':
      return [`${at(first, POSTFIX)}[${at(bare(second), OPEN)}]`, POSTFIX];
    case 'store':
      return [`${at(first, POSTFIX)}[${at(second, OPEN)} := ${at(third, OPEN)}]`, POSTFIX];
    case 'drop':
      return [`${at(first, POSTFIX)}[${at(second, OPEN)}..]`, POSTFIX];
    case 'take':
      return [`${at(first, POSTFIX)}[..${at(second, OPEN)}]`, POSTFIX];
    case 'len':
    case 'size':
      return [`${expr.operator}(${at(first, OPEN)})`, POSTFIX];
    default: {
      const symbol = SYMBOL_OF.get(expr.operator)!;
      const level = PRECEDENCE[symbol];
      // The operand on the side to which the operator associates needs no parentheses. Comparisons get them on both sides.
      const free = level === PRECEDENCE['=='] ? -1 : symbol === '==>' ? 1 : 0;
      // One operand tells the type of the other, unless they are the two of a shift, or a member and its set.
      const told = !['<<', '>>', 'in'].includes(symbol) && expr.args.some(({ kind }) => kind !== 'literal');
      return [
        (told ? expr.args.map(bare) : expr.args)
          .map((arg, index) => at(arg, index === free ? level : level + 1))
          .join(` ${symbol} `),
        level,
      ];
    }
  }
}

/** Shortened to fit in a message. */
export function briefly(expr: Expr, width = 70): string {
  const text = printExpr(expr);
  return text.length > width ? `${text.slice(0, width - 3)}...` : text;
}
