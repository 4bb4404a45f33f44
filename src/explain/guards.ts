import { withoutGuard } from '../lower/guards/gates.js';
import type { StmtOf } from '../core/program.js';
import type { Claim } from '../rules/layers/checker/code.js';

const TAKE_IT = 'take the lock first. If the thread has it, say so in the last yield, loop invariant or `requires`';

/** Rewords the claim of an assert that a `guarded_by` made, since the source has no assert to point at. */
export function forGuard(claim: Claim, { guard, span }: StmtOf<'assert'>): Claim {
  if (!guard) return claim;
  const direct = claim.span === span;
  return {
    ...claim,
    claim: `the guard of ${guard.global.name} holds`,
    message: `this ${direct ? 'step' : 'call'} can access ${withoutGuard(guard)} ${claim.where ?? ''}`.trim(),
    parties: [...(direct ? [] : [{ span, label: 'the access' }]), { span: guard.span, label: 'the guard' }],
    help: direct ? TAKE_IT : `${TAKE_IT}. If a callee takes it itself, hide the lock above that callee's layer`,
  };
}
