// Runs jobs in child processes, so that one that hangs or exhausts memory costs only itself.
import { fork, type ChildProcess } from 'node:child_process';
import { crashOf, perform, type Job, type Result } from './nets.js';
import { newPool } from './prove.js';

const HEAP_MB = 1500;
const QUERY_SECONDS = 5;
// Terms are interned, and the solver's memory never shrinks.
const JOBS_PER_PROCESS = 10_000;

/** The child's side: one result for each job. */
export function serve() {
  const pool = newPool(QUERY_SECONDS);
  process.on('message', async (job: Job) => process.send!(await perform(job, pool)));
  process.on('disconnect', () => process.exit());
}

class Worker {
  private child?: ChildProcess;
  private served = 0;

  async run(job: Job) {
    if (++this.served % JOBS_PER_PROCESS === 0) this.stop();
    const child = (this.child ??= fork(process.argv[1], ['--worker'], {
      execArgv: [`--max-old-space-size=${HEAP_MB}`],
    }));
    let timer: NodeJS.Timeout | undefined;
    const result = await new Promise<Result>((resolve) => {
      const lost = (result: Result) => (this.stop(), resolve(result));
      const [subject] = job.cases;
      const late = {
        trials: [{ outcomes: ['abandoned'], subject }],
        cpuMs: 1000 * job.seconds,
        abandoned: subject.name,
      };
      const died = (cause: unknown) => lost({ trials: [crashOf(job, `its process ended with ${cause}`)], cpuMs: 0 });
      timer = setTimeout(() => lost(late), 1000 * job.seconds);
      child.once('message', (reply) => resolve(reply as Result));
      child.once('exit', (code, signal) => died(signal ?? code));
      child.send(job, (error) => error && died(error.message));
    });
    clearTimeout(timer);
    child.removeAllListeners('message').removeAllListeners('exit');
    return result;
  }

  stop() {
    this.child?.removeAllListeners('exit').kill('SIGKILL');
    this.child = undefined;
  }
}

/** Does the first `count` jobs. Each process is this program again, with `--worker`. */
export async function distribute(
  jobs: Iterator<Job>,
  count: number,
  processes: number,
  take: (result: Result) => void,
) {
  let left = count;
  const work = async (worker: Worker) => {
    try {
      while (left-- > 0) {
        const next = jobs.next();
        if (next.done) break;
        take(await worker.run(next.value));
      }
    } finally {
      worker.stop();
    }
  };
  await Promise.all(Array.from({ length: processes }, () => work(new Worker())));
}
