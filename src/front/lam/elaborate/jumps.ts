// Where a jump goes, and how it gets out of a block that must run to its end.
import { equal, integer, ref } from '../../../core/build.js';
import { exitsOf, recordExits, sameExit } from '../../../core/exits.js';
import type { Stmt } from '../../../core/program.js';
import { INT } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import { didYouMean } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import { temporary, type Context } from './context.js';
import { refuse } from './scope.js';

export const NO_STEERING = 'ghost code cannot steer the program; decide with concrete state, outside the block';

export function jumpOf({ kind, target, span }: ast.Stmt & { kind: 'break' | 'continue' }, context: Context): Stmt {
  const candidates = context.jumps.filter((one) => one.loop || (kind === 'break' && target));
  const found = candidates.findLast((candidate) => !target || candidate.target.name === target.text);
  if (found)
    return kind === 'continue' && found.next
      ? { kind: 'break', target: found.next, span }
      : { kind, target: found.target, span };
  if (context.within === 'ghost') refuse('type', span, `\`${kind}\` cannot leave ghost code`, NO_STEERING);
  if (!target) refuse('type', span, `\`${kind}\` stands outside any loop`);
  const help = didYouMean(
    target.text,
    candidates.flatMap((candidate) => candidate.target.name ?? []),
  );
  return refuse(
    'name',
    target.span,
    `no enclosing ${kind === 'break' ? 'loop or block' : 'loop'} is labelled \`${target.text}\``,
    help,
  );
}

/** Code that records where it leaves to, and the jumps that follow it. */
export function withJumpsAfter(body: Stmt[], context: Context, span: Span): { body: Stmt[]; jumps: Stmt[] } {
  const exits = exitsOf(body);
  if (exits.length === 0) return { body, jumps: [] };
  const exit = temporary('exit', INT, context);
  const jumps = exits.map((jump, index): Stmt => ({
    kind: 'if',
    condition: equal(ref(exit), integer(BigInt(index + 1))),
    then: [jump],
    else: [],
    span,
  }));
  return { body: recordExits(body, exit, (jump) => exits.findIndex((known) => sameExit(known, jump)) + 1), jumps };
}
