// Drops the formulas that a proof does not need.
import { apply as term } from '../logic/simplify.js';
import { apply, implies } from '../core/build.js';
import type { Func } from '../core/program.js';
import { BOOL } from '../core/types.js';
import { checksOf, splitBy, type Check } from './checks.js';
import type { Oracle } from './oracle.js';
import type { Formula } from './plan.js';
import type { Version } from './subject.js';

/** What the user's obligations use, what that uses in turn, and so on, by the solver's cores. */
async function used(
  version: Version,
  layer: number,
  kept: ReadonlySet<Formula>,
  oracle: Oracle,
): Promise<Set<Formula>> {
  const switches = new Map(
    [...kept]
      .filter(({ measure }) => !measure)
      .map((formula): [Formula, Func] => [formula, { name: 'on', inputs: [], result: BOOL }]),
  );
  const byTerm = new Map([...switches].map(([formula, func]) => [term(func, []), formula]));
  const checks = checksOf(version, layer, {
    kept,
    reword: (expr, formula) => (formula.measure ? expr : implies(apply(switches.get(formula)!), expr)),
  });
  const needed = new Set([...kept].filter(({ measure }) => measure));
  let open: readonly Check[] = checks.filter(({ formula }) => !formula || needed.has(formula));
  while (open.length > 0 && byTerm.size > 0) {
    const cores = await Promise.all(splitBy(open, 'owner').map((own) => oracle.core(own, [...byTerm.keys()])));
    const found = new Set(
      cores
        .flat()
        .map((on) => byTerm.get(on)!)
        .filter((formula) => !needed.has(formula)),
    );
    found.forEach((formula) => needed.add(formula));
    open = checks.filter(({ formula }) => found.has(formula!));
  }
  return new Set([...kept].filter((formula) => needed.has(formula)));
}

/** Two opposite bounds read better as one equation. */
function withEquations(formulas: readonly Formula[]): Formula[] {
  const merged = new Set<Formula>();
  return formulas
    .flatMap((formula) => {
      const [, low, high] = /^([\w.[\]() ]+) <= ([\w.[\]() ]+)$/.exec(formula.text) ?? [];
      const opposite = formulas.find(
        ({ site, text }) => site === formula.site && [`${high} <= ${low}`, `${low} >= ${high}`].includes(text),
      );
      if (merged.has(formula) || !opposite) return [formula];
      merged.add(opposite);
      return [{ ...formula, text: `${low} == ${high}` }];
    })
    .filter((formula) => !merged.has(formula));
}

/** Whether a check may have had the formula among its hypotheses. */
function mayUse({ owner, formula: about }: Check, { site }: Formula): boolean {
  return (
    !site || site.procedure.modifier === 'inline' || owner === site.procedure.name.text || !about || about.site === site
  );
}

/** `kept` proves the layer. So does the result, and none of its formulas can go. */
export async function pruned(
  version: Version,
  layer: number,
  kept: ReadonlySet<Formula>,
  oracle: Oracle,
): Promise<Formula[]> {
  let needed = kept;
  const drop = async (gone: readonly Formula[]): Promise<boolean> => {
    const rest = new Set([...needed].filter((formula) => !gone.includes(formula)));
    const affected = checksOf(version, layer, { kept: rest }).filter((check) =>
      gone.some((formula) => mayUse(check, formula)),
    );
    // A formula is missed most often where it stood, and one failure is enough.
    const isNear = ({ owner }: Check): boolean => gone.some(({ site }) => site?.procedure.name.text === owner);
    for (const checks of [affected.filter(isNear), affected.filter((check) => !isNear(check))]) {
      if (!(await oracle.allHold(checks))) return false;
    }
    needed = rest;
    return true;
  };
  const core = await used(version, layer, kept, oracle);
  await drop([...kept].filter((formula) => !core.has(formula)));
  // Of two that would do, the shorter stays. A formula that is needed may cease to be, once another has gone.
  const queue = [...needed].filter(({ measure }) => !measure).sort((a, b) => b.text.length - a.text.length);
  for (let failures = 0; failures < queue.length;) {
    const formula = queue.shift()!;
    if (await drop([formula])) failures = 0;
    else {
      queue.push(formula);
      failures++;
    }
  }
  return withEquations([...needed]);
}
