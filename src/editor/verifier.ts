// The answers that need a solver, on one pool for all buffers.
import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { checkOn } from '../driver/check.js';
import type { Progress } from '../driver/file.js';
import { extensionOf, proverFor } from '../driver/open.js';
import { neverMovesIn } from '../lower/tso/hopeless.js';
import type { Model } from '../report/model.js';
import type { Verdict } from '../report/report.js';
import { LayerMovers } from '../rules/layers/layer-movers.js';
import { SolverUnavailable } from '../solver/backend.js';
import { SolverPool, type SolverOptions } from '../solver/pool.js';
import { canonicalPath } from '../source/files.js';
import { analyse, linksOf, type Analysis, type Subject } from './analysis.js';
import { describeStep, layersOf, MOVER_NAMES, type StepKey } from './hover.js';
import { readUnasked } from './inputs.js';
import { extentOf } from './positions.js';
import { MAX_PROBLEMS, problemOf, type Problem } from './problems.js';

export interface Hooks {
  readonly signal: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Verified {
  readonly verdict: Verdict;
  readonly linearizable: boolean;
  readonly model?: Model;
  readonly problems: readonly Problem[];
  /** For each step of a script that went through, what hover says of it. */
  readonly steps: readonly (readonly string[])[];
}

/** The scripts in the program's folder, saved or not, that name it. */
export function scriptsFor({ path, sources }: Subject): string[] {
  const folder = dirname(resolve(path));
  let saved: string[] = [];
  try {
    saved = readdirSync(folder).map((name) => join(folder, name));
  } catch {
    // A new buffer's folder need not exist.
  }
  return [...new Set([...saved, ...Object.keys(sources)])].sort().filter((other) => {
    if (extensionOf(other) !== '.proof' || dirname(other) !== folder) return false;
    const script = readUnasked(other, sources);
    const header = script && linksOf(script)[0];
    return header && canonicalPath(header.path) === canonicalPath(path);
  });
}

function aboutWhole({ file }: Analysis, severity: Problem['severity'], message: string): Problem {
  return { range: extentOf(file.span(0)), severity, message, related: [] };
}

export class Verifier {
  private pool?: SolverPool;

  constructor(private readonly options: SolverOptions) {}

  close(): void {
    this.pool?.close();
    this.pool = undefined;
  }

  private async onPool<Result>(work: (pool: SolverPool) => Promise<Result>): Promise<Result> {
    const pool = (this.pool ??= new SolverPool(this.options));
    try {
      return await work(pool);
    } catch (error) {
      // The next run tries again, since the solver may have been installed by then.
      if (error instanceof SolverUnavailable && this.pool === pool) this.close();
      throw error;
    } finally {
      pool.cache?.save();
    }
  }

  private async check(subject: Subject, hooks: Hooks, withSteps: boolean): Promise<Verified> {
    const { path, sources } = subject;
    const analysis = analyse(subject);
    const { files } = await this.onPool((pool) =>
      checkOn(pool, [path], { ...hooks, sources, steps: withSteps, suggest: true }),
    );
    const [{ verdict, linearizable, model, diagnostics, error, steps = [] }] = files;
    const problems = diagnostics.slice(0, MAX_PROBLEMS).map((finding) => problemOf(analysis, finding));
    if (error !== undefined) problems.push(aboutWhole(analysis, 'error', `internal error: ${error}`));
    return { verdict, linearizable, model, problems, steps: steps.map(describeStep) };
  }

  /** A program that one of `scripts` proves has no annotations of its own, so they are checked in its place. */
  async verify(subject: Subject, scripts: readonly string[], hooks: Hooks): Promise<Verified> {
    if (scripts.length === 0) return this.check(subject, hooks, extensionOf(subject.path) === '.proof');
    const analysis = analyse(subject);
    const results = await Promise.all(scripts.map((path) => this.check({ ...subject, path }, hooks, false)));
    const proved = results.find(({ verdict }) => verdict === 'verified');
    const problems = results.map(({ problems: found }, index): Problem => ({
      ...aboutWhole(analysis, 'note', `${basename(scripts[index])} does not prove this program yet`),
      related: found.map(({ range, message }) => ({ path: scripts[index], range, label: message.split('\n')[0] })),
    }));
    return proved ?? { ...results[0], problems };
  }

  /** The mover type of a step at each layer that has it, as Markdown. */
  async infer(subject: Subject, { path, start, end }: StepKey, { signal }: Hooks): Promise<string[]> {
    const program = analyse(subject).valid?.program;
    if (!program) return [];
    const types = await this.onPool((pool) => {
      const prover = proverFor(program, pool, { signal }, subject.path);
      const pending = layersOf(program).map(async (layer) => {
        const steps = layer
          .steps()
          .filter(({ span }) => span.file.path === path && span.start === start && span.end === end);
        if (steps.length === 0) return [];
        const movers = new LayerMovers(layer, undefined, neverMovesIn(layer.whole));
        await movers.infer(steps, prover);
        const name = (step: (typeof steps)[number]): string =>
          movers.doubtAbout(step) === undefined ? MOVER_NAMES[movers.typeOf(step)] : 'undecided';
        return [`**${[...new Set(steps.map(name))].join(' or ')}** at layer ${layer.number}`];
      });
      return Promise.all(pending);
    });
    const found = types.flat();
    return [found.length > 0 ? `Mover type: ${found.join(', ')} (inferred).` : 'No layer runs it as a step.'];
  }
}
