// Why code is not one action yet.
import { exitsOf, isJump } from '../core/exits.js';
import type { Stmt, Target } from '../core/program.js';
import { outerStatements } from '../core/walk.js';
import type { Outcome } from '../logic/obligation.js';
import type { MoverObligation } from '../rules/movers/table.js';
import type { Side } from '../rules/movers/types.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Contents, ProofState } from '../rules/scripts/index.js';
import { lineOf } from '../source/source.js';
import { moves, type Scope } from './reduce.js';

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

/** An action that the next one has to merge with. */
interface Earlier {
  readonly action: ActionStmt;
  /** Whether a branch or a block starts or ends between the two. */
  readonly across: boolean;
  /** Whether no action lies between them. */
  readonly direct: boolean;
}

/** Follows each path, and looks past the actions that move both ways, since those only pass an obstacle on. */
async function pairsIn(contents: Contents, code: readonly Stmt[]): Promise<Obstacle[]> {
  const found: Obstacle[] = [];
  const breaks = new Map<Target, Earlier[]>();
  const crossed = (earlier: readonly Earlier[]): Earlier[] =>
    earlier
      .filter(({ action }, index) => earlier.findIndex((other) => other.action === action) === index)
      .map((one) => ({ ...one, across: true }));
  const meet = async ({ action: first, across, direct }: Earlier, second: ActionStmt): Promise<void> => {
    if (!across && !direct) return;
    const names = `${kernel.labelOf(first)} and ${kernel.labelOf(second)}`;
    const [right, left] = await Promise.all([blockerOf(contents, first, 'right'), blockerOf(contents, second, 'left')]);
    if (right && left) {
      const text = `${names} do not merge${across ? ' across a branch' : ''}: ${reason(right, 'right')}, and ${reason(left, 'left')}`;
      found.push({ text, blockers: [right, left] });
    } else if (!across) found.push({ text: `${names} can merge: \`reduce;\``, blockers: [] });
  };
  const walk = async (body: readonly Stmt[], start: readonly Earlier[]): Promise<readonly Earlier[]> => {
    let earlier = start;
    for (const stmt of body) {
      if (kernel.isAction(stmt)) {
        for (const one of earlier) await meet(one, stmt);
        const passes =
          earlier.length > 0 && (await moves(contents, stmt, 'left')) && (await moves(contents, stmt, 'right'));
        const passed = passes ? earlier.map((one) => ({ ...one, direct: false })) : [];
        earlier = [...passed, { action: stmt, across: false, direct: true }];
      }
      if (kernel.isAction(stmt) || isJump(stmt)) {
        for (const jump of exitsOf([stmt])) if (jump.kind === 'break') breaks.get(jump.target)?.push(...earlier);
        if (!kernel.fallsThrough([stmt])) earlier = [];
      } else if (stmt.kind === 'if')
        earlier = crossed([...(await walk(stmt.then, crossed(earlier))), ...(await walk(stmt.else, crossed(earlier)))]);
      else if (stmt.kind === 'block') {
        breaks.set(stmt.target, []);
        earlier = crossed([...(await walk(stmt.body, crossed(earlier))), ...breaks.get(stmt.target)!]);
      } else {
        if (stmt.kind === 'while') await walk(stmt.body, []);
        earlier = [];
      }
    }
    return earlier;
  };
  await walk(code, []);
  return found;
}

/** The neighbours that do not merge, and the statements that are not actions. */
export async function obstaclesIn(contents: Contents, scope: Scope): Promise<Obstacle[]> {
  const inBody = async (body: readonly Stmt[]): Promise<Obstacle[]> => {
    const statements = outerStatements(body);
    const others = statements.flatMap(structural).map((text) => ({ text, blockers: [] }));
    const all = [...(await pairsIn(contents, body)), ...others];
    const branch = statements.find(({ kind }) => kind === 'if' || kind === 'block');
    return all.length === 0 && branch
      ? [{ text: `the branch at line ${lineOf(branch.span)} can merge: \`reduce;\``, blockers: [] }]
      : all;
  };
  return (await Promise.all(scope(contents).map(inBody))).flat();
}
