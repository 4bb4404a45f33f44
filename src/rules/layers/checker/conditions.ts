// The verification conditions of a checker procedure: one obligation for each part of each assert.
import type { Expr } from '../../../core/program.js';
import { cutPoints } from '../../../logic/cut.js';
import { execute, type State } from '../../../logic/execute.js';
import type { Obligation } from '../../../logic/obligation.js';
import { split, type Part } from '../../../logic/split.js';
import { TRUE } from '../../../logic/term.js';
import { arbitrary, translate } from '../../../logic/translate.js';
import type { Claim, Mark } from './claims.js';
import type { CheckerProcedure } from './code.js';

export interface Event {
  readonly mark: Mark;
  readonly state: State;
}

export interface CheckerReason {
  readonly kind: 'checker';
  readonly checker: CheckerProcedure;
  readonly claim: Claim;
  readonly formula: Expr;
  readonly part: Part;
  readonly state: State;
  /** The first `passed` of them come before the assert. */
  readonly events: readonly Event[];
  readonly passed: number;
}

export type CheckerObligation = Obligation<CheckerReason>;

export function conditionsOf(checker: CheckerProcedure): CheckerObligation[] {
  const { name: owner, body, claims, marks, layer } = checker;
  const obligations: CheckerObligation[] = [];
  const events: Event[] = [];
  execute(body, arbitrary(), {
    cutAfter: cutPoints(body),
    after: (stmt, state) => {
      const mark = marks.get(stmt);
      if (mark && !state.path.dead) events.push({ mark, state });
    },
    assert: (stmt, state, cut) => {
      const [claim, { formula }] = [claims.get(stmt)!, stmt];
      if (claim.trivialIf && (state.path.dead || translate(claim.trivialIf, state.values) === TRUE)) return false;
      for (const part of split(formula, state.values, state.path)) {
        const reason: CheckerReason = {
          kind: 'checker',
          checker,
          claim,
          formula,
          part,
          state,
          events,
          passed: events.length,
        };
        const { hypothesis, goal } = part;
        obligations.push({
          reason,
          span: claim.span,
          layer: layer.number,
          owner,
          hypothesis,
          goal,
          place: cut && { cut, formula },
        });
      }
      return claim.keep ?? false;
    },
  });
  return obligations;
}
