import { readFileSync } from 'node:fs';
import { BASELINE, laminar, median, once, printTable } from './measure.js';

export const STRUCTURES = [
  'examples/elimination-stack.lam',
  'examples/labyrinth.lam',
  'examples/lock-coupling-set.lam',
  'examples/michael-scott-queue.lam',
  'examples/ring-buffer.lam',
  'examples/seqlock.lam',
  'examples/treiber-stack.lam',
  'examples/tso-spinlock.lam',
  'proofs/buffer-pool.proof',
  'proofs/hazard-pointer-stack.proof',
  'proofs/obstruction-free-deque.proof',
  'proofs/sorted-list.proof',
  'proofs/treiber-stack.proof',
  'proofs/tso-send-receive.proof',
  'proofs/tso-spinlock.proof',
];

const linesOf = (text) => text.split('\n').filter((line) => !/^\s*(\/\/.*)?$/.test(line)).length;

/** The text without invariants, predicates, ghost state, ghost code and yields. */
function withoutProof(text) {
  return text
    .replace(/\/\/.*/g, '')
    .replace(/^\s*(invariant|yield|linearize|assert@\d)\b[^;]*;/gm, '')
    .replace(/^var \w+@\d.*/gm, '')
    .replace(/^\s*(ghost|function [^{]*: bool) \{([^{}]|\{([^{}]|\{[^{}]*\})*\})*\}/gm, '');
}

/** Each run has another solver seed. */
export function structures(runs) {
  const seeds = Array.from({ length: runs }, (_, index) => String(index + 1));
  const rows = STRUCTURES.map((path) => {
    const times = seeds.map((seed) => {
      const { stdout, seconds } = once(laminar('check', '--no-cache', '--seed', seed, path));
      if (!stdout.includes('verified, linearizable')) throw new Error(`${path} fails with seed ${seed}`);
      return seconds;
    });
    const program = readFileSync(path.replace(/proof$/, 'lam'), 'utf8');
    const code = linesOf(path.endsWith('.proof') ? program : withoutProof(program));
    const proof = path.endsWith('.proof') ? linesOf(readFileSync(path, 'utf8')) : linesOf(program) - code;
    return [`[${path}](../${path})`, code, proof, median(times).toFixed(1), Math.max(...times).toFixed(1)];
  });
  printTable(['Structure', 'Lines of code', 'Lines of proof', 'Median seconds', 'Slowest'], rows);
  console.log(`The baseline takes ${median(seeds.map(() => once(BASELINE).seconds)).toFixed(2)} s.\n`);
}
