import { structuredPatch } from 'diff';
import type { Program } from '../core/program.js';
import { loadSources, readSource } from '../front/lam/syntax/load.js';
import { plansFor, type Solvers } from '../infer/infer.js';
import { annotate, type Plan } from '../infer/plan.js';
import { Subject, type Version } from '../infer/subject.js';
import type { Prover } from '../logic/obligation.js';
import { findingOf, type Finding } from '../report/finding.js';
import { modelOf, type Model } from '../report/model.js';
import { verdictOf, type Verdict } from '../report/report.js';
import { printable } from '../report/style.js';
import { SolverPool, type SolverOptions } from '../solver/pool.js';
import { Diagnostics, type Diagnostic } from '../source/diagnostic.js';
import { legible } from '../source/encoding.js';
import { verify } from './layers.js';
import { extensionOf, isForeign, openProgram, proverFor, theoryOf, type ReadOptions } from './open.js';
import { faultsOfModules } from './prove.js';
import { withSuggestions } from './suggestions.js';

export interface InferOptions extends SolverOptions, ReadOptions {
  readonly signal?: AbortSignal;
  /** Is told what the search is doing. */
  readonly onProgress?: (activity: string) => void;
  /** Is given the annotations found so far, as a diff, each time they change. They are not verified. */
  readonly onPartial?: (diff: string) => void;
}

export interface Inference {
  readonly path: string;
  /** The checker's verdict on the file with all that was found. */
  readonly verdict: Verdict;
  readonly model: Model;
  /** If that is `verified`, the file with its new annotations. Otherwise the file as it is. */
  readonly text: string;
  /** From the file to `text`, as a unified diff. Empty if they are the same. */
  readonly diff: string;
  /** What is still unproved, at its place in the file as it is. */
  readonly diagnostics: readonly Finding[];
}

function diffOf(path: string, before: string, after: string): string {
  const [old, changed] = [before, after].map((text) => legible(text).replace(/\r(?!\n)/g, '\n'));
  const { hunks } = structuredPatch(path, path, old, changed, '', '', { context: 3 });
  const lines = hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines: own }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    ...own,
  ]);
  return hunks.length > 0 ? `${[`--- ${printable(path)}`, `+++ ${printable(path)}`, ...lines].join('\n')}\n` : '';
}

function inOriginal(diagnostic: Diagnostic, { annotated }: Version): Diagnostic {
  const parties = diagnostic.parties?.map((party) => ({ ...party, span: annotated.inOriginal(party.span) }));
  return { ...diagnostic, span: annotated.inOriginal(diagnostic.span), parties };
}

function openVersions(path: string, options: ReadOptions): { subject: Subject; least: Version } {
  const diagnostics = new Diagnostics();
  const file =
    extensionOf(path) === '.proof' || isForeign(path) ? undefined : readSource(path, diagnostics, options.sources);
  const subject = file && new Subject(loadSources(file, diagnostics, options.sources), options.sources);
  const least = diagnostics.any ? undefined : subject?.under(subject.least);
  if (subject && least) return { subject, least };
  // No annotation mends it, so this throws with the faults at their own places.
  openProgram(path, options);
  throw new Error(`${path} could be read only without annotations`);
}

/** As `infer`, on solvers that the caller owns. */
export async function inferOn(pool: SolverPool, path: string, options: InferOptions): Promise<Inference> {
  const { signal, onProgress = (): void => {} } = options;
  const { subject, least } = openVersions(path, options);
  const {
    program,
    annotated: {
      original: { text },
    },
  } = least;
  // No annotation mends the script of a module.
  const inModules = await faultsOfModules(least, { pool, signal, sources: options.sources });
  const solvers: Solvers = {
    ask: (query) => pool.ask({ ...query, scope: subject }, 'inference', signal),
    theoryOf,
    proverFor: (version) => proverFor(version, pool, { signal }, path),
    progress: onProgress,
    found: (plan) =>
      options.onPartial?.(
        diffOf(path, text, annotate(least.annotated.original, subject.declarations, plan, true).file.text),
      ),
  };
  /** Values cost queries, and only the last report shows any. */
  const faultsOf = async (version: Program, withValues: boolean): Promise<readonly Diagnostic[]> => {
    onProgress('checking');
    const prover = solvers.proverFor(version);
    const verification = await verify(version, withValues ? prover : withoutValues(prover));
    return withSuggestions(version, verification, pool, { signal, suggest: withValues });
  };
  const result = (diagnostics: readonly Diagnostic[], after = text): Inference => ({
    path,
    verdict: verdictOf(diagnostics),
    model: modelOf(program),
    text: after,
    diff: diffOf(path, text, after),
    diagnostics: diagnostics.map(findingOf),
  });
  const accepted = async (plan: Plan): Promise<Inference | undefined> => {
    const tidy = subject.under(plan, true);
    return tidy && (await faultsOf(tidy.program, false)).length === 0
      ? result([], tidy.annotated.file.text)
      : undefined;
  };
  if (inModules.length > 0) return result(inModules);
  let furthest = least.plan;
  for await (const { plan, proved } of plansFor(subject, program, solvers)) {
    const done = proved && (await accepted(plan));
    if (done) return done;
    furthest = plan;
  }
  const version = subject.under(furthest)!;
  const left = await faultsOf(version.program, true);
  if (left.length > 0) return result(left.map((diagnostic) => inOriginal(diagnostic, version)));
  // The checker tries harder than the search, and has proved what that could not.
  return (await accepted(least.plan)) ?? (await accepted(furthest)) ?? result(await faultsOf(program, true));
}

function withoutValues(prover: Prover): Prover {
  return {
    prove: (obligations) => prover.prove(obligations),
    proveAll: (obligations) => prover.proveAll(obligations),
    sampler: { axioms: [], sample: async () => 'unknown' },
  };
}
