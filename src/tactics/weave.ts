// Weaves auxiliary code around the statements of actions. What is woven may depend on questions to the solver.
import { generated, ref } from '../core/build.js';
import { withoutExits } from '../core/exits.js';
import type { Expr, Stmt } from '../core/program.js';
import { mapBodies } from '../core/walk.js';
import { gateOf, run, stepOfCode, viewOf } from '../logic/action.js';
import { and } from '../logic/simplify.js';
import { arbitrary } from '../logic/translate.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, Contents, Site } from '../rules/scripts/index.js';
import { coexist, threadAt } from '../rules/threads.js';
import type { Span } from '../source/source.js';

/** Whether `claim` holds after the statement in every run of the action that ends. It gets the value of `before` from before. */
export type Ask = (before: Expr, claim: (was: Expr) => Expr) => boolean;

export interface Around {
  readonly before: readonly Stmt[];
  readonly after: readonly Stmt[];
}

/** For each statement it must ask the same questions, whatever the answers. For an `if`, the statement is its test. */
export type Weaver = (stmt: Stmt, ask: Ask) => Around;

function woven(body: readonly Stmt[], around: (stmt: Stmt) => Around): Stmt[] {
  return body.flatMap((stmt) => {
    const { before, after } = around(stmt);
    const inner = mapBodies(stmt, (part) => woven(part, around));
    return stmt.kind === 'if' ? [...before, ...after, inner] : [...before, inner, ...after];
  });
}

async function weaveInto(contents: Contents, { action, step }: Site, weaver: Weaver): Promise<ActionStmt> {
  const questions: Span[] = [];
  const probed = woven(action.body, (stmt) => {
    const [before, after]: Stmt[][] = [[], []];
    weaver(stmt, (value, claim) => {
      const [was, span] = [ref(generated('was', value.type)), { ...stmt.span }];
      before.push({ kind: 'assign', targets: [was], values: [value], span });
      after.push({ kind: 'assert', formula: claim(was), span });
      return questions.push(span) < 0;
    });
    return { before, after };
  });
  const [thread, shared] = [threadAt(step), arbitrary()];
  const start = viewOf(thread.own, shared);
  const { checks, possible } = run(
    stepOfCode(step.name, step.span, withoutExits([{ ...action, body: probed }])),
    start,
  );
  const hypothesis = and([
    kernel.invariantOf(contents.invariants)(shared),
    coexist([thread], shared),
    gateOf(run(step, start)),
    possible,
  ]);
  const answers = await Promise.all(
    questions.map((span) => {
      const [reason, goal] = [
        `a question about the lock in ${step.name}`,
        checks.find((check) => check.span === span)!.holds,
      ];
      return kernel.holds(contents, [{ reason, span, owner: step.name, hypothesis, goal }]);
    }),
  );
  let changed = false;
  const body = woven(action.body, (stmt) => {
    const around = weaver(stmt, () => answers.shift()!);
    changed ||= around.before.length + around.after.length > 0;
    return around;
  });
  return changed ? { ...action, body } : action;
}

export async function weave(contents: Contents, weaver: Weaver): Promise<kernel.Replacements> {
  const sites = [...kernel.sitesIn(contents).values()];
  const actions = await Promise.all(sites.map((site) => weaveInto(contents, site, weaver)));
  return new Map(
    sites.flatMap(({ action }, index): [ActionStmt, ActionStmt][] =>
      actions[index] === action ? [] : [[action, actions[index]]],
    ),
  );
}
