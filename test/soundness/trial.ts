// One case before the prover and then the explorer: what is verified has no violation.
import { check, type ExploreOptions } from '../../src/index.js';
import type { Case } from './cases.js';
import { prove, type SolverPool } from './prove.js';
import { search } from './search.js';
import { declarationsOf, type Decl } from './syntax.js';

export interface Trial {
  /** What to count. */
  readonly outcomes: readonly string[];
  /** The case, with only those tactics that were accepted. */
  readonly subject: Case;
  readonly disagreement?: string;
}

/** The explorer compares only the results that the running program has, so it would pass any ghost result. */
function ghostResult(declarations: readonly Decl[]) {
  const outputs = declarations.flatMap((one) => (one.kind === 'proc' && one.modifier === 'export' ? one.outputs : []));
  return outputs.find(({ layers }) => layers && layers.low > 0)?.name.text;
}

export interface Effort {
  readonly maxStates: number;
  readonly hasty?: boolean;
}

/** The reduction of the search trusts the front end about which steps are local, so one search does without it. */
function instancesFor(declarations: readonly Decl[]): ExploreOptions[] {
  const hasOpaque = declarations.some((one) => one.kind === 'import' || (one.kind === 'type' && !one.alias));
  const hasClients = declarations.some((one) => one.kind === 'proc' && one.modifier === 'export');
  return [{ partialOrder: false, ops: 1 }, ...(hasOpaque ? [{ values: 1 }] : []), ...(hasClients ? [{}] : [])];
}

/** The case with only these tactics. */
export const withSteps = (subject: Case, steps?: readonly string[]): Case => ({
  ...subject,
  script: steps && ['program "case.lam";', ...steps].join('\n'),
});

async function attempt(given: Case, pool: SolverPool, { maxStates, hasty }: Effort): Promise<Trial> {
  const { verdict, steps, linearizable } = await prove(given, pool, { hasty });
  if (verdict !== 'verified') return { outcomes: [verdict], subject: given };
  const subject = withSteps(given, steps);
  const wrong = (disagreement: string) => ({ outcomes: [verdict], subject, disagreement });
  const declarations = declarationsOf(subject.program);
  const ghost = linearizable && ghostResult(declarations);
  if (ghost) return wrong(`linearizable, but the running program has no result \`${ghost}\``);
  const searches = [];
  for (const instance of instancesFor(declarations)) {
    const found = await search(subject, { ...instance, maxStates, seconds: hasty ? 1 : undefined });
    if (found.verdict === 'violation' || found.verdict === 'invalid') {
      const message = `${found.verdict} (${JSON.stringify(instance)}): ${found.diagnostics[0].message}`;
      return wrong(`verified, but the explorer says ${message}`);
    }
    searches.push(found);
  }
  const ran = searches.some(({ stats }) => stats.transitions > 0);
  // The last search has the most calls.
  const extent = searches.at(-1)!.verdict === 'none' ? 'completely' : 'in part';
  return { outcomes: [verdict, `explored ${extent}`, ...(ran ? [] : ['without a step'])], subject };
}

/** The report of `laminar check` on the case, with a solver that has seen nothing else. */
async function checkedAlone({ program, script }: Case) {
  const sources = { 'case.lam': program, 'case.proof': script ?? '' };
  return (await check(script ? 'case.proof' : 'case.lam', { sources, jobs: 1 })).files[0];
}

/** A disagreement also says what `check` makes of the case alone, which tells a fault of the solver's memory from others. */
export async function trial(subject: Case, pool: SolverPool, effort: Effort): Promise<Trial> {
  const result = await attempt(subject, pool, effort);
  if (!result.disagreement) return result;
  const { verdict, diagnostics } = await checkedAlone(result.subject);
  if (effort.hasty && diagnostics.some(({ code }) => code === 'vacuous')) return { outcomes: ['rejected'], subject };
  return { ...result, disagreement: `${result.disagreement} (checked alone: ${verdict})` };
}
