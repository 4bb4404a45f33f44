import { setMaxListeners } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { memoize } from '../core/types.js';
import { setUp, SolverUnavailable, type SolverName } from './backend.js';
import { Cache, type CacheOptions } from './cache/cache.js';
import { Session, type Answer, type Query, type SessionOptions } from './session.js';

export interface SolverOptions extends CacheOptions {
  /** Default: `embedded`, which needs nothing installed. */
  readonly solver?: SolverName;
  /** How many solvers may run at once. Default: one per core, up to 8. */
  readonly jobs?: number;
  /** Seconds for one query. Default: 30. */
  readonly timeout?: number;
  /** Varies the solver's search. A robust proof holds under every seed. */
  readonly seed?: number;
  /** A folder that receives each query as a file. It turns the cache off, so that none is missing. */
  readonly dumpSmt?: string;
}

export interface CrossCheckOptions {
  /** A second solver, which is asked every query that the first proved. It turns the cache off, so that none is missing. */
  readonly crossCheck?: SolverName;
}

// Another embedded solver costs about this long to start, so shorter backlogs do not get one.
const GROW_AFTER_MS = 250;
// A solver that was stopped gives its memory back a little later, and its successor may need that.
const RETRIES = 8;

interface Job {
  readonly query: Query;
  readonly label: string;
  readonly signal?: AbortSignal;
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

/** Solvers that start on demand, and are replaced when they hang or crash. */
export class SolverPool {
  readonly options: SessionOptions;
  readonly cache?: Cache;
  /** The solvers of a cross-check. */
  readonly second?: SolverPool;
  /** How often a solver has hung or crashed. */
  breakdowns = 0;
  private jobs: number;
  private readonly sessions = new Set<Session>();
  private readonly idle: Session[] = [];
  private readonly queue: Job[] = [];
  private readonly starting = new Set<Session>();
  /** How often a start may yet fail while no solver runs. It is none until one has started. */
  private retries = 0;
  private growth?: NodeJS.Timeout;
  private failure?: Error;
  private dumped = 0;

  constructor(readonly given: SolverOptions & CrossCheckOptions = {}) {
    this.options = { solver: given.solver ?? 'embedded', timeout: given.timeout ?? 30, seed: given.seed ?? 0 };
    this.jobs = given.jobs ?? Math.min(availableParallelism(), 8);
    const { crossCheck: solver, jobs, timeout, seed } = given;
    if (solver) this.second = new SolverPool({ solver, jobs, timeout, seed });
    else if (given.dumpSmt === undefined) this.cache = Cache.open(given, this.options);
  }

  /** Starts a solver now, so that it is ready by the first query. */
  warm(): void {
    if (this.sessions.size === 0 && !this.failure) this.start();
  }

  /** `label` names the query in a dump. Rejects if no solver can start, or when `signal` aborts. */
  async ask(query: Query, label: string, signal?: AbortSignal): Promise<Answer> {
    if (this.failure) throw this.failure;
    signal?.throwIfAborted();
    this.dump(query, label);
    return new Promise((resolve, reject) => {
      // A job that is still queued must not keep an aborted caller waiting.
      if (signal) this.rejectOnAbort(signal);
      this.queue.push({ query, label, signal, resolve, reject });
      this.dispatch();
    });
  }

  private readonly rejectOnAbort = memoize((signal: AbortSignal): void => {
    setMaxListeners(0, signal);
    signal.addEventListener('abort', () =>
      this.queue.filter((job) => job.signal === signal).forEach((job) => job.reject(signal.reason)),
    );
  });

  /** Stops the solvers that have no work. Others start on demand. */
  release(): void {
    for (const session of this.idle.splice(0)) this.discard(session);
    for (const session of this.starting) this.discard(session);
  }

  close(): void {
    this.fail(new SolverUnavailable('the solvers were closed'));
    this.second?.close();
    this.cache?.save();
  }

  private fail(error: Error): void {
    this.failure ??= error;
    clearTimeout(this.growth);
    for (const session of this.sessions) this.discard(session);
    for (const job of this.queue.splice(0)) job.reject(this.failure);
  }

  private discard(session: Session): void {
    this.sessions.delete(session);
    this.starting.delete(session);
    session.kill();
  }

  private start(): void {
    let session: Session;
    try {
      session = new Session(this.options);
    } catch (error) {
      return this.makeDo(new SolverUnavailable(`the solver did not start: ${(error as Error).message}`));
    }
    this.sessions.add(session);
    this.starting.add(session);
    session.ready.then(
      () => {
        if (!this.starting.delete(session)) return;
        this.retries = RETRIES;
        this.idle.push(session);
        this.dispatch();
      },
      (error: Error) => {
        if (!this.starting.has(session)) return;
        this.discard(session);
        this.makeDo(error);
      },
    );
  }

  /** After a start has failed, the solvers that there are do all the work. */
  private makeDo(error: Error): void {
    this.jobs = Math.max(this.sessions.size, 1);
    if (this.sessions.size > 0) return;
    if (this.retries-- <= 0) return this.fail(error);
    clearTimeout(this.growth);
    this.growth = setTimeout(() => this.grow(), GROW_AFTER_MS);
  }

  private dispatch(): void {
    if (this.failure) return;
    while (this.queue.length > 0 && this.idle.length > 0) {
      const job = this.queue.shift()!;
      if (job.signal?.aborted) job.reject(job.signal.reason);
      else void this.serve(this.idle.pop()!, job);
    }
    if (this.queue.length === 0) {
      clearTimeout(this.growth);
      this.growth = undefined;
    } else if (this.sessions.size === 0 || this.options.solver !== 'embedded') {
      this.grow();
    } else if (this.starting.size === 0) {
      this.growth ??= setTimeout(() => this.grow(), GROW_AFTER_MS);
    }
  }

  private grow(): void {
    this.growth = undefined;
    if (this.sessions.size === 0) return this.start();
    while (this.sessions.size < this.jobs && this.starting.size < this.queue.length) this.start();
  }

  private async serve(session: Session, { query, label, signal, resolve, reject }: Job): Promise<void> {
    const abort = (): void => {
      this.discard(session);
      reject(signal!.reason);
    };
    signal?.addEventListener('abort', abort);
    const started = Date.now();
    const answer = await session.ask(query);
    if (process.env.LAMINAR_DEBUG === 'queries') {
      const manner = `${query.strategy}${query.isolated ? ' alone' : ''}`;
      console.error(`${Date.now() - started} ms\t${answer.result}\t${manner}\t${query.script.length} bytes\t${label}`);
    }
    signal?.removeEventListener('abort', abort);
    if (answer.result === 'broken') this.breakdowns++;
    if (answer.result === 'broken') this.discard(session);
    else if (this.sessions.has(session)) this.idle.push(session);
    resolve(answer);
    this.dispatch();
  }

  private dump({ script, strategy }: Query, label: string): void {
    const folder = this.given.dumpSmt;
    if (folder === undefined) return;
    const preamble = setUp(this.options.solver, strategy, this.options.seed).replace(
      '(reset)',
      `; ${label.replace(/\s+/g, ' ')}`,
    );
    const name = `${String(++this.dumped).padStart(4, '0')}-${label.replace(/[^A-Za-z0-9]+/g, '-').slice(0, 60)}.smt2`;
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, name), `${preamble}\n${script}\n(check-sat)\n`);
    } catch (error) {
      throw new SolverUnavailable(`cannot write queries to ${folder}: ${(error as Error).message}`);
    }
  }
}
