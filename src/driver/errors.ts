import { findingOf, type Finding } from '../report/finding.js';
import { SolverUnavailable } from '../solver/backend.js';
import { inSourceOrder, type Diagnostic } from '../source/diagnostic.js';

/** A request that cannot be met, such as a layer that does not exist or a solver that is not installed. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** The file is not a well-formed program. `check` reports this as a verdict; the other functions throw it. */
export class ProgramError extends Error {
  override readonly name = 'ProgramError';
  readonly diagnostics: readonly Finding[];

  constructor(diagnostics: readonly Diagnostic[] | readonly Finding[]) {
    super(diagnostics[0].message);
    this.diagnostics =
      'span' in diagnostics[0]
        ? inSourceOrder(diagnostics as readonly Diagnostic[]).map(findingOf)
        : (diagnostics as readonly Finding[]);
  }
}

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes('call stack');
}

/** A solver that cannot start is the user's to mend. Any other error stays as it is. */
export function asUsageError(error: unknown): unknown {
  return error instanceof SolverUnavailable ? new UsageError(error.message) : error;
}
