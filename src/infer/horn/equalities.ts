// The linear equations that the rules keep, always or under one condition. Z3's Horn solver tends to approach an equation
// by bounds without end, so they are found first: each predicate starts empty, and grows by states that escape it.
import { BOOL, INT } from '../../core/types.js';
import type { Answer, Query } from '../../solver/session.js';
import { parseSexprs, type Sexpr } from '../../solver/sexpr.js';
import { numeral } from './arithmetic.js';
import { Hull } from './hull.js';
import { sortOf, within, type Known, type Rule } from './rules.js';
import type { Unknown } from './unknowns.js';

const BUDGET = 200_000;
// The text of all queries together, which is what their time mostly depends on. Each also has a fixed cost.
const MAX_TEXT = 6_000_000;
const QUERY_COST = 5_000;

/** The states found so far for one predicate. */
class Estimate {
  private readonly numbers: number[];
  private readonly always = new Hull();
  private readonly cases: { readonly flag: number; readonly value: boolean; readonly hull: Hull }[];

  constructor({ parameters }: Unknown) {
    const indices = [...parameters.keys()];
    this.numbers = indices.filter((index) => parameters[index].type === INT);
    this.cases = indices
      .filter((index) => parameters[index].type === BOOL)
      .flatMap((flag) => [true, false].map((value) => ({ flag, value, hull: new Hull() })));
  }

  add(state: readonly Sexpr[]): void {
    const integer = (value: Sexpr): bigint => (typeof value === 'string' ? BigInt(value) : -integer(value[1]));
    const point = [1n, ...this.numbers.map((index) => integer(state[index]))];
    this.always.add(point);
    for (const { flag, value, hull } of this.cases) if (state[flag] === String(value)) hull.add(point);
  }

  formula(args: readonly string[]): string {
    if (this.always.empty) return 'false';
    const terms = ['1', ...this.numbers.map((index) => args[index])];
    const equation = (coefficients: readonly bigint[]): string =>
      `(= 0 (+ 0 ${coefficients.flatMap((factor, index) => (factor ? `(* ${numeral(factor)} ${terms[index]})` : [])).join(' ')}))`;
    const general = this.always.equations();
    const conditional = this.cases.flatMap(({ flag, value, hull }) => {
      const otherwise = value ? `(not ${args[flag]})` : args[flag];
      if (hull.empty) return otherwise;
      const further = [...hull.equations()].filter(([column]) => !general.has(column));
      return further.map(([, coefficients]) => `(or ${otherwise} ${equation(coefficients)})`);
    });
    return `(and true ${[...[...general.values()].map(equation), ...conditional].join(' ')})`;
  }
}

/** Asks for a state that one of the rules derives, and that is not yet known. */
function escapeQuery(unknown: Unknown, rules: readonly Rule[], known: Known): Omit<Query, 'scope'> {
  const probes = unknown.parameters.map((_, index) => `p${index}`);
  const variables = new Set([
    ...unknown.parameters.map((parameter, index) => `${probes[index]} ${sortOf(parameter)}`),
    ...rules.flatMap((rule) => rule.variables),
  ]);
  const derivations = rules.map((rule) => {
    const premises = rule.premises.map((premise) => known(premise.unknown, premise.args));
    const results = rule.head!.args.map((arg, index) => `(= ${probes[index]} ${arg})`);
    return within(rule, `(and ${[rule.constraint, ...premises, ...results].join(' ')})`);
  });
  const script = [
    ...[...variables].map((variable) => `(declare-const ${variable})`),
    `(assert (or false ${derivations.join('\n')}))`,
    `(assert (not ${known(unknown, probes)}))`,
  ].join('\n');
  return { script, strategy: 'matching', isolated: false, budget: BUDGET, probes };
}

/** If the search does not end, nothing is known. */
export async function findEqualities(
  unknowns: readonly Unknown[],
  rules: readonly Rule[],
  ask: (query: Omit<Query, 'scope'>) => Promise<Answer>,
): Promise<Known> {
  const estimates = new Map(unknowns.map((unknown) => [unknown, new Estimate(unknown)]));
  const known: Known = (unknown, args) => estimates.get(unknown)!.formula(args);
  const pending = new Set(rules.filter(({ head }) => head));
  let spent = 0;
  for (const first of pending) {
    const { unknown } = first.head!;
    const own = [...pending].filter(({ head }) => head!.unknown === unknown);
    for (;;) {
      const query = escapeQuery(unknown, own, known);
      if ((spent += query.script.length + QUERY_COST) > MAX_TEXT) return () => 'true';
      const answer = await ask(query);
      if (answer.result === 'unsat') break;
      const state = answer.result === 'sat' ? [...(parseSexprs(answer.values ?? '')[0] ?? [])] : [];
      if (state.length !== unknown.parameters.length || state[0] === 'error') return () => 'true';
      estimates.get(unknown)!.add(state.map((pair) => pair[1]));
      for (const rule of rules)
        if (rule.head && rule.premises.some((premise) => premise.unknown === unknown)) {
          pending.add(rule);
          if (rule.head.unknown === unknown && !own.includes(rule)) own.push(rule);
        }
    }
    for (const rule of own) pending.delete(rule);
  }
  return known;
}
