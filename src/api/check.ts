import { Dealer, type Shard } from '../layers/shard.js';
import { assumptionsOf, statesLinearizability } from '../layers/trust.js';
import { verify } from '../layers/verify.js';
import { entryPoints, type Assumption } from '../program/program.js';
import { modelOf } from '../report/model.js';
import { findingOf, verdictOf, type FileReport, type Finding, type Report } from '../report/report.js';
import { SolverUnavailable } from '../solver/backend.js';
import { SolverPool, type SolverOptions } from '../solver/pool.js';
import { inSourceOrder, type Code, type Diagnostic } from '../syntax/diagnostic.js';
import { lineOf, SourceFile } from '../syntax/source.js';
import { withEnoughStack } from './deep-stack.js';
import { withSuggestions } from './suggestions.js';
import { discover, isFolder } from './discover.js';
import { isStackOverflow, ProgramError, UsageError } from './errors.js';
import { openProgramForScript, openScript, replayScript } from './script.js';
import { shardsByFile, validShard } from './shards.js';
import { extensionOf, openLayered, proverFor, withPool, type ReadOptions } from './open.js';

export interface Progress {
  readonly path: string;
  /** Of this file's obligations so far. More can follow. */
  readonly settled: number;
  readonly obligations: number;
}

export interface CheckOptions extends SolverOptions, ReadOptions {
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
  readonly onProgress?: (progress: Progress) => void;
  /** Gets each file's report as soon as it is ready, in the order of the final report. */
  readonly onFile?: (file: FileReport) => void;
}

function unchecked(path: string, diagnostics: readonly Finding[]): FileReport {
  const stats = { obligations: 0, solverQueries: 0, cached: 0 };
  return { path, verdict: verdictOf(diagnostics), linearizable: false, assumptions: [], notes: [], diagnostics, stats };
}

function refused(path: string, code: Code, message: string): FileReport {
  return unchecked(path, [findingOf({ code, message, span: new SourceFile(path, '').span(0) })]);
}

/** Fails a report for what it takes on trust. */
function distrusting(file: FileReport, trusted: readonly Assumption[]): FileReport {
  if (trusted.length === 0) return file;
  const help = 'prove it or remove it, or check without --strict; `laminar explain trusted` says how';
  const added = trusted.map(({ text, span }): Diagnostic => ({
    code: 'trusted',
    message: `this is taken on trust: ${text}`,
    span,
    help,
  }));
  const diagnostics = [...file.diagnostics, ...inSourceOrder(added).map(findingOf)];
  return { ...file, verdict: verdictOf(diagnostics), linearizable: false, diagnostics };
}

async function checkProgram(path: string, pool: SolverPool, options: CheckOptions): Promise<FileReport> {
  const script = extensionOf(path) === '.proof' ? openScript(path, options) : undefined;
  const elaborated = script && openProgramForScript(script.programPath, options, script.header);
  const { program, files } = elaborated ?? openLayered(path, options);
  const sources = script ? [script.file, ...files] : files;
  const idle = entryPoints(program).every(({ drains }) => drains) && !program.civl;
  const { shard } = options;
  const assumptions = assumptionsOf(program);
  const forbidden = options.strict && (shard?.index ?? 1) === 1 ? assumptions : [];
  const base: FileReport = {
    ...unchecked(path, []),
    model: modelOf(program),
    assumptions: assumptions.map(({ text, span }) => `${text} (${span.file.path}:${lineOf(span)})`),
    notes: idle ? ['nothing runs: the program has neither `main` nor an `export proc`'] : [],
  };
  const dealer = new Dealer(shard);
  // Each step of a script starts from the one before, so a script is one unit.
  if (script && !dealer.deal()) return { ...base, verdict: 'partial', share: dealer.share };
  const known = options.steps || shard ? undefined : pool.cache?.recall(path, sources);
  if (known) {
    const { linearizable, obligations } = known;
    return distrusting(
      { ...base, linearizable, stats: { obligations, solverQueries: 0, cached: obligations } },
      forbidden,
    );
  }
  const onProgress = ({ settled, obligations }: Omit<Progress, 'path'>): void =>
    options.onProgress?.({ path, settled, obligations });
  const { breakdowns } = pool;
  const prover = proverFor(program, pool, { signal: options.signal, onProgress }, path);
  const replayed = script && (await replayScript(script, elaborated!, prover, options.steps ?? false));
  const diagnostics =
    replayed?.diagnostics ?? (await withSuggestions(program, await verify(program, prover, dealer), pool, options));
  const verdict = shard && diagnostics.length === 0 ? 'partial' : verdictOf(diagnostics);
  const { obligations, solverQueries, cached } = prover.statistics;
  const linearizable =
    verdict === 'verified' && (replayed ? replayed.proof.closed!.linearizable : statesLinearizability(program));
  // A solver that hung may have missed a contradiction.
  if (verdict === 'verified' && pool.breakdowns === breakdowns)
    pool.cache?.remember(path, sources, { obligations, linearizable });
  const file: FileReport = {
    ...base,
    verdict,
    linearizable,
    diagnostics: diagnostics.map(findingOf),
    stats: { obligations, solverQueries, cached },
    ...(shard ? { share: dealer.share } : {}),
    ...(replayed && options.steps ? { steps: replayed.steps } : {}),
  };
  return distrusting(file, forbidden);
}

async function checkFile(path: string, pool: SolverPool, options: CheckOptions): Promise<FileReport> {
  if (isFolder(path)) return refused(path, 'name', `found no file to check in ${path}`);
  try {
    const deeply = { ...options, ...pool.given, shard: options.shard, explore: false };
    const here = async (): Promise<Report> => ({ version: 1, files: [await checkProgram(path, pool, options)] });
    return (await withEnoughStack(here, 'check', path, deeply)).files[0];
  } catch (error) {
    if (error instanceof ProgramError) return unchecked(path, error.diagnostics);
    if (error instanceof SolverUnavailable || error instanceof UsageError || options.signal?.aborted) throw error;
    if (isStackOverflow(error)) return refused(path, 'limit', `${path} is nested too deeply`);
    if (process.env.LAMINAR_DEBUG) console.error(error);
    return { ...unchecked(path, []), verdict: 'error', error: error instanceof Error ? error.message : String(error) };
  }
}

async function withSearch(file: FileReport, { explore, sources, signal }: CheckOptions): Promise<FileReport> {
  const refuted = file.diagnostics.filter(({ code, undecided }) => code !== 'trusted' && !undecided);
  if (!explore || file.verdict !== 'failed' || refuted.length === 0 || refuted.some(({ code }) => code === 'vacuous'))
    return file;
  const { searchBriefly } = await import('./explore.js');
  return { ...file, exploration: await searchBriefly(file.path, { sources, signal }) };
}

/** As `check`, on solvers that the caller owns. */
export async function checkOn(pool: SolverPool, paths: readonly string[], options: CheckOptions): Promise<Report> {
  const files: FileReport[] = [];
  const shard = validShard(options.shard);
  const found = discover(paths, options.sources);
  const shards = shard && shardsByFile(found, shard);
  for (const path of found) {
    options.signal?.throwIfAborted();
    files.push(await withSearch(await checkFile(path, pool, { ...options, shard: shards?.get(path) }), options));
    options.onFile?.(files.at(-1)!);
  }
  return { version: 1, ...(shard ? { shard } : {}), files };
}

/** Verifies files and folders. Bad input is a verdict, not an exception. */
export function check(paths: string | readonly string[], options: CheckOptions = {}): Promise<Report> {
  return withPool(new SolverPool(options), (pool) =>
    checkOn(pool, typeof paths === 'string' ? [paths] : paths, options),
  );
}
