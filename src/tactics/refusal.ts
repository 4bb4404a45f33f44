// Words a refused step: its line, the rule, the actions at odds, and a concrete state.
import { wordObjection } from '../explain/objections.js';
import { claimOf, counterexampleOf, diagnose } from '../explain/obligations.js';
import * as kernel from '../rules/scripts/index.js';
import type { Contents, Failure } from '../rules/scripts/index.js';
import type { Detail, Diagnostic, Party } from '../source/diagnostic.js';
import { excerpt, type Span } from '../source/source.js';
import { withBlame } from './blame.js';
import type { Proof } from './proof.js';
import { obstaclesIn, Stuck, type Obstacle } from './stuck.js';
import { linesOf } from './view.js';

const MAX_ACTION_LINES = 14;
const MAX_TRIED = 4;

export interface Evidence {
  readonly parties: Party[];
  readonly details: Detail[];
  readonly help?: string;
  /** The failure has no counterexample. */
  readonly undecided?: boolean;
}

/** The actions of a failure, as they now are, and the countermodel. */
export async function evidenceOf(contents: Contents, { obligation, outcome }: Failure): Promise<Evidence> {
  const diagnostic = await diagnose({ obligation, outcome }, contents.prover);
  const partner = obligation.reason.kind === 'mover' ? obligation.reason.partner : undefined;
  const steps = [
    { name: obligation.owner, span: obligation.span },
    ...(partner && partner.name !== obligation.owner ? [partner] : []),
  ];
  const sites = [...kernel.sitesIn(contents).values()];
  const parties: Party[] = [];
  const details: Detail[] = [];
  for (const { name, span } of steps) {
    const site = sites.find(({ step }) => step.name === name && step.span === span);
    const lines = site ? linesOf(site.action) : [];
    const unchanged =
      lines.join('').replace(/^[^:]*:|\s/g, '') === span.file.text.slice(span.start, span.end).replace(/\s/g, '');
    parties.push({
      span,
      label: site || partner || sites.some(({ procedure }) => procedure.name === name) ? name : 'here',
    });
    if (site && !unchanged)
      details.push({
        heading: `${name} is now:`,
        rows: [...lines.slice(0, MAX_ACTION_LINES), ...(lines.length > MAX_ACTION_LINES ? ['...'] : [])].map((line) => [
          line,
        ]),
      });
  }
  const { help, undecided } = diagnostic;
  if (undecided) parties.push(...diagnostic.parties!.filter(({ span }) => !steps.some((step) => step.span === span)));
  return { parties, details: [...details, ...(diagnostic.details ?? [])], help, undecided };
}

/** The obstacles, with the evidence for the first pair of neighbours. */
export async function evidenceOfObstacles(contents: Contents, obstacles: readonly Obstacle[]): Promise<Evidence> {
  const list: Detail[] =
    obstacles.length > 0 ? [{ heading: 'In the way:', rows: obstacles.map(({ text }) => [text]) }] : [];
  const [blocker] = obstacles.flatMap(({ blockers }) => blockers);
  if (!blocker) return { parties: [], details: list };
  const { parties, details } = await evidenceOf(contents, blocker);
  const help =
    'make one of them a mover: `mutex` if a lock keeps them apart, `abstract read` if the value read does not matter, `assert ... at` for any other reason';
  return {
    parties,
    details: [...list, { heading: `It cannot be proved that ${claimOf(blocker.obligation)}.` }, ...details],
    help,
  };
}

async function findAsync<Item>(
  items: readonly Item[],
  test: (item: Item) => Promise<boolean>,
): Promise<Item | undefined> {
  for (const item of items) if (await test(item)) return item;
  return undefined;
}

export async function describeRefusal(proof: Proof, refusal: kernel.Refused, span: Span): Promise<Diagnostic> {
  const isReal = async ({ obligation }: Failure): Promise<boolean> =>
    obligation.consistency || Boolean((await counterexampleOf(obligation, proof.state.contents.prover)).counterexample);
  const failure = (await findAsync(refusal.failures.slice(0, MAX_TRIED), isReal)) ?? refusal.failures.at(0);
  let evidence: Evidence = { parties: [], details: [] };
  if (refusal instanceof Stuck) {
    const obstacles = await obstaclesIn(refusal.state.contents, refusal.scope);
    const stands = async ({ blockers }: Obstacle): Promise<boolean> =>
      !(await findAsync(blockers, async (one) => !(await isReal(one))));
    const undecided = obstacles.length > 0 && !(await findAsync(obstacles, stands));
    evidence = { ...(await evidenceOfObstacles(refusal.state.contents, obstacles)), undecided };
  } else if (failure) evidence = await evidenceOf(proof.state.contents, failure);
  const [objection, help] = wordObjection(refusal);
  const reason =
    failure && failure !== refusal.failures[0] ? `cannot prove that ${claimOf(failure.obligation)}` : objection;
  const message = `\`${excerpt(span, 48).replace(/;$/, '')}\` is refused by the rule "${refusal.rule}": ${reason}`;
  const diagnostic: Diagnostic = {
    code: 'step',
    span,
    message,
    ...evidence,
    parties: evidence.parties.filter((party) => party.span !== span),
    help: help ?? evidence.help,
  };
  const traceable = refusal.rule === 'qed' && (refusal instanceof Stuck || (failure && !evidence.undecided));
  return traceable ? withBlame(proof, diagnostic, failure) : diagnostic;
}
