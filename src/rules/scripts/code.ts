// Building and copying the code of a proof state.
import { exitsOf, isJump, mapExits, sameExit, type Jump } from '../../core/exits.js';
import { flatten } from '../../core/flatten.js';
import { Names } from '../../core/names.js';
import type { Expr, Stmt, Target, Variable } from '../../core/program.js';
import { mapBodies, outerStatements } from '../../core/walk.js';
import { joinSpans, type Span } from '../../source/source.js';
import type { ActionStmt } from './state.js';

export function isAction(stmt: Stmt): stmt is ActionStmt {
  return stmt.kind === 'atomic';
}

export function labelOf(stmt: Stmt): string {
  return stmt.labels?.[0] ?? 'the action';
}

export function actionOf(
  body: readonly Stmt[],
  like: Pick<Stmt, 'span' | 'labels'>,
  locals: readonly Variable[] = [],
): ActionStmt {
  return { kind: 'atomic', body, locals, span: like.span, labels: like.labels };
}

export function assuming(formula: Expr, span: Span): Stmt {
  return { kind: 'assume', formula, span };
}

const isGenerated = (label: string): boolean => /_\d+'*$/.test(label);

/** One action that runs the code, which holds actions but no loop or call. It answers to every label in it. */
export function fused(code: readonly Stmt[]): ActionStmt {
  const parts = outerStatements(code);
  const labels = [...new Set(parts.flatMap((part) => part.labels ?? []))];
  const first = parts.flatMap((part) => part.labels?.[0] ?? []).find((label) => !isGenerated(label)) ?? labels[0];
  // Inlined parts lie elsewhere in the source, so the span grows only within one procedure.
  const follows = (whole: Span, { span: next }: Stmt): Span =>
    next.file === whole.file && next.end > whole.end && !/\bproc\b/.test(whole.file.text.slice(whole.end, next.start))
      ? joinSpans(whole, next)
      : whole;
  const span = parts.reduce(follows, parts[0].span);
  const locals: Variable[] = [];
  const open = (body: readonly Stmt[]): Stmt[] =>
    body.flatMap((stmt) => {
      if (!isAction(stmt)) return [{ ...mapBodies(stmt, open), labels: undefined }];
      // Two copies of one action share their variables, and the second must not see the values of the first.
      const again = stmt.locals.some((local) => locals.includes(local));
      locals.push(...stmt.locals.filter((local) => !locals.includes(local)));
      return again ? flatten([stmt]).body : stmt.body;
    });
  return actionOf(
    open(code),
    { span, labels: first === undefined ? [] : [first, ...labels.filter((label) => label !== first)] },
    locals,
  );
}

export function fallsThrough(body: readonly Stmt[]): boolean {
  const last = body.at(-1);
  if (last?.kind === 'if') return fallsThrough(last.then) || fallsThrough(last.else);
  return last?.kind === 'atomic' ? fallsThrough(last.body) : !last || !isJump(last);
}

/** Runs `extra` at every end of an action's body. */
export function atEnd(body: readonly Stmt[], extra: readonly Stmt[]): Stmt[] {
  return [...mapExits(body, (jump) => [...extra, jump]), ...(fallsThrough(body) ? extra : [])];
}

/** Drops the jumps to `exit` that stand where the code ends anyway. Only for code that `exit` follows. */
function withoutTail(body: readonly Stmt[], exit: Jump): readonly Stmt[] {
  if (!exitsOf(body).some((jump) => sameExit(jump, exit))) return body;
  // After a branch that always jumps, the rest belongs to the other branch.
  const ends = (branch: readonly Stmt[]): boolean =>
    !fallsThrough(branch) && exitsOf(branch).some((jump) => sameExit(jump, exit));
  const index = body.findIndex((stmt) => stmt.kind === 'if' && ends(stmt.then) !== ends(stmt.else));
  const [branch, rest] = [body[index], body.slice(index + 1)];
  const nests = branch?.kind === 'if' && rest.length > 0 && !outerStatements(body).some(isAction);
  const nested = nests
    ? [...body.slice(0, index), mapBodies(branch, (side) => (ends(side) ? side : [...side, ...rest]))]
    : body;
  const last = nested.at(-1)!;
  if (isJump(last)) return sameExit(last, exit) ? withoutTail(nested.slice(0, -1), exit) : nested;
  if (last.kind === 'while' || !exitsOf([last]).some((jump) => sameExit(jump, exit))) return nested;
  return [...nested.slice(0, -1), mapBodies(last, (inner) => withoutTail(inner, exit))];
}

/** The code, with its jumps to `exit` leading to its own end. */
export function endingAt(body: readonly Stmt[], exit: Jump, name: string): readonly Stmt[] {
  const trimmed = withoutTail(body, exit);
  if (!exitsOf(trimmed).some((jump) => sameExit(jump, exit))) return trimmed;
  const target: Target = { name };
  const inner = mapExits(trimmed, (jump) => [sameExit(jump, exit) ? { kind: 'break', target, span: jump.span } : jump]);
  return [{ kind: 'block', target, body: inner, span: exit.span }];
}

/** Hands out labels that the given code does not have yet. */
export function labeller(body: readonly Stmt[]): (wanted: string) => string {
  const names = Names.avoiding(outerStatements(body).flatMap((stmt) => stmt.labels ?? []));
  return (wanted) => names.declare({}, wanted);
}

/** A copy with loops and blocks of its own. Each labelled statement keeps its labels, after the one that `relabel` gives. */
export function copied(
  body: readonly Stmt[],
  relabel: (label: string) => string,
  targets = new Map<Target, Target>(),
): Stmt[] {
  return body.map((stmt) => {
    if (stmt.kind === 'while' || stmt.kind === 'block') targets.set(stmt.target, { ...stmt.target });
    const copy = {
      ...mapBodies(stmt, (inner) => copied(inner, relabel, targets)),
      labels: stmt.labels?.length ? [...new Set([relabel(stmt.labels[0]), ...stmt.labels])] : undefined,
    };
    return 'target' in copy ? { ...copy, target: targets.get(copy.target) ?? copy.target } : copy;
  });
}
