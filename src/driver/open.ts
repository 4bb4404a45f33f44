import { extname } from 'node:path';
import { readCivl } from '../front/civl/read.js';
import type { Term } from '../logic/term.js';
import { arbitrary, translate } from '../logic/translate.js';
import type { Elaborated } from '../front/lam/elaborate/elaborate.js';
import type { Purpose } from '../lower/memory.js';
import { lastLayer, type Program } from '../core/program.js';
import { readProgram } from '../front/lam/read.js';
import { CachingProver, type CountingProver } from '../solver/cache/prover.js';
import type { SolverPool } from '../solver/pool.js';
import { SmtProver, type ProverHooks } from '../solver/prover.js';
import { Theory } from '../solver/theory.js';
import { Diagnostics } from '../source/diagnostic.js';
import { readSource, type Overlay } from '../front/lam/syntax/load.js';
import type { SourceFile, Span } from '../source/source.js';
import { asUsageError, ProgramError, UsageError } from './errors.js';

export interface ReadOptions {
  /** Texts that stand in for files on disk, by path. */
  readonly sources?: Overlay;
}

export interface Opened {
  readonly program: Program;
  /** All that it was read from. */
  readonly files: readonly SourceFile[];
}

export function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

/** `namedAt` is where another file names this one. For a program that is only to be run, faults of linearity are let through. */
export function openProgram(
  path: string,
  { sources, purpose }: ReadOptions & { readonly purpose?: Purpose },
  namedAt?: Span,
): Elaborated & Opened {
  const diagnostics = new Diagnostics();
  const root = readSource(path, diagnostics, sources, namedAt);
  if (root && extensionOf(path) === '.proof') {
    diagnostics.error('syntax', namedAt ?? root.span(0), `${path} is a proof script, and a program is needed here`);
  }
  if (root && extensionOf(path) === '.bpl')
    diagnostics.error(
      'unsupported',
      namedAt ?? root.span(0),
      'a .bpl file can be read by `check`, `show` and `movers` only',
    );
  const reading = root && !diagnostics.any ? readProgram(root, diagnostics, sources, purpose) : undefined;
  if (!reading?.result || (diagnostics.any && purpose !== 'run')) throw new ProgramError(diagnostics.all);
  return { ...reading.result, files: reading.sources.files };
}

/** A layered program in either language. */
export function openLayered(path: string, options: ReadOptions): Opened {
  if (extensionOf(path) !== '.bpl') return openProgram(path, options);
  const diagnostics = new Diagnostics();
  const file = readSource(path, diagnostics, options.sources);
  const program = file && readCivl(file, diagnostics);
  if (!program) throw new ProgramError(diagnostics.all);
  return { program, files: [program.span.file] };
}

export function requireLayer(program: Program, layer: number, last = lastLayer(program), what = 'layers'): void {
  const first = program.civl ? 0 : 1;
  if (Number.isInteger(layer) && layer >= first && layer <= last) return;
  throw new UsageError(
    `there is no layer ${layer}: this program has ${what} ${last === first ? `${first} only` : `${first} to ${last}`}`,
  );
}

function axiomsOf(program: Program): Term[] {
  return program.axioms.map(({ formula }) => translate(formula, arbitrary()));
}

export function theoryOf(program: Program): Theory {
  return new Theory(axiomsOf(program));
}

/** `path` says where in the cache to look first. */
export function proverFor(program: Program, pool: SolverPool, hooks?: ProverHooks, path = ''): CountingProver {
  const axioms = axiomsOf(program);
  const prover = new SmtProver(pool, new Theory(axioms), hooks);
  const { cache } = pool;
  return cache ? new CachingProver(prover, { cache, path, axioms, hooks, breakdowns: () => pool.breakdowns }) : prover;
}

/** Runs `work` with solvers, and stops them afterwards. */
export async function withPool<Result>(pool: SolverPool, work: (pool: SolverPool) => Promise<Result>): Promise<Result> {
  try {
    return await work(pool);
  } catch (error) {
    throw asUsageError(error);
  } finally {
    pool.close();
  }
}
