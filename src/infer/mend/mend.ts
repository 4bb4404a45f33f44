// Puts into the help of a failure the gate or precondition that mends it, where a simple one does.
import type { Program } from '../../core/program.js';
import type { Verification } from '../../explain/layers.js';
import type { Obligation, Prover } from '../../logic/obligation.js';
import type { LayerReason } from '../../rules/layers/prove.js';
import type { Diagnostic } from '../../source/diagnostic.js';
import { BudgetedProver, OutOfBudget } from './budget.js';
import type { Setting, Suggestion } from './consequences.js';
import { mendGate } from './gates.js';
import { mendMover } from './movers.js';
import { helpOf } from './wording.js';

// In obligations made or asked about.
const BUDGET_PER_FAILURE = 900;
const BUDGET_PER_FILE = 1800;
const MAX_FAILURES = 4;

interface Search {
  /** Failures of one subject get one suggestion, as do both sides of a `both` action. */
  readonly subject: object;
  run(setting: Setting): AsyncGenerator<Suggestion>;
}

function searchFor(failed: Obligation<LayerReason>, { actions, procedures }: Program): Search | undefined {
  const { reason, owner } = failed;
  if (reason.kind === 'mover') {
    const action = actions.find(({ name }) => name === owner);
    return action && { subject: action, run: (setting) => mendMover(action, { ...failed, reason }, setting) };
  }
  const procedure = procedures.find(({ name }) => name === owner);
  if (!procedure || reason.kind !== 'checker') return undefined;
  const { claim } = reason;
  const mendable =
    claim.kind === 'annotation' ? claim.role === 'hint' : ['gate', 'requires', 'child can start'].includes(claim.kind);
  return mendable
    ? { subject: failed, run: (setting) => mendGate(procedure, { ...failed, reason }, setting) }
    : undefined;
}

/** The first that leaves callers nothing to prove, or else the first. */
async function best(suggestions: AsyncGenerator<Suggestion>): Promise<Suggestion | undefined> {
  let first: Suggestion | undefined;
  try {
    for await (const suggestion of suggestions) {
      if (suggestion.debtors.length === 0) return suggestion;
      first ??= suggestion;
    }
  } catch (error) {
    if (!(error instanceof OutOfBudget)) throw error;
  }
  return first;
}

/** The same diagnostics, some with a better `help`. The trials count in the statistics of `prover`. */
export async function withSuggestions(
  program: Program,
  verification: Verification,
  prover: Prover,
): Promise<Diagnostic[]> {
  const found = new Map<object, Suggestion | undefined>();
  const diagnostics: Diagnostic[] = [];
  let left = BUDGET_PER_FILE;
  for (const diagnostic of verification.diagnostics) {
    const result = verification.behind.get(diagnostic);
    const search = result?.outcome.status === 'failed' && searchFor(result.obligation, program);
    if (search && !found.has(search.subject) && found.size < MAX_FAILURES && left > 0) {
      const share = Math.min(left, BUDGET_PER_FAILURE);
      const budgeted = new BudgetedProver(prover, share);
      found.set(search.subject, await best(search.run({ program, verification, prover: budgeted })));
      left -= share - budgeted.left;
    }
    const suggestion = search && found.get(search.subject);
    diagnostics.push(suggestion ? { ...diagnostic, help: helpOf(suggestion) } : diagnostic);
  }
  return diagnostics;
}
