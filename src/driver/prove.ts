// Proves a file with all that it rests on: by its annotations or by its script, after the scripts of its modules.
import { resolve } from 'node:path';
import { linearizabilityGaps, statesLinearizability, type Gap } from '../core/linearizable.js';
import { groupedBy } from '../core/lists.js';
import { wordBinding } from '../explain/bindings.js';
import { triage } from '../explain/causes.js';
import type { Elaborated } from '../front/lam/elaborate/elaborate.js';
import { LAM_PHRASES } from '../front/lam/phrases.js';
import { claimsOfBindings, type Axiom } from '../lower/modules/bindings.js';
import type { Module } from '../lower/modules/module.js';
import type { FileReport } from '../report/report.js';
import type { Shard } from '../report/share.js';
import { CrossChecker } from '../solver/cross-check.js';
import { SolverPool } from '../solver/pool.js';
import type { Statistics } from '../solver/prover.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { canonicalPath } from '../source/files.js';
import { SourceFile } from '../source/source.js';
import { ProgramError } from './errors.js';
import { verify } from './layers.js';
import { extensionOf, openLayered, proverFor, type Opened, type ReadOptions } from './open.js';
import { openProgramForScript, openScript, replayScript, type Script } from './script.js';
import { Dealer } from './shard.js';
import { withSuggestions } from './suggestions.js';

/** A program, or a script with its program. */
export interface Subject {
  readonly path: string;
  readonly opened: Opened;
  readonly script?: { readonly text: Script; readonly program: Elaborated };
  /** The scripts of its modules, and the claims of its bindings. */
  readonly parts: readonly Subject[];
  /** Set for those claims. They are no file, so the cache keeps no verdict for them. */
  readonly owed?: readonly Axiom[];
}

export interface Task extends ReadOptions {
  readonly pool: SolverPool;
  readonly signal?: AbortSignal;
  readonly steps?: boolean;
  readonly suggest?: boolean;
  readonly smoke?: boolean;
  readonly shard?: Shard;
  readonly dealer?: Dealer;
  readonly crossChecker?: CrossChecker;
  /** Hears that a claim may be false. */
  onDoubt?(): void;
  onProgress?(progress: { path: string; settled: number; obligations: number }): void;
}

/** What came of proving a file, or this shard's share of it. */
export interface Attempt extends Pick<FileReport, 'stats' | 'steps'> {
  readonly diagnostics: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  /** Absent if this run cannot tell. */
  readonly gaps?: readonly Gap[];
}

export const NO_WORK = { obligations: 0, solverQueries: 0, cached: 0 };

function sameFiles(some: Iterable<SourceFile>, others: Iterable<SourceFile>): boolean {
  const [left, right] = [some, others].map(
    (files) => new Map([...files].map((one) => [canonicalPath(one.path), one.text])),
  );
  return left.size === right.size && [...left].every(([path, text]) => right.get(path) === text);
}

function scriptOf({ root, files, nested }: Module, { path, span }: Module['proofs'][0], options: ReadOptions): Subject {
  const refuse = (message: string, help = '`by` names the .proof file whose `program` is the imported file'): never => {
    throw new ProgramError([{ code: 'name', span, message, help }]);
  };
  if (extensionOf(path) !== '.proof') refuse(`${path} is not a proof script`);
  const text = openScript(path, options, span);
  if (canonicalPath(text.programPath) !== canonicalPath(root.path))
    refuse(`${path} proves ${text.programPath}, not ${root.path}`);
  const part = ofScript(path, text, options);
  // Through a symbolic link, the same imports can lead to other files.
  if (
    !sameFiles(files, part.opened.files) ||
    !sameFiles(
      nested,
      part.opened.modules.flatMap((one) => [...one.files]),
    )
  )
    refuse(`${root.path} imports other files here than it does for ${path}`, `import it as ${text.programPath}`);
  return part;
}

function scriptsOf({ modules }: Pick<Opened, 'modules'>, options: ReadOptions): Subject[] {
  const scripts = modules.flatMap((module) =>
    [...groupedBy(module.proofs, ({ path }) => canonicalPath(path)).values()].map(([proof]) =>
      scriptOf(module, proof, options),
    ),
  );
  // One replay serves all the instances of a module.
  return [...groupedBy(scripts, ({ path }) => resolve(path)).values()].map(([script]) => script);
}

/** All that the program's own proof takes as given, and is not trusted. */
function partsOf(opened: Pick<Opened, 'program' | 'modules'>, options: ReadOptions): Subject[] {
  const program = claimsOfBindings(opened.program);
  const claims = program && {
    path: `${program.span.file.path}#bindings`,
    opened: { program, files: [], modules: [], phrases: LAM_PHRASES },
    parts: [],
    owed: opened.program.axioms,
  };
  return [...scriptsOf(opened, options), ...(claims ? [claims] : [])];
}

function ofScript(path: string, text: Script, options: ReadOptions): Subject {
  const opened = openProgramForScript(text.programPath, options, text.header);
  return { path, opened, script: { text, program: opened }, parts: partsOf(opened, options) };
}

export function openSubject(path: string, { sources }: ReadOptions): Subject {
  if (extensionOf(path) === '.proof') return ofScript(path, openScript(path, { sources }), { sources });
  const opened = openLayered(path, { sources });
  return { path, opened, parts: partsOf(opened, { sources }) };
}

/** What its own proof is made from. The scripts of its modules are not among that. */
function sourcesOf({ script, opened }: Subject): readonly SourceFile[] {
  return script ? [script.text.file, ...opened.files] : opened.files;
}

export function allSourcesOf(subject: Subject): SourceFile[] {
  return [...sourcesOf(subject), ...subject.parts.flatMap(allSourcesOf)];
}

async function proveAlone(subject: Subject, task: Task): Promise<Attempt> {
  const { path, opened, script } = subject;
  const { pool, signal, shard, dealer, crossChecker } = task;
  const { program, phrases } = opened;
  // Each step of a script starts from the one before, so a script is one unit.
  if (script && dealer && !dealer.deal()) return { diagnostics: [], warnings: [], stats: NO_WORK };
  const stated = linearizabilityGaps(program);
  const known =
    task.steps || task.smoke || shard || subject.owed ? undefined : pool.cache?.recall(path, sourcesOf(subject));
  // Only the replay of a script tells what its `main` changes.
  if (known && known.linearizable === statesLinearizability(program, stated))
    return {
      diagnostics: [],
      warnings: [],
      gaps: stated,
      stats: { ...NO_WORK, obligations: known.obligations, cached: known.obligations },
    };

  const onProgress = ({ settled, obligations }: Statistics): void => task.onProgress?.({ path, settled, obligations });
  const prover = proverFor(program, pool, { signal, onProgress, crossChecker, triage: triage(task) }, path);
  const replayed = script && (await replayScript(script.text, script.program, prover, task.steps ?? false));
  const verification = replayed ? undefined : await verify(program, prover, { phrases, dealer });
  const suggest = task.suggest && opened.syntax !== undefined;
  const diagnostics =
    replayed?.diagnostics ?? (await withSuggestions(program, verification!, pool, { signal, suggest }));
  const holds = diagnostics.length === 0;
  // The verdict is read off the diagnostics, which untrusted code has worded and merged.
  if (holds && !(replayed ? replayed.proof.closed : verification!.holds))
    throw new Error('a failure has no diagnostic');

  const { obligations, solverQueries, cached } = prover.statistics;
  const gaps = replayed ? replayed.proof.closed?.gaps : stated;
  if (holds && !shard && !subject.owed)
    pool.cache?.remember(path, sourcesOf(subject), { obligations, linearizable: statesLinearizability(program, gaps) });
  const smokes = task.smoke && holds && !subject.owed && (script || (shard?.index ?? 1) === 1);
  const warnings = smokes ? await (await import('./smoke.js')).smokeTest(opened, replayed?.states, pool, signal) : [];
  return {
    diagnostics: diagnostics.map((diagnostic) => wordBinding(diagnostic, subject.owed)),
    warnings,
    gaps,
    stats: { obligations, solverQueries, cached },
    steps: task.steps ? replayed?.steps : undefined,
  };
}

/** Each script is cached apart, so an edit replays only what it touches. */
export async function proveSubject(subject: Subject, task: Task): Promise<Attempt> {
  const all: Attempt[] = [];
  for (const part of subject.parts) all.push(await proveSubject(part, { ...task, steps: false }));
  const own = await proveAlone(subject, task);
  all.push(own);
  const total = (key: keyof Attempt['stats']): number => all.reduce((sum, { stats }) => sum + stats[key], 0);
  return {
    ...own,
    diagnostics: all.flatMap(({ diagnostics }) => diagnostics),
    warnings: all.flatMap(({ warnings }) => warnings),
    stats: { obligations: total('obligations'), solverQueries: total('solverQueries'), cached: total('cached') },
  };
}

/** For a tool that proves the program itself: what is wrong with the scripts of its modules. */
export async function faultsOfModules(opened: Pick<Opened, 'program' | 'modules'>, task: Task): Promise<Diagnostic[]> {
  const faults: Diagnostic[] = [];
  for (const part of partsOf(opened, task)) faults.push(...(await proveSubject(part, task)).diagnostics);
  return faults;
}
