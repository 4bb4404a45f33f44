// Reads the solver's definition of a predicate as a list of short formulas.
import {
  and,
  differ,
  FALSE,
  implies,
  integer,
  isFalse,
  isOperation,
  isTrue,
  nobody,
  not,
  operation,
} from '../../core/build.js';
import { printExpr } from '../../core/print/expression.js';
import { SELF, type Expr } from '../../core/program.js';
import { BOOL, INT } from '../../core/types.js';
import type { Sexpr } from '../../solver/sexpr.js';
import { combine, comparison, ONE, sumExpr, type Sum } from './comparison.js';

/** A conjunction of disjunctions. */
type Cnf = readonly (readonly Expr[])[];

const MAX_DISJUNCTIONS = 64;

/** What cannot be read, such as a quantifier, counts as true. That only weakens the result. */
class Reader {
  constructor(
    private readonly names: readonly string[],
    private readonly parameters: readonly Expr[],
  ) {}

  cnf(formula: Sexpr, holds: boolean): Cnf {
    const literal = (expr: Expr | undefined): Cnf => (expr ? [[holds ? expr : not(expr)]] : []);
    if (formula === 'true' || formula === 'false') return (formula === 'true') === holds ? [] : [[]];
    if (typeof formula === 'string') return literal(this.parameter(formula));
    const [operator, ...args] = formula;
    const [first, second, third] = args;
    const choice = (then: Cnf, otherwise: Cnf): Cnf => [
      ...either(this.cnf(first, false), then),
      ...either(this.cnf(first, true), otherwise),
    ];
    switch (operator) {
      case '!':
        return this.cnf(first, holds);
      case 'not':
        return this.cnf(first, !holds);
      case '=>':
        return this.cnf(['or', ['not', first], second], holds);
      case 'and':
      case 'or': {
        const parts = args.map((arg) => this.cnf(arg, holds));
        return (operator === 'and') === holds ? parts.flat() : parts.reduce(either, [[]]);
      }
      case 'ite':
        return choice(this.cnf(second, holds), this.cnf(third, holds));
      case '=': {
        const difference = this.sum(['-', first, second]);
        if (difference) return literal(comparison('eq', difference, this.parameters));
        return choice(this.cnf(second, holds), this.cnf(second, !holds));
      }
      case '<':
      case '>':
        return this.cnf([operator === '<' ? '>=' : '<=', first, second], !holds);
      case '<=':
      case '>=': {
        const [low, high] = operator === '<=' ? [first, second] : [second, first];
        const excess = this.sum(holds ? ['-', low, high] : ['-', ['+', high, '1'], low]);
        return excess ? [[comparison('le', excess, this.parameters)]] : [];
      }
      default:
        return [];
    }
  }

  private parameter(name: string, type = BOOL): Expr | undefined {
    const found: Expr | undefined = this.parameters[this.names.indexOf(name)];
    return found?.type === type ? found : undefined;
  }

  private sum(term: Sexpr): Sum | undefined {
    if (typeof term === 'string') {
      if (/^\d+$/.test(term)) return new Map([[ONE, BigInt(term)]]);
      const parameter = this.parameter(term, INT);
      return parameter && new Map([[parameter, 1n]]);
    }
    const [operator, ...args] = term;
    const parts = args.flatMap((arg) => this.sum(arg) ?? []);
    if (parts.length < args.length) return undefined;
    const values = parts.map((part) =>
      [...part.keys()].every((key) => key === ONE) ? (part.get(ONE) ?? 0n) : undefined,
    );
    if (operator === '+' || operator === '-') {
      const subtracts = (index: number): boolean => operator === '-' && (index > 0 || parts.length === 1);
      return combine(...parts.map((part, index) => [subtracts(index) ? -1n : 1n, part] as const));
    }
    if (parts.length !== 2) return undefined;
    if (operator === '*' && values[0] !== undefined) return combine([values[0], parts[1]]);
    if (values[1] === undefined) return undefined;
    if (operator === '*') return combine([values[1], parts[0]]);
    if (operator !== 'mod' && operator !== 'div') return undefined;
    return new Map([[operation(operator, INT, sumExpr(parts[0]), integer(values[1])), 1n]]);
  }
}

function either(first: Cnf, second: Cnf): Cnf {
  return first.flatMap((these) => second.map((those) => [...these, ...those])).slice(0, MAX_DISJUNCTIONS);
}

/** Conditions on flags and threads become premises, and an equation is the likeliest conclusion. */
function implication(literals: readonly Expr[]): Expr {
  const weight = (literal: Expr): number =>
    (literal.args[0]?.type === INT ? 3 : 0) +
    (isOperation(literal, 'eq') ? 2 : isOperation(literal, 'ne') || isOperation(literal, 'not') ? 0 : 1);
  const sorted = [...literals].sort((a, b) => weight(a) - weight(b));
  return implies(and(sorted.slice(0, -1).map(not)), sorted.at(-1) ?? FALSE);
}

function isSelf(literal: Expr): boolean {
  return isOperation(literal, 'eq') && literal.args[1].kind === 'variable' && literal.args[1].variable === SELF;
}

/** The conjuncts of all the definitions, each of which has its own names for the parameters. */
export function formulasOf(
  definitions: readonly { readonly names: readonly string[]; readonly body: Sexpr }[],
  parameters: readonly Expr[],
): Expr[] {
  const disjunctions = definitions
    .flatMap(({ names, body }) => new Reader(names, parameters).cnf(body, true))
    .map((literals) => new Map(literals.filter((part) => !isFalse(part)).map((part) => [printExpr(part), part])))
    .filter((literals) => ![...literals.values()].some((part) => isTrue(part) || literals.has(printExpr(not(part)))))
    .sort((a, b) => a.size - b.size);
  const owned = disjunctions.flatMap((literals) => (literals.size === 1 ? [...literals.values()] : [])).filter(isSelf);
  // `m == self` makes `m != nobody` go without saying.
  const obvious = owned.map(({ args }) => printExpr(differ(args[0], nobody)));
  const kept: Map<string, Expr>[] = [];
  for (const literals of disjunctions.filter((all) => !obvious.some((text) => all.has(text))))
    if (!kept.some((shorter) => [...shorter.keys()].every((text) => literals.has(text)))) kept.push(literals);
  return kept.map((literals) => implication([...literals.values()]));
}
