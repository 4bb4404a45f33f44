import { AFRESH, checkWithin, FORGET, setUp, type Backend, type SolverName, type Strategy } from './backend.js';
import { EmbeddedSolver } from './embedded.js';
import { NativeSolver } from './native.js';
import { identify } from './versions.js';

export interface Query {
  /** Declarations and assertions. */
  readonly script: string;
  /** Stands for the program. Nothing that the solver kept of another one meets the query. */
  readonly scope: object;
  readonly strategy: Strategy;
  /** Whether to run it alone in an emptied solver, where no earlier query can sway it. */
  readonly isolated: boolean;
  readonly budget: number;
  /** Terms whose values are wanted if there is a model. */
  readonly probes?: readonly string[];
  /** Boolean constants to assume. An `unsat` then has the `core` of those that it used. */
  readonly assumptions?: readonly string[];
}

export type Answer =
  | { readonly result: 'unsat'; readonly core?: string }
  /** `incomplete`: the solver's method is spent, and it has a candidate for a model. */
  | { readonly result: 'sat' | 'incomplete'; readonly values?: string }
  /** `exhausted`: the budget is spent. `broken`: the solver hung, crashed or complained. */
  | { readonly result: 'exhausted' | 'broken'; readonly reason: string };

export interface SessionOptions {
  readonly solver: SolverName;
  /** Seconds after which a silent solver is killed. */
  readonly timeout: number;
  readonly seed: number;
}

/** One solver, which answers one query at a time. After a `broken` answer it is of no more use. */
export class Session {
  private readonly backend: Backend;
  /** Whether the solver is set up for shared queries, with the last one still pushed. */
  private shared = false;
  private scope?: object;
  /** With its version. */
  private name = '';
  /** Rejects with `SolverUnavailable` if the solver cannot start. */
  readonly ready: Promise<unknown>;

  constructor(private readonly options: SessionOptions) {
    this.backend = options.solver === 'embedded' ? new EmbeddedSolver() : new NativeSolver(options.solver);
    this.ready = Promise.all([this.backend.ready, identify(options).then((name) => (this.name = name))]);
  }

  kill(): void {
    this.backend.kill();
  }

  async ask(query: Query): Promise<Answer> {
    let timer: NodeJS.Timeout | undefined;
    const { timeout } = this.options;
    const hung = new Promise<Answer>((resolve) => {
      const reason = `the solver gave no answer within ${timeout} s`;
      timer = setTimeout(() => resolve({ result: 'broken', reason }), Math.min(timeout * 1000, 2 ** 31 - 1));
    });
    const crashed = (error: Error): Answer => this.broken('crashed', error.message);
    return Promise.race([this.converse(query).catch(crashed), hung]).finally(() => clearTimeout(timer));
  }

  private async converse({ script, scope, strategy, isolated, budget, probes, assumptions }: Query): Promise<Answer> {
    const { solver, seed } = this.options;
    if (strategy === 'horn' && solver === 'cvc5') return { result: 'exhausted', reason: 'cvc5 solves no Horn clauses' };
    const share = !isolated && !assumptions && strategy === 'matching';
    const forget = (this.scope ?? scope) !== scope;
    const start =
      share && this.shared && !forget
        ? '(pop 1)'
        : (forget ? FORGET : '') + (isolated ? AFRESH : '') + setUp(solver, strategy, seed, assumptions !== undefined);
    this.scope = scope;
    this.shared = share;
    // Anything beside the bare answer, such as an error, voids it.
    const reply = (
      await this.backend.send(
        [
          start,
          share || strategy === 'ground' ? '(push 1)' : '',
          script,
          checkWithin(solver, budget, assumptions),
        ].join('\n'),
      )
    ).trim();
    if (reply === 'unsat')
      return { result: 'unsat', core: assumptions && (await this.backend.send('(get-unsat-assumptions)')) };
    if (reply !== 'sat' && reply !== 'unknown') {
      if (/^\(error "[^"]*(resource limit|canceled)[^"]*"\)$/.test(reply)) return this.exhausted();
      return this.broken('answered', reply || 'nothing');
    }
    const why = reply === 'unknown' ? await this.backend.send('(get-info :reason-unknown)') : undefined;
    if (why !== undefined && /memout|memory/i.test(why)) return this.broken('ran out of memory');
    if (why !== undefined && !/incomplete/i.test(why)) return this.exhausted();
    const request =
      strategy === 'horn' ? '(get-model)' : probes?.length ? `(get-value (${probes.join(' ')}))` : undefined;
    const values = request && (await this.backend.send(request));
    return { result: reply === 'sat' ? 'sat' : 'incomplete', values };
  }

  private broken(what: 'crashed' | 'answered' | 'ran out of memory', detail?: string): Answer {
    const said = detail === undefined ? '' : `: ${detail.replace(/\s+/g, ' ').slice(0, 240)}`;
    return { result: 'broken', reason: `the solver ${what} (${this.name})${said}` };
  }

  private exhausted(): Answer {
    // What an interrupted search left behind must not meet the next query.
    this.shared = false;
    return { result: 'exhausted', reason: 'the solver ran out of resources' };
  }
}
