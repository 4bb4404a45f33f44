// How much is left of a program, as the user would count it.
import { exitsOf, isJump } from '../core/exits.js';
import type { Stmt } from '../core/program.js';
import { outerStatements } from '../core/walk.js';
import { fallsThrough } from '../rules/scripts/index.js';
import { count } from '../source/words.js';

/** An action, or a call that stands for some. A loop, a branch or a block only holds steps. */
export function isStep({ kind }: Stmt): boolean {
  return kind === 'atomic' || kind === 'call' || kind === 'par' || kind === 'async';
}

/** The most steps on one way through code without loops. `after` says how many follow each way out of it. */
function longestPath(body: readonly Stmt[], following: number, after: ReadonlyMap<object, number>): number {
  return body.reduceRight((rest, stmt) => {
    if (isJump(stmt)) return stmt.kind === 'return' ? 0 : (after.get(stmt.target) ?? 0);
    if (stmt.kind === 'if') return Math.max(longestPath(stmt.then, rest, after), longestPath(stmt.else, rest, after));
    if (stmt.kind === 'block') return longestPath(stmt.body, rest, new Map([...after, [stmt.target, rest]]));
    return 1 + (stmt.kind === 'atomic' ? longestJump(stmt.body, rest, after) : rest);
  }, following);
}

/** The most steps that follow an action, which may jump out. */
function longestJump(body: readonly Stmt[], rest: number, after: ReadonlyMap<object, number>): number {
  return Math.max(fallsThrough(body) ? rest : 0, ...exitsOf(body).map((jump) => longestPath([jump], 0, after)));
}

/** "3 steps", with what else keeps the code from being one action. */
export function describeSize(body: readonly Stmt[]): string {
  const statements = outerStatements(body);
  const steps = statements.filter(isStep).length;
  const loops = statements.filter(({ kind }) => kind === 'while').length;
  const size = count(steps, 'step');
  if (loops > 0) return `${size} and ${count(loops, 'loop')}`;
  const longest = longestPath(body, 0, new Map());
  if (longest < steps) return `${size} (at most ${longest} on one path)`;
  return steps <= 1 && statements.some(({ kind }) => kind === 'if') ? `${size} and a branch` : size;
}
