import { copyFileSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inTurn, laminar, once, printTable } from './measure.js';

const MODELS = { reuse: [], tickets: ['--threads', '4', '--ops', '3'] };

const explore = (path, ...flags) => laminar('explore', '--json', ...flags, path);
const cells = (name, verdict, states, { seconds, megabytes }) => [
  name,
  verdict,
  states,
  seconds.toFixed(2),
  megabytes.toFixed(0),
];

function laminarRow(name, run) {
  const [{ verdict, stats }] = JSON.parse(run.stdout).files;
  return cells(name, verdict, stats.states, run);
}

function spinRow(name, run) {
  const [, errors, states] = /errors: (\d+)[^]*?(\d+) states, stored/.exec(run.stdout);
  return cells(name, errors === '0' ? 'none' : 'violation', states, run);
}

/** The gallery of bugs, and two models beside Spin. Spin's time includes generating and compiling its verifier. */
export function search(runs) {
  const head = ['Run', 'Result', 'States', 'Seconds', 'Peak MB'];
  const bugs = readdirSync('examples/bugs').map((name) => `examples/bugs/${name}`);
  const found = inTurn(
    bugs.map((path) => explore(path)),
    runs,
  );
  printTable(
    head,
    found.map((run, index) => laminarRow(bugs[index], run)),
  );
  if (once(['spin', '-V']).status !== 0) return console.log('Install spin and gcc to compare with Spin.\n');

  const folder = mkdtempSync(join(tmpdir(), 'laminar-'));
  const rows = Object.entries(MODELS).flatMap(([name, flags]) => {
    copyFileSync(`test/bench/models/${name}.pml`, join(folder, 'model.pml'));
    const spin = ['sh', '-c', 'cd "$0" && spin -a model.pml && gcc -O2 -DSAFETY -o pan pan.c && ./pan -E', folder];
    const [ours, theirs] = inTurn([explore(`test/bench/models/${name}.lam`, '--no-deadlocks', ...flags), spin], runs);
    return [laminarRow(`${name}, Laminar`, ours), spinRow(`${name}, Spin`, theirs)];
  });
  rmSync(folder, { recursive: true });
  printTable(head, rows);
}
