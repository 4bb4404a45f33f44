// Checks a batch of files on one pool of solvers. Whatever goes wrong with a file is its verdict.
import type { Exploration } from '../report/exploration.js';
import { findingOf, severityOf, type Finding } from '../report/finding.js';
import { verdictOf, type FileReport, type Report } from '../report/report.js';
import { SolverUnavailable } from '../solver/backend.js';
import { SolverPool } from '../solver/pool.js';
import type { Code } from '../source/diagnostic.js';
import { SourceFile } from '../source/source.js';
import { withEnoughStack } from './deep-stack.js';
import { discover, isFolder } from './discover.js';
import { isStackOverflow, ProgramError, UsageError } from './errors.js';
import { checkProgram, type CheckOptions } from './file.js';
import { withImportsNamed } from './imported-at.js';
import { withPipeRead } from './pipes.js';
import { NO_WORK } from './prove.js';
import { validShard } from './shard.js';

function unchecked(path: string, diagnostics: readonly Finding[]): FileReport {
  return {
    path,
    verdict: verdictOf(diagnostics),
    linearizable: false,
    assumptions: [],
    notes: [],
    diagnostics,
    stats: NO_WORK,
  };
}

function refused(path: string, code: Code, message: string): FileReport {
  return unchecked(path, [findingOf({ code, message, span: new SourceFile(path, '').span(0) })]);
}

/** `named` says that the user gave this very path, which may then be a pipe. */
async function checkFile(path: string, named: boolean, pool: SolverPool, given: CheckOptions): Promise<FileReport> {
  if (isFolder(path)) return refused(path, 'name', `found no file to check in ${path}`);
  let options = given;
  const over = new AbortController();
  let search: Promise<Exploration | undefined> | undefined;
  // The search for a real violation starts at the first doubt, while the solvers still work.
  const onDoubt = (): typeof search => {
    const signal = AbortSignal.any([over.signal, ...(given.signal ? [given.signal] : [])]);
    if (given.explore)
      search ??= import('./explore.js').then(({ searchBriefly }) =>
        searchBriefly(path, { sources: options.sources, signal }),
      );
    return search;
  };
  try {
    if (named) options = withPipeRead(path, given);
    const { shard, sources } = options;
    const deeply = { ...options, ...pool.given, shard, sources, explore: false, onFile: undefined };
    const here = async (): Promise<Report> => {
      try {
        return { version: 1, files: [await checkProgram(path, pool, { ...options, onDoubt })] };
      } catch (error) {
        // The deep thread starts solvers of its own, and there may not be room for both.
        if (isStackOverflow(error)) pool.release();
        throw error;
      }
    };
    const { files } = await withEnoughStack(here, { name: 'check', path, options: deeply });
    const file = withImportsNamed(files[0], sources);
    return given.explore && callsForSearch(file) ? { ...file, exploration: await onDoubt() } : file;
  } catch (error) {
    if (error instanceof ProgramError) return withImportsNamed(unchecked(path, error.diagnostics), options.sources);
    if (error instanceof SolverUnavailable || error instanceof UsageError || options.signal?.aborted) throw error;
    if (isStackOverflow(error)) return refused(path, 'limit', `${path} is nested too deeply`);
    if (process.env.LAMINAR_DEBUG) console.error(error);
    return { ...unchecked(path, []), verdict: 'error', error: error instanceof Error ? error.message : String(error) };
  } finally {
    over.abort();
  }
}

function callsForSearch({ verdict, diagnostics }: FileReport): boolean {
  const refuted = diagnostics.filter(
    (finding) => !['trusted', 'linearizability'].includes(finding.code) && severityOf(finding) === 'error',
  );
  return verdict === 'failed' && refuted.length > 0 && !refuted.some(({ code }) => code === 'vacuous');
}

/** A cross-check that cannot run must not pass, even where there is nothing to ask. */
async function requireSecondSolver(first: SolverPool, second: SolverPool): Promise<void> {
  const { solver } = second.options;
  if (solver === first.options.solver)
    throw new UsageError(`a cross-check needs a solver other than the first, which is ${solver} too`);
  const query = {
    script: '(assert false)',
    scope: second,
    strategy: 'matching',
    isolated: true,
    budget: 1000,
  } as const;
  const answer = await second.ask(query, 'a trial').catch((error: unknown) => {
    throw error instanceof SolverUnavailable
      ? new UsageError(error.message.replace(/--solver .*/, '--cross-check'))
      : error;
  });
  if (answer.result !== 'unsat')
    throw new UsageError(
      `${solver} cannot cross-check: ${'reason' in answer ? answer.reason : 'it finds a model of `false`'}`,
    );
}

/** As `check`, on solvers that the caller owns. */
export async function checkOn(pool: SolverPool, paths: readonly string[], options: CheckOptions): Promise<Report> {
  const files: FileReport[] = [];
  const shard = validShard(options.shard);
  const found = discover(paths, options.sources);
  const named = new Set(paths);
  if (pool.second) await requireSecondSolver(pool, pool.second);
  for (const path of found) {
    options.signal?.throwIfAborted();
    files.push(await checkFile(path, named.has(path), pool, { ...options, shard }));
    options.onFile?.(files.at(-1)!);
  }
  return { version: 1, ...(shard ? { shard } : {}), files };
}
