// The verification conditions of a checker procedure: one obligation for each part of each assert.
import { cutPoints } from '../../../logic/cut.js';
import { execute } from '../../../logic/execute.js';
import type { Obligation } from '../../../logic/obligation.js';
import { split } from '../../../logic/split.js';
import { TRUE } from '../../../logic/term.js';
import { arbitrary, translate } from '../../../logic/translate.js';
import { spanKey, type Span } from '../../../source/source.js';
import type { CheckerProcedure } from './code.js';
import { explainClaim, type Event } from '../../../explain/trace.js';

export interface CheckerObligation extends Obligation {
  /** The assert or annotation of the source that it checks. */
  readonly origin?: Span;
}

export function conditionsOf({ procedure, body, claims, marks }: CheckerProcedure, layer: number): CheckerObligation[] {
  const obligations: CheckerObligation[] = [];
  const events: Event[] = [];
  const owner = procedure.name;
  execute(body, arbitrary(), {
    cutAfter: cutPoints(body),
    after: (stmt, state) => {
      const mark = marks.get(stmt);
      if (mark && !state.path.dead) events.push({ mark, state });
    },
    assert: (stmt, state, cut) => {
      const claim = claims.get(stmt)!;
      const { code, span, origin, trivialIf } = claim;
      if (trivialIf && (state.path.dead || translate(trivialIf, state.values) === TRUE)) return false;
      const history = events.length;
      // Once a fragment has gone wrong, the bookkeeping of all later ones is off too.
      const cause = code === 'refinement' ? `${owner} refinement` : `${owner} ${spanKey(span)} ${claim.message}`;
      for (const part of split(stmt.formula, state.values, state.path)) {
        const explain = (): ReturnType<Obligation['explain']> =>
          explainClaim(claim, stmt.formula, part, state, events.slice(0, history));
        obligations.push({
          code,
          claim: claim.claim,
          span,
          layer,
          owner,
          origin,
          cause,
          hypothesis: part.hypothesis,
          goal: part.goal,
          place: cut && { cut, formula: stmt.formula },
          explain,
        });
      }
      return claim.keep ?? false;
    },
  });
  return obligations;
}
