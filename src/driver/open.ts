import { extname } from 'node:path';
import { firstLayer, lastLayer, type Assumption, type Program } from '../core/program.js';
import { claimOf } from '../explain/obligations.js';
import { CIVL_PHRASES } from '../front/civl/phrases.js';
import { readCivl } from '../front/civl/read.js';
import type { Elaborated } from '../front/lam/elaborate/elaborate.js';
import { LAM_PHRASES } from '../front/lam/phrases.js';
import { readProgram } from '../front/lam/read.js';
import { readSource, type Overlay, type Sources } from '../front/lam/syntax/load.js';
import type { Phrases } from '../front/phrases.js';
import type { Term } from '../logic/term.js';
import { arbitrary, translate } from '../logic/translate.js';
import type { Module } from '../lower/modules/module.js';
import type { Purpose } from '../lower/translations.js';
import { CachingProver, type CountingProver } from '../solver/cache/prover.js';
import type { SolverPool } from '../solver/pool.js';
import { SmtProver, type ProverHooks } from '../solver/prover.js';
import { Theory } from '../solver/theory.js';
import { Diagnostics } from '../source/diagnostic.js';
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
  /** The program takes their procedures to be their actions. Whoever gives a verdict must have their scripts replayed. */
  readonly modules: readonly Module[];
  readonly phrases: Phrases;
  /** What the front end takes on trust, if the core does not show that. */
  readonly trusted?: readonly Assumption[];
  /** For the tools that edit the source or point at its statements. Not every front end has it. */
  readonly syntax?: Sources;
}

export function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

interface FrontEnd {
  /** Nothing, if there are diagnostics. */
  read(file: SourceFile, diagnostics: Diagnostics): Pick<Opened, 'program' | 'trusted'> | undefined;
  readonly phrases: Phrases;
}

/** The languages other than Laminar's own, by extension. Their files stand alone, and no tool writes them. */
export const FRONT_ENDS: ReadonlyMap<string, FrontEnd> = new Map([['.bpl', { read: readCivl, phrases: CIVL_PHRASES }]]);

export function isForeign(path: string): boolean {
  return FRONT_ENDS.has(extensionOf(path));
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
  if (root && isForeign(path))
    diagnostics.error(
      'unsupported',
      namedAt ?? root.span(0),
      `a ${extensionOf(path)} file can be read by \`check\`, \`show\` and \`movers\` only`,
    );
  const reading = root && !diagnostics.any ? readProgram(root, diagnostics, sources, purpose) : undefined;
  if (!reading?.result || (diagnostics.any && purpose !== 'run')) throw new ProgramError(diagnostics.all);
  return { ...reading.result, files: reading.sources.files, phrases: LAM_PHRASES, syntax: reading.sources };
}

/** A layered program in any language. */
export function openLayered(path: string, options: ReadOptions & { readonly purpose?: Purpose }): Opened {
  const frontEnd = FRONT_ENDS.get(extensionOf(path));
  if (!frontEnd) return openProgram(path, options);
  const diagnostics = new Diagnostics();
  const file = readSource(path, diagnostics, options.sources);
  const read = file && frontEnd.read(file, diagnostics);
  if (!read) throw new ProgramError(diagnostics.all);
  return { ...read, files: [file], modules: [], phrases: frontEnd.phrases };
}

export function requireLayer(program: Program, layer: number, last = lastLayer(program), what = 'layers'): void {
  const first = firstLayer(program);
  if (Number.isInteger(layer) && layer >= first && layer <= last) return;
  throw new UsageError(
    `there is no layer ${layer}: this program has ${what} ${last === first ? `${first} only` : `${first} to ${last}`}`,
  );
}

function axiomsOf(program: Program): Term[] {
  return program.axioms.map(({ formula }) => translate(formula, arbitrary()));
}

export function theoryOf(program: Program): Theory {
  return new Theory(axiomsOf(program), program.types);
}

/** `path` says where in the cache to look first. */
export function proverFor(program: Program, pool: SolverPool, hooks?: ProverHooks, path = ''): CountingProver {
  const axioms = axiomsOf(program);
  const prover = new SmtProver(
    pool,
    new Theory(axioms, program.types, { guardsIndexes: pool.options.solver === 'z3' }),
    hooks,
    claimOf,
  );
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
