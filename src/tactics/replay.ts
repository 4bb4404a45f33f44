// Replays a script, step by step, until one is refused.
import { firstOfEachCause } from '../explain/causes.js';
import { explainFindings } from '../explain/layers.js';
import { diagnose } from '../explain/obligations.js';
import type { Elaborated } from '../front/lam/elaborate/elaborate.js';
import type { Tactic } from '../front/lam/syntax/script-ast.js';
import { resultsOf, type Prover } from '../logic/obligation.js';
import { neverMovesIn } from '../lower/tso/hopeless.js';
import { proveBelow } from '../rules/scripts/index.js';
import { vacuityObligations } from '../rules/vacuity.js';
import type { Diagnostic } from '../source/diagnostic.js';
import type { Span } from '../source/source.js';
import { applyTactic, type Applied } from './apply.js';
import { adoptInvariants } from './gates.js';
import { startProof, type Proof } from './proof.js';
import { inProcedures } from './reduce.js';
import { evidenceOfObstacles } from './refusal.js';
import { obstaclesIn, type Obstacle } from './stuck.js';
import { remaining } from './view.js';

/** The first proof of a program, or why no script can prove it: it is vacuous, or a lower layer fails. */
export async function openProof(program: Elaborated, prover: Prover): Promise<{ proof: Proof; vacuous: Diagnostic[] }> {
  const proof = startProof(program, prover);
  const { state, findings } = await proveBelow(proof.state, { isHopeless: neverMovesIn(program.program) });
  // The lower layers bring the vacuity checks with them.
  const open = findings
    ? []
    : firstOfEachCause(await resultsOf(vacuityObligations(program.program), prover)).slice(0, 1);
  const vacuous = findings
    ? [...(await explainFindings(findings, prover)).diagnostics]
    : await Promise.all(open.map((result) => diagnose(result, prover)));
  return { proof: { ...proof, state: await adoptInvariants(state, false) }, vacuous };
}

/** What keeps the procedures that must become one action from doing so; with `all`, any procedure. */
export function obstaclesOf({ state: { contents } }: Proof, all = false): Promise<Obstacle[]> {
  return obstaclesIn(contents, inProcedures([...contents.code.keys()].filter(({ spec }) => all || !spec.implicit)));
}

function incomplete(proof: Proof, span: Span, message: string): Diagnostic {
  const rows = remaining(proof).map((item) => [item]);
  return { code: 'incomplete', span, message, details: rows.length > 0 ? [{ heading: 'What remains:', rows }] : [] };
}

export async function replay(
  start: Proof,
  tactics: readonly Tactic[],
  end: Span,
  onStep?: (tactic: Tactic, before: Proof, after: Applied) => Promise<void>,
): Promise<{ proof: Proof; diagnostics: Diagnostic[] }> {
  let proof = start;
  for (const tactic of tactics) {
    const result = await applyTactic(proof, tactic);
    if ('refusal' in result) {
      const unfinished = tactic.kind === 'qed' && !proof.closed && !result.refusal.undecided;
      return {
        proof,
        diagnostics: [
          result.refusal,
          ...(unfinished ? [incomplete(proof, tactic.span, 'the script does not finish the proof')] : []),
        ],
      };
    }
    await onStep?.(tactic, proof, result);
    proof = result.proof;
  }
  if (proof.closed) return { proof, diagnostics: [] };
  const diagnostic = incomplete(proof, end, 'the script ends before `qed;`');
  const { parties, details, help } = await evidenceOfObstacles(proof.state.contents, await obstaclesOf(proof));
  return {
    proof,
    diagnostics: [
      {
        ...diagnostic,
        parties,
        details: [...diagnostic.details!, ...details],
        help: help ?? 'add the steps that remain, and `qed;`',
      },
    ],
  };
}
