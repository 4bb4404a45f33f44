// The rules that rearrange control flow. Each keeps every run, and every beginning of one.
import { FALSE, isTrue, not } from '../../core/build.js';
import { exitsOf, isJump, mapExits, type Jump } from '../../core/exits.js';
import type { Expr, Loop, Stmt } from '../../core/program.js';
import { outerStatements } from '../../core/walk.js';
import { arbitrary, translate } from '../../logic/translate.js';
import { requireWellFormed } from './abstraction.js';
import { actionOf, assuming, atEnd, copied, endingAt, fallsThrough, isAction, labeller, labelOf } from './code.js';
import { ownerOf } from './reduction.js';
import { preservation } from './simulation.js';
import { siteAt, sitesIn } from './sites.js';
import { demand, mapSequences, Refused, replaced, seal, type ActionStmt, type ProofState } from './state.js';

/** Rule: an action that does nothing may stand anywhere. */
export function insertSkip({ contents }: ProofState, before: Stmt): ProofState {
  const label = labeller(contents.code.get(ownerOf(contents, before))!.body)(`${labelOf(before)}_before`);
  return seal(replaced(contents, new Map([[before, [actionOf([], { span: before.span, labels: [label] }), before]]])));
}

/**
 * The paths of the code that can reach a wanted jump, or its end if `endWanted`; nothing if there is none. A branch that
 * is left with one side becomes an `assume`, which joins the action before it. That is sound only together with the copy
 * that keeps the other paths: every point of the code is in one of the two.
 */
function pruned(body: readonly Stmt[], endWanted: boolean, wanted: (jump: Jump) => boolean): Stmt[] | undefined {
  let rest: Stmt[] | undefined = endWanted ? [] : undefined;
  for (const stmt of [...body].reverse()) {
    const goesOn = rest !== undefined;
    const before = (kept: readonly Stmt[] | undefined): Stmt[] | undefined =>
      kept && [...kept, ...(fallsThrough(kept) ? (rest ?? []) : [])];
    if (isJump(stmt)) rest = wanted(stmt) ? [stmt] : undefined;
    else if (stmt.kind === 'if') {
      const [then, otherwise] = [pruned(stmt.then, goesOn, wanted), pruned(stmt.else, goesOn, wanted)];
      const guard = stmt.condition ? [assuming(then ? stmt.condition : not(stmt.condition), stmt.span)] : [];
      rest = before(
        then && otherwise
          ? [{ ...stmt, then, else: otherwise }]
          : (then ?? otherwise) && [...guard, ...(then ?? otherwise)!],
      );
    } else if (stmt.kind === 'block' || stmt.kind === 'atomic') {
      const inner = pruned(stmt.body, goesOn, (jump) =>
        stmt.kind === 'block' && jump.kind === 'break' && jump.target === stmt.target ? goesOn : wanted(jump),
      );
      rest = before(inner && [{ ...stmt, body: inner }]);
    } else if (stmt.kind === 'while') {
      const [kept] = mapExits([stmt], (jump) => (wanted(jump) ? [jump] : [assuming(FALSE, jump.span)]));
      rest = goesOn ? before([kept]) : exitsOf([stmt]).some(wanted) ? [kept, assuming(FALSE, stmt.span)] : undefined;
    } else rest = goesOn ? [stmt, ...rest!] : undefined;
  }
  return rest;
}

/** Puts each bare `assume` into the action before it, or else into one of its own. */
function withGuardsPushed(body: readonly Stmt[], label: () => string): Stmt[] {
  const result: Stmt[] = [];
  for (const stmt of body) {
    const previous = result.at(-1);
    if (stmt.kind === 'if')
      result.push({ ...stmt, then: withGuardsPushed(stmt.then, label), else: withGuardsPushed(stmt.else, label) });
    else if (stmt.kind === 'block' || stmt.kind === 'while')
      result.push({ ...stmt, body: withGuardsPushed(stmt.body, label) });
    else if (stmt.kind !== 'assume') result.push(stmt);
    // An `assume false` stands for a jump that the other copy takes, so the action before it must stay as it is.
    else if (previous && isAction(previous) && stmt.formula !== FALSE)
      result[result.length - 1] = { ...previous, body: [...previous.body, stmt] };
    else result.push(actionOf([stmt], { span: stmt.span, labels: [label()] }));
  }
  return result;
}

/** Rule: a loop is any number of iterations that repeat, and then one that leaves. */
export async function hoist({ contents }: ProofState, loop: Loop): Promise<ProofState> {
  const { condition, target, span } = loop;
  const name = labelOf(loop);
  const fresh = labeller(contents.code.get(ownerOf(contents, loop))!.body);
  const tested = condition !== undefined && !isTrue(condition);
  const leave: Jump = { kind: 'break', target, span };
  const iteration = [
    ...(tested ? [assuming(condition, span)] : []),
    ...endingAt(loop.body, { kind: 'continue', target, span }, 'Iteration'),
    ...(tested ? [{ kind: 'if' as const, condition: not(condition), then: [leave], else: [], span }] : []),
  ];
  const [failing, leaving] = [pruned(iteration, true, () => false), pruned(iteration, false, () => true)].map(
    (code) => code && withGuardsPushed(code, () => fresh(`${name}_0`)),
  );
  if (!leaving) throw new Refused('hoist', { kind: 'never left', stmt: loop });
  const last = endingAt(
    copied(leaving, (label) => fresh(`${label}'`)),
    leave,
    `${name}_last`,
  );
  const repeats: Stmt[] = failing ? [{ ...loop, condition: undefined, body: failing }] : [];
  const choice = (test: Expr | undefined, then: readonly Stmt[]): Stmt => ({
    kind: 'if',
    condition: test,
    then,
    else: [],
    span,
  });
  const next = replaced(
    contents,
    new Map([
      [
        loop,
        tested
          ? [choice(condition, [...repeats, ...last])]
          : [...repeats, ...(condition ? last : [choice(undefined, last)])],
      ],
    ]),
  );
  // An action may have lost an assert along with a path, and its invariants may have rested on that.
  const changed = outerStatements([...repeats, ...last]).filter(isAction);
  await demand(
    contents,
    'hoist',
    changed.flatMap((action) => preservation(sitesIn(next).get(action)!.step, contents.invariants)),
  );
  return seal(next);
}

/** Rule: an action ends with the condition true, or with it false. Each case gets its own copy of what follows. */
export function splitAction({ contents }: ProofState, action: ActionStmt, condition: Expr): ProofState {
  const { procedure } = siteAt(contents, action);
  const { span } = action;
  requireWellFormed('split', contents, procedure, actionOf([assuming(condition, span)], action));
  const fresh = labeller(contents.code.get(procedure)!.body);
  const next = mapSequences(contents, (sequence) => {
    const index = sequence.indexOf(action);
    if (index < 0) return sequence;
    const [following, ...later] = sequence.slice(index + 1);
    const caseOf = (formula: Expr, suffix: string, copy: (code: readonly Stmt[]) => readonly Stmt[]): Stmt[] => {
      const own = {
        ...action,
        body: atEnd(action.body, [assuming(formula, span)]),
        labels: [fresh(`${labelOf(action)}_${suffix}`), ...action.labels!],
      };
      const test = following?.kind === 'if' && following.condition;
      const decided =
        test && (isSame(test, formula) ? following.then : isSame(not(test), formula) ? following.else : undefined);
      return [
        own,
        ...copy(decided ? [...decided, ...(fallsThrough(decided) ? later : [])] : sequence.slice(index + 1)),
      ];
    };
    const [then, otherwise] = [
      caseOf(condition, 'true', (code) => code),
      caseOf(not(condition), 'false', (code) => copied(code, (label) => fresh(`${label}'`))),
    ];
    return [...sequence.slice(0, index), { kind: 'if', then, else: otherwise, span }];
  });
  return seal(next);
}

/** Whether two conditions are the same test of the same locals. */
function isSame(a: Expr, b: Expr): boolean {
  const state = arbitrary();
  return translate(a, state) === translate(b, state);
}
