// The nets that need no templates: their jobs, how one is done, and what the results add up to.
import { createHash } from 'node:crypto';
import { batches, compareBatch } from './batch.js';
import type { Case } from './cases.js';
import { constructsOf, Coverage } from './constructs.js';
import { fromGrammar } from './grammar/index.js';
import { allMutants } from './originals.js';
import type { SolverPool } from './prove.js';
import { Tally } from './tally.js';
import { trial, type Effort, type Trial } from './trial.js';

const BATCH_SIZE = 12;

export type Job = { readonly cases: readonly Case[]; readonly seconds: number } & (
  { readonly effort: Effort } | { readonly seed: number }
);

export interface Result {
  readonly trials: readonly (Trial & { readonly constructs?: string[]; readonly proved?: string[] })[];
  readonly cpuMs: number;
  /** The name of a case that ran out of time. */
  readonly abandoned?: string;
}

function* distinct(cases: Iterable<Case>, effort: Effort, seconds: number): Generator<Job> {
  const seen = new Set<string>();
  for (const subject of cases) {
    const digest = createHash('sha256')
      .update(subject.program)
      .update(subject.script ?? '')
      .digest('base64');
    if (seen.size < seen.add(digest).size) yield { cases: [subject], effort, seconds };
  }
}

function* grammarCases(seed: number, from = 0) {
  for (let index = from; ; index++) yield fromGrammar(seed, index);
}

export const GRAMMAR_EFFORT: Effort = { maxStates: 300, hasty: true };

export const grammarJobs = (seed: number, from = 0) => distinct(grammarCases(seed, from), GRAMMAR_EFFORT, 10);

export const mutantJobs = (seed: number, paths?: string[]) =>
  distinct(allMutants(seed, paths), { maxStates: 5000 }, 90);

export function* batchJobs(seed: number, from = 0, size = BATCH_SIZE): Generator<Job> {
  for (const cases of batches(seed, from, size)) yield { cases, seed, seconds: 180 };
}

export const crashOf = ({ cases: [subject] }: Job, what: string): Trial => ({
  outcomes: ['crashed'],
  subject,
  disagreement: `crashed: ${what}`,
});

export async function perform(job: Job, pool: SolverPool): Promise<Result> {
  const before = process.cpuUsage();
  const work = async () =>
    'seed' in job ? compareBatch(job.cases, job.seed) : [await trial(job.cases[0], pool, job.effort)];
  const done = await work().catch((error: Error) => [crashOf(job, error.stack ?? String(error))]);
  const { user, system } = process.cpuUsage(before);
  // A refused tactic is no part of a proof.
  const trials = done.map((one, index) => {
    const constructs = one.outcomes.includes('invalid') ? [] : constructsOf(job.cases[index]);
    const proved = one.subject.script ? constructsOf(one.subject) : constructs;
    return { ...one, constructs, proved: one.outcomes.includes('verified') ? proved : [] };
  });
  return { trials, cpuMs: (user + system) / 1000 };
}

export class Net extends Tally {
  /** The constructs of the well-formed cases, and of the verified ones. */
  readonly all = new Coverage();
  readonly verified = new Coverage();
  private cpuMs = 0;

  constructor(title: string) {
    super(title, ['cases', 'invalid', 'verified']);
  }

  add({ trials, cpuMs }: Result) {
    this.cpuMs += cpuMs;
    for (const one of trials) {
      this.count('cases');
      this.record(one);
      this.all.add(one.constructs ?? []);
      this.verified.add(one.proved ?? []);
    }
  }

  summary(withConstructs: boolean) {
    const { cases, invalid, verified, rejected = 0, failed = 0 } = this.counts;
    const share = (count: number) => `${((100 * count) / cases).toFixed(1)}%`;
    return [
      this,
      `${share(verified)} verified, ${share(rejected + failed)} rejected, ${share(invalid)} ill-formed`,
      `${(this.cpuMs / cases).toFixed(1)} ms of processor time for each case`,
      ...(withConstructs ? [`the well-formed cases have ${this.all}`, `the verified cases have ${this.verified}`] : []),
    ].join('\n');
  }
}
