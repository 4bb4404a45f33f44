// The verdict on one file, from its text to its report.
import { statesLinearizability } from '../core/linearizable.js';
import { entryPoints, type Assumption, type Program } from '../core/program.js';
import { assumptionsOf } from '../explain/assumptions.js';
import { findingOf } from '../report/finding.js';
import { gapDiagnostics, gapNotes } from '../report/gaps.js';
import { nameOfFile } from '../report/library.js';
import { modelOf } from '../report/model.js';
import { verdictOf, type FileReport } from '../report/report.js';
import type { Shard } from '../report/share.js';
import { CrossChecker } from '../solver/cross-check.js';
import { SolverPool, type CrossCheckOptions, type SolverOptions } from '../solver/pool.js';
import { inSourceOrder, type Diagnostic } from '../source/diagnostic.js';
import { lineOf } from '../source/source.js';
import type { ReadOptions } from './open.js';
import { allSourcesOf, openSubject, proveSubject, type Task } from './prove.js';
import { contentOf, Dealer } from './shard.js';

export interface Progress {
  readonly path: string;
  /** Of this file's obligations so far. More can follow. */
  readonly settled: number;
  readonly obligations: number;
}

export interface CheckOptions extends SolverOptions, CrossCheckOptions, ReadOptions {
  /** Aborting stops the solvers, and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Whether the report of a script lists its steps. */
  readonly steps?: boolean;
  /** Whether a failure is followed by a brief search for a real violation. Default: no. */
  readonly explore?: boolean;
  /** Whether the help of a failed mover claim or gate names a gate or `requires` that mends it. Default: no. */
  readonly suggest?: boolean;
  /** Proves one share of the obligations. With several shards, the best verdict is `partial`. */
  readonly shard?: Shard;
  /** Whether each axiom or other trusted item is a failure. Default: no. */
  readonly strict?: boolean;
  /** Whether a proof that does not show the exported procedures linearizable is a failure. Default: no. */
  readonly requireLinearizable?: boolean;
  /** Whether each statement that the proof treats as dead gets a warning. Default: no. */
  readonly smoke?: boolean;
  readonly onProgress?: (progress: Progress) => void;
  /** Gets each file's report as soon as it is ready, in the order of the final report. */
  readonly onFile?: (file: FileReport) => void;
}

const DEMANDS = ['strict', 'requireLinearizable', 'crossCheck'] as const;
function distrust({ text, span }: Assumption): Diagnostic {
  const help = 'prove it or remove it, or check without --strict; `laminar explain trusted` says how';
  return { code: 'trusted', message: `this is taken on trust: ${text}`, span, help };
}

/** A query about many obligations can be disputed, and each of them then be proved on its own. */
function dispute({ span }: Program, { disputes, summary }: CrossChecker): Diagnostic {
  return {
    code: 'gate',
    span,
    message: `undecided: the solvers disagree, so one of them is wrong`,
    details: [
      {
        heading: `${summary.solver} has a counterexample to what the first proved of:`,
        rows: [...new Set(disputes)].map((label) => [label]),
      },
    ],
    help: 'keep the queries with --dump-smt, and report them',
    undecided: true,
  };
}

export async function checkProgram(
  path: string,
  pool: SolverPool,
  options: CheckOptions & Pick<Task, 'onDoubt'>,
): Promise<FileReport> {
  const subject = openSubject(path, options);
  const { opened } = subject;
  const { program } = opened;
  const { shard } = options;
  const dealer = new Dealer(shard, shard && contentOf(allSourcesOf(subject)));
  const crossChecker = pool.second && new CrossChecker(pool.second);
  const {
    diagnostics: faults,
    warnings,
    gaps,
    stats,
    steps,
  } = await proveSubject(subject, { ...options, pool, dealer, crossChecker });
  const assumptions = assumptionsOf(program, opened.trusted);
  const isFirst = (shard?.index ?? 1) === 1;
  const holds = faults.length === 0 && gaps !== undefined;
  const diagnostics = [
    ...faults,
    ...(crossChecker?.disputes.length && faults.length === 0 ? [dispute(program, crossChecker)] : []),
    ...inSourceOrder(options.strict && isFirst ? assumptions.map(distrust) : []),
    ...(options.requireLinearizable && gaps ? gapDiagnostics(program, gaps) : []),
    ...warnings,
  ];
  const verdict = verdictOf(diagnostics);
  const linearizable = verdict === 'verified' && holds && statesLinearizability(program, gaps);
  const idle = program.conventions.hasInitialState && entryPoints(program).every(({ idleAtStart }) => idleAtStart);
  return {
    path,
    verdict: shard && verdict === 'verified' ? 'partial' : verdict,
    linearizable: linearizable && !shard,
    assumptions: assumptions.map(({ text, span }) => `${text} (${nameOfFile(span.file.path).path}:${lineOf(span)})`),
    notes: [
      ...(idle ? ['nothing runs: the program has neither `main` nor an `export proc`'] : []),
      ...(holds && !options.requireLinearizable ? gapNotes(program, gaps) : []),
    ],
    diagnostics: diagnostics.map(findingOf),
    stats,
    model: modelOf(program),
    ...(shard && {
      share: { ...dealer.share, demands: DEMANDS.filter((demand) => options[demand]), atomic: linearizable },
    }),
    ...(crossChecker && { crossCheck: crossChecker.summary }),
    ...(steps && { steps }),
  };
}
