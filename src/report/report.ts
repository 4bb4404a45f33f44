// Results as plain data. `--json` prints a `Report` as it is.
import type { CrossCheck } from '../solver/cross-check.js';
import { isInvalid, type Diagnostic } from '../source/diagnostic.js';
import type { Exploration } from './exploration.js';
import type { Finding } from './finding.js';
import type { Model } from './model.js';
import type { Shard, Share } from './share.js';

/** `partial`: one shard's share is proved, which says nothing of the rest. `error` is a fault in Laminar itself. */
export type Verdict = 'verified' | 'partial' | 'failed' | 'invalid' | 'unknown' | 'error';

export interface StepReport {
  readonly line: number;
  readonly tactic: string;
  /** What was proved for it. */
  readonly obligations: readonly string[];
  /** For `auto`: the plain steps that it took. */
  readonly expansion: readonly string[];
  /** The change to the program, as the lines of a diff. */
  readonly change: readonly string[];
  /** For `reduce` and `propagate`: what did not merge or was not proved, and why. */
  readonly stuck: readonly string[];
  /** The program after it, as source. */
  readonly program: string;
}

export interface FileReport {
  readonly path: string;
  readonly verdict: Verdict;
  readonly linearizable: boolean;
  /** What the verdict holds for. Absent if the file could not be read. */
  readonly model?: Model;
  /** What the verdict takes on trust. */
  readonly assumptions: readonly string[];
  readonly notes: readonly string[];
  readonly diagnostics: readonly Finding[];
  readonly stats: { readonly obligations: number; readonly solverQueries: number; readonly cached: number };
  /** In a sharded run: how much of the file fell to this shard. */
  readonly share?: Share;
  /** What a second solver said of the queries that the first proved, if one was asked. */
  readonly crossCheck?: CrossCheck;
  /** The steps of a script that went through, if they were asked for. */
  readonly steps?: readonly StepReport[];
  /** After a failure: a brief search for a real violation. It never changes the verdict. */
  readonly exploration?: Exploration;
  /** With the verdict `error`: what went wrong. */
  readonly error?: string;
}

export interface Report {
  readonly version: 1;
  /** Present if the run was one of several shards. */
  readonly shard?: Shard;
  readonly files: readonly FileReport[];
}

export function verdictOf(all: readonly Pick<Diagnostic, 'code' | 'undecided' | 'warning'>[]): Verdict {
  const diagnostics = all.filter(({ warning }) => !warning);
  if (diagnostics.some(({ code }) => isInvalid(code))) return 'invalid';
  if (diagnostics.some(({ undecided }) => !undecided)) return 'failed';
  return diagnostics.length > 0 ? 'unknown' : 'verified';
}

/** The status of each verdict. With several files, the first that occurs in this order counts. */
export const EXIT_STATUS: Readonly<Record<Verdict, number>> = {
  error: 70,
  invalid: 2,
  failed: 1,
  unknown: 3,
  partial: 0,
  verified: 0,
};

export function exitStatus({ files }: Report): number {
  const worst = (Object.keys(EXIT_STATUS) as Verdict[]).find((verdict) =>
    files.some((file) => file.verdict === verdict),
  );
  return EXIT_STATUS[worst ?? 'invalid'];
}
