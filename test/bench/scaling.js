import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { conditionalYields, counting, earlyReturns, manyAsserts, modules, oneAssert, yields } from './generated.js';
import { inTurn, laminar, printTable } from './measure.js';

const SHAPES = [
  ['independent modules', modules, 30],
  ['branches, one assert at the end', oneAssert, 100],
  ['branches that count, one bound at the end', counting, 100],
  ['branches, an assert after each', manyAsserts, 100],
  ['branches with actions, a yield after each', yields, 100],
  ['branches with a yield inside', conditionalYields, 100],
  ['branches that commit and return', earlyReturns, 100],
];

/** Each generated program, beside one that is ten times as large. */
export function scaling(runs) {
  const folder = mkdtempSync(join(tmpdir(), 'laminar-scaling-'));
  const row = ([name, generate, size]) => {
    const sizes = [size, 10 * size];
    const commands = sizes.map((count) => {
      const path = join(folder, `${count}.lam`);
      writeFileSync(path, generate(count));
      // A second solver starts only for the larger program, which would flatter its time and inflate its memory.
      return laminar('check', '--no-cache', '--jobs', '1', path);
    });
    const results = inTurn(commands, runs);
    for (const { status } of results) if (status !== 0) throw new Error(`${name} ended with status ${status}`);
    const compare = ([small, large], digits) => [
      `${small.toFixed(digits)} / ${large.toFixed(digits)}`,
      (large / small).toFixed(1),
    ];
    const seconds = results.map((result) => result.seconds);
    const megabytes = results.map((result) => result.megabytes);
    return [name, sizes.join(' / '), ...compare(seconds, 1), ...compare(megabytes, 0)];
  };
  try {
    printTable(['Program', 'Sizes', 'Seconds', 'Ratio', 'Peak MB', 'Ratio'], SHAPES.map(row));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
