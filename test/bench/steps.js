import { ProofSession } from '../../dist/index.js';
import { median, printTable } from './measure.js';

/** Milliseconds from a step to its new view, in a session whose mover letters are on the screen. */
async function timed(name) {
  const session = await ProofSession.open(`proofs/${name}.proof`, { cache: false });
  const times = [];
  while (!session.view().verified) {
    await session.inferMovers();
    const start = performance.now();
    const errors = await session.forward(1);
    session.view();
    times.push(performance.now() - start);
    if (errors.length > 0) throw new Error(errors[0].message);
  }
  session.close();
  return times;
}

export async function steps(names, runs) {
  const rows = [];
  for (const name of names) {
    const samples = [];
    for (let run = 0; run < runs; run++) samples.push(await timed(name));
    const times = samples[0].map((_, step) => median(samples.map((sample) => sample[step])));
    rows.push([name, times.length, median(times).toFixed(0), Math.max(...times).toFixed(0)]);
  }
  printTable(['Proof', 'Steps', 'Median step, ms', 'Slowest step, ms'], rows);
}
