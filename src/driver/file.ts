// The verdict on one file, from its text to its report.
import { linearizabilityGaps, statesLinearizability, type Gap } from '../core/linearizable.js';
import { entryPoints, type Assumption, type Program } from '../core/program.js';
import { assumptionsOf } from '../explain/assumptions.js';
import { findingOf } from '../report/finding.js';
import { gapDiagnostics, gapNotes } from '../report/gaps.js';
import { modelOf } from '../report/model.js';
import { verdictOf, type FileReport } from '../report/report.js';
import type { Shard } from '../report/share.js';
import type { Contents } from '../rules/scripts/index.js';
import { CrossChecker } from '../solver/cross-check.js';
import { SolverPool, type CrossCheckOptions, type SolverOptions } from '../solver/pool.js';
import { inSourceOrder, type Diagnostic } from '../source/diagnostic.js';
import { lineOf } from '../source/source.js';
import { verify } from './layers.js';
import { extensionOf, openLayered, proverFor, type ReadOptions } from './open.js';
import { openProgramForScript, openScript, replayScript } from './script.js';
import { contentOf, Dealer } from './shard.js';
import { withSuggestions } from './suggestions.js';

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
export const NO_WORK = { obligations: 0, solverQueries: 0, cached: 0 };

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

/** What came of proving a file, or its share of this shard. */
interface Attempt extends Pick<FileReport, 'stats' | 'steps'> {
  readonly diagnostics: readonly Diagnostic[];
  /** Absent if this run cannot tell. */
  readonly gaps?: readonly Gap[];
  readonly states?: readonly Contents[];
}

export async function checkProgram(path: string, pool: SolverPool, options: CheckOptions): Promise<FileReport> {
  const script = extensionOf(path) === '.proof' ? openScript(path, options) : undefined;
  const elaborated = script && openProgramForScript(script.programPath, options, script.header);
  const opened = elaborated ?? openLayered(path, options);
  const { program } = opened;
  const { shard, signal } = options;
  const sources = script ? [script.file, ...opened.files] : opened.files;
  const dealer = new Dealer(shard, shard && contentOf(sources));
  const crossChecker = pool.second && new CrossChecker(pool.second);

  const attempt = async (): Promise<Attempt> => {
    // Each step of a script starts from the one before, so a script is one unit.
    if (script && !dealer.deal()) return { diagnostics: [], stats: NO_WORK };
    const gaps = linearizabilityGaps(program);
    const known = options.steps || options.smoke || shard ? undefined : pool.cache?.recall(path, sources);
    // Only the replay of a script tells what its `main` changes.
    if (known && known.linearizable === statesLinearizability(program, gaps))
      return {
        diagnostics: [],
        gaps,
        stats: { obligations: known.obligations, solverQueries: 0, cached: known.obligations },
      };
    const onProgress = ({ settled, obligations }: Omit<Progress, 'path'>): void =>
      options.onProgress?.({ path, settled, obligations });
    const prover = proverFor(program, pool, { signal, onProgress, crossChecker }, path);
    const replayed = script && (await replayScript(script, elaborated!, prover, options.steps ?? false));
    const verification = replayed ? undefined : await verify(program, prover, { phrases: opened.phrases, dealer });
    const suggest = options.suggest && opened.syntax !== undefined;
    const diagnostics =
      replayed?.diagnostics ?? (await withSuggestions(program, verification!, pool, { signal, suggest }));
    // The verdict is read off the diagnostics, which untrusted code has worded and merged.
    if (diagnostics.length === 0 && !(replayed ? replayed.proof.closed : verification!.holds))
      throw new Error('a failure has no diagnostic');
    const { obligations, solverQueries, cached } = prover.statistics;
    const found = replayed ? replayed.proof.closed?.gaps : gaps;
    if (diagnostics.length === 0 && !shard)
      pool.cache?.remember(path, sources, { obligations, linearizable: statesLinearizability(program, found) });
    const steps = options.steps ? replayed?.steps : undefined;
    return { diagnostics, gaps: found, stats: { obligations, solverQueries, cached }, steps, states: replayed?.states };
  };

  const { diagnostics: faults, gaps, stats, steps, states } = await attempt();
  const assumptions = assumptionsOf(program, opened.trusted);
  const isFirst = (shard?.index ?? 1) === 1;
  const holds = faults.length === 0 && gaps !== undefined;
  const diagnostics = [
    ...faults,
    ...(crossChecker?.disputes.length && faults.length === 0 ? [dispute(program, crossChecker)] : []),
    ...inSourceOrder(options.strict && isFirst ? assumptions.map(distrust) : []),
    ...(options.requireLinearizable && gaps ? gapDiagnostics(program, gaps) : []),
    ...(options.smoke && holds && (script || isFirst)
      ? await (await import('./smoke.js')).smokeTest(opened, states, pool, signal)
      : []),
  ];
  const verdict = verdictOf(diagnostics);
  const linearizable = verdict === 'verified' && holds && statesLinearizability(program, gaps);
  const idle = program.conventions.hasInitialState && entryPoints(program).every(({ idleAtStart }) => idleAtStart);
  return {
    path,
    verdict: shard && verdict === 'verified' ? 'partial' : verdict,
    linearizable: linearizable && !shard,
    assumptions: assumptions.map(({ text, span }) => `${text} (${span.file.path}:${lineOf(span)})`),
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
