// Warns of each statement that a proof treats as dead. Nothing trusts it.
import { memoize } from '../core/types.js';
import type * as ast from '../front/lam/syntax/ast.js';
import type { Term } from '../logic/term.js';
import { inSourceOrder, type Diagnostic } from '../source/diagnostic.js';
import { encloses, spanKey, type Span } from '../source/source.js';
import type { Probe } from './probes.js';

/** Whether the solver shows the formula to be contradictory. */
export type IsDead = (known: Term) => Promise<boolean>;

function statementsIn(block: ast.Block | undefined): Span[] {
  return (block?.statements ?? []).flatMap((stmt) => [
    stmt.span,
    ...(stmt.kind === 'if' ? [stmt.then, stmt.else] : 'body' in stmt ? [stmt.body] : []).flatMap(statementsIn),
  ]);
}

/** One statement of the source becomes several, and some that the source lacks. So the syntax says what counts as one. */
function writtenIn(declarations: readonly ast.Decl[]): Span[] {
  return declarations.flatMap((decl) => {
    if (decl.kind !== 'proc' || !decl.body) return [];
    return decl.body.statements.length > 0
      ? statementsIn(decl.body)
      : [decl.span.file.span(decl.span.end - 1, decl.span.end)];
  });
}

const HELP =
  'whatever is claimed from here on holds for no reason. Look for a wrong `assume`, `requires`, gate or yield formula';

export class Smoke {
  private readonly found = new Map<string, Diagnostic>();
  private readonly written: readonly Span[];

  /** Without `declarations`, each statement of the program counts as one of the source. */
  constructor(
    private readonly isDead: IsDead,
    declarations: readonly ast.Decl[] = [],
  ) {
    this.isDead = memoize(isDead);
    this.written = writtenIn(declarations);
  }

  get warnings(): Diagnostic[] {
    return inSourceOrder([...this.found.values()]);
  }

  /** A statement is dead if every copy of every part of it is. `where` ends the message. */
  async examine(probes: readonly Probe[], where: string): Promise<void> {
    const allDead = async (own: readonly Probe[]): Promise<boolean> => {
      for (const { known } of own) if (!(await this.isDead(known))) return false;
      return own.length > 0;
    };
    const statements = this.written.length > 0 ? this.written : probes.map(({ span }) => span);
    const warn = async (span: Span): Promise<void> => {
      const inside = probes.filter((probe) => encloses(span, probe.span));
      const past = inside.filter((probe) => probe.side === 'after' && probe.span.end === span.end);
      const message = (await allDead(inside.filter(({ side }) => side === 'before')))
        ? 'the proof treats this as unreachable'
        : (await allDead(past)) && 'the proof takes it that no run gets past this';
      if (message && !this.found.has(spanKey(span)))
        this.found.set(spanKey(span), {
          code: 'unreachable',
          span,
          message: message + where,
          help: HELP,
          warning: true,
        });
    };
    await Promise.all(statements.map(warn));
  }
}
