// The rules that merge sequences and choices into single actions.
import { exitsOf, isJump } from '../../core/exits.js';
import type { Procedure, Stmt } from '../../core/program.js';
import { bodiesOf, outerStatements } from '../../core/walk.js';
import { actionOf, endingAt, fused, isAction, labeller } from './code.js';
import { siteAt, toMove } from './sites.js';
import {
  demand,
  mapSequences,
  Refused,
  replaced,
  seal,
  type ActionStmt,
  type Contents,
  type ProofState,
} from './state.js';

/** Neighbouring actions. Those before `pivot` move right and those after it move left. */
export interface Group {
  readonly actions: readonly ActionStmt[];
  readonly pivot: number;
}

/** Rule: right movers, one action and left movers are one action. All groups are judged in the same program. */
export async function reduceSequences({ contents }: ProofState, groups: readonly Group[]): Promise<ProofState> {
  const waiting = new Map(groups.map((group): [Stmt, Group] => [group.actions[0], group]));
  const next = mapSequences(contents, (sequence) => {
    if (!sequence.some((stmt) => waiting.has(stmt))) return sequence;
    const merged: Stmt[] = [];
    for (let index = 0; index < sequence.length; index++) {
      const actions = waiting.get(sequence[index])?.actions;
      const fits =
        actions?.every((action, offset) => sequence[index + offset] === action) && waiting.delete(sequence[index]);
      merged.push(fits ? fused(actions!) : sequence[index]);
      if (fits) index += actions!.length - 1;
    }
    return merged;
  });
  if (waiting.size > 0) throw new Refused('reduce sequence', { kind: 'not neighbours' });
  const moves = groups.flatMap(({ actions, pivot }) =>
    actions.flatMap((action, index) =>
      index === pivot ? [] : toMove(contents, siteAt(contents, action), index < pivot ? 'right' : 'left'),
    ),
  );
  await demand(contents, 'reduce sequence', moves);
  return seal(withoutLastReturn(next));
}

/**
 * Rule: a branch or block in which each path runs at most one action is one action, as its conditions read only locals.
 * A jump belongs to the action before it. Applies wherever it can in the statements that `within` accepts.
 */
export function reduceChoices({ contents }: ProofState, within: (stmt: Stmt) => boolean): ProofState {
  const isSingle = (body: readonly Stmt[]): boolean =>
    body.length === 0 || (body.length === 1 && (isAction(body[0]) || isJump(body[0])));
  const inScope = (stmt: Stmt): boolean =>
    outerStatements([stmt])
      .filter(isAction)
      .every((action) => within(action) || made.has(action));
  const made = new Set<Stmt>();
  const next = mapSequences(contents, (sequence, procedure) => {
    const merged: Stmt[] = [];
    const fuse = (code: readonly Stmt[]): void => {
      const [inner] =
        code[0].kind === 'block'
          ? [
              endingAt(
                code[0].body,
                { kind: 'break', target: code[0].target, span: code[0].span },
                code[0].target.name ?? 'Block',
              ),
            ]
          : [code];
      const action = fused([...inner, actionOf([], code[0])]);
      merged.push(action.labels!.length > 0 ? action : { ...action, labels: [fresh(`${procedure.name}_0`)] });
      made.add(merged.at(-1)!);
    };
    const fresh = (wanted: string): string => labeller([...contents.code.get(procedure)!.body, ...made])(wanted);
    for (const stmt of sequence) {
      const previous = merged.at(-1);
      if (isJump(stmt) && previous && isAction(previous) && inScope(previous)) fuse([merged.pop()!, stmt]);
      else if (
        (stmt.kind === 'if' || stmt.kind === 'block') &&
        bodiesOf(stmt).every(isSingle) &&
        (outerStatements([stmt]).some(isAction) ? inScope(stmt) : within(stmt))
      )
        fuse([stmt]);
      else merged.push(stmt);
    }
    return merged.every((stmt, index) => stmt === sequence[index]) ? sequence : merged;
  });
  return seal(made.size === 0 ? contents : withoutLastReturn(next));
}

/** In the last action of a procedure, a `return` is the same as reaching the end. */
function withoutLastReturn(contents: Contents): Contents {
  const lasts = [...contents.code.values()]
    .flatMap(({ body }) => body.slice(-1))
    .filter(isAction)
    .filter((action) => exitsOf([action]).length > 0);
  return replaced(
    contents,
    new Map(
      lasts.map((action) => [
        action,
        [{ ...action, body: endingAt(action.body, { kind: 'return', span: action.span }, 'Done') }],
      ]),
    ),
  );
}

export function ownerOf({ code }: Contents, stmt: Stmt): Procedure {
  const owner = [...code].find(([, { body }]) => outerStatements(body).includes(stmt));
  if (!owner) throw new Refused('lookup', { kind: 'no statement', stmt });
  return owner[0];
}
