// Why code is not one action yet.
import type { Stmt } from '../core/program.js';
import { outerStatements } from '../core/walk.js';
import type { Outcome } from '../logic/obligation.js';
import type { MoverObligation } from '../rules/movers/table.js';
import type { Side } from '../rules/movers/types.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Contents, ProofState } from '../rules/scripts/index.js';
import { runsIn, type Scope } from './reduce.js';

/** A refusal because some code does not reduce. It holds the state in which reduction stopped. */
export class Stuck extends kernel.Refused {
  constructor(
    rule: string,
    message: string,
    readonly state: ProofState,
    readonly scope: Scope,
  ) {
    super(rule, { kind: 'tactic', message });
  }
}

export interface Blocker {
  readonly obligation: MoverObligation;
  readonly outcome: Outcome;
}

/** The first condition that keeps the action from moving to that side, if there is one. */
export async function blockerOf(contents: Contents, action: ActionStmt, side: Side): Promise<Blocker | undefined> {
  const obligations = kernel.toMove(contents, kernel.siteAt(contents, action), side);
  if (await kernel.holds(contents, obligations)) return undefined;
  for (const obligation of obligations) {
    const outcome = await contents.prover.proveAll([obligation]);
    if (outcome.status !== 'proved') return { obligation, outcome };
  }
  return undefined;
}

export interface Obstacle {
  readonly text: string;
  readonly blockers: readonly Blocker[];
}

export function reason(
  {
    obligation: {
      reason: { condition, partner },
      owner,
    },
    outcome,
  }: Blocker,
  side: Side,
): string {
  const other = partner?.name === owner ? 'itself' : partner?.name;
  const why =
    condition === 'non-blocking'
      ? 'it can block'
      : condition === 'commutativity'
        ? `it does not commute with ${other}`
        : `${condition} fails with ${other}`;
  return `${owner} is not a ${side} mover (${outcome.status === 'unknown' ? `undecided whether ${why}` : why})`;
}

function structural(stmt: Stmt): string[] {
  const label = kernel.labelOf(stmt);
  const callees = kernel.calleesOf([stmt]).map(({ name }) => name);
  if (stmt.kind === 'while')
    return [
      `${label} is a loop: ${stmt.condition ? `\`hoist ${label};\` or ` : ''}\`reduce loop ${label} to { ... };\``,
    ];
  if (stmt.kind === 'call') return [`${label} is a call: \`inline ${callees[0]};\` or \`reduce proc ${callees[0]};\``];
  if (stmt.kind === 'par')
    return [
      `${label} is a \`par\`: its arms must be single actions that all move right, all move left, or all but one move both ways`,
    ];
  return stmt.kind === 'async' ? [`${label} is an \`async\`, which cannot be part of an action`] : [];
}

/** The neighbours that do not merge, and the statements that are not actions. */
export async function obstaclesIn(contents: Contents, scope: Scope): Promise<Obstacle[]> {
  const pairs = scope(contents)
    .flatMap(runsIn)
    .flatMap((run) => run.slice(1).map((second, index) => [run[index], second]));
  const between = async ([first, second]: ActionStmt[]): Promise<Obstacle> => {
    const names = `${kernel.labelOf(first)} and ${kernel.labelOf(second)}`;
    const [right, left] = await Promise.all([blockerOf(contents, first, 'right'), blockerOf(contents, second, 'left')]);
    if (!right || !left) return { text: `${names} can merge: \`reduce;\``, blockers: [] };
    return {
      text: `${names} do not merge: ${reason(right, 'right')}, and ${reason(left, 'left')}`,
      blockers: [right, left],
    };
  };
  const others = scope(contents)
    .flatMap((body) => outerStatements(body))
    .flatMap(structural);
  return [...(await Promise.all(pairs.map(between))), ...others.map((text) => ({ text, blockers: [] }))];
}
