import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Code } from '../../src/index.js';
import { checkFile, filesUnder, isStructure } from '../support/check.js';

interface Example {
  readonly linearizable: boolean;
  /** The number of assumptions that the verdict lists. */
  readonly trusts?: number;
  readonly mistakes: readonly (readonly [what: string, right: string, wrong: string, code: Code])[];
}

const EXAMPLES: Record<string, Example> = {
  'examples/apprentice.lam': {
    linearizable: false,
    mistakes: [
      ['clears the target of a running job', 'async Run(job);', 'async Run(job); yield; target[job] := null;', 'rely'],
    ],
  },
  'examples/guarded-free.lam': {
    linearizable: false,
    mistakes: [['frees the new object', 'free old;', 'free made;', 'invariant']],
  },
  'examples/counter.lam': {
    linearizable: true,
    mistakes: [
      ['reads without the lock', 'call Acquire();\n  call v', 'call v', 'gate'],
      ['stores the old value', 'Store(before + 1)', 'Store(before)', 'refinement'],
    ],
  },
  'examples/lock.lam': {
    linearizable: false,
    mistakes: [['enters after a lost race', 'else { call Enter(id); }', '', 'refinement']],
  },
  'examples/recycler.lam': {
    linearizable: true,
    mistakes: [['keeps a dirty value', 'if (IsClean(v))', 'if (true)', 'invariant']],
  },
  'examples/simple-lock.lam': {
    linearizable: false,
    mistakes: [
      ['resets without the lock', 'call Acquire();\n  x := 0;\n  call Release();', 'x := 0;', 'rely'],
      ['leaves the counter negative', 'x := 0;', 'x := -1;', 'invariant'],
    ],
  },
  'examples/simple.lam': {
    linearizable: false,
    mistakes: [['does not wait for the lock', 'assume m == nobody; ', '', 'interference']],
  },
  'examples/thread-ids.lam': {
    linearizable: false,
    mistakes: [
      ['shares identifiers', 'P(linear tid', 'P(tid', 'interference'],
      ['hands an identifier out twice', 'unused := unused - {tid};', '', 'linear'],
    ],
  },
  'examples/ticket-lock.lam': {
    linearizable: true,
    trusts: 1,
    mistakes: [['jumps the queue', 'now == ticket', 'now <= ticket', 'invariant']],
  },
  'examples/two-locks.lam': {
    linearizable: true,
    mistakes: [
      ['counts down under the other lock', 'var seen: int = downs;', 'var seen: int = ups;', 'gate'],
      ['loses a step', 'downs := seen + 1;', 'downs := seen;', 'refinement'],
    ],
  },
  'examples/wrapping-ring.lam': {
    linearizable: true,
    trusts: 4,
    mistakes: [['orders its counters', 'if (h == t)', 'if (h >= t)', 'refinement']],
  },
  'examples/write-barrier.lam': {
    linearizable: false,
    mistakes: [
      [
        'does not look again under the lock',
        'if (c <= WHITE) { call SetColor(GRAY); }',
        'call SetColor(GRAY);',
        'refinement',
      ],
      [
        'whitens a black object',
        'color := from + 1;',
        'color := if from == GRAY then WHITE else from + 1;',
        'interference',
      ],
    ],
  },
  'lang/std/allocation.lam': { linearizable: false, mistakes: [] },
  'lang/std/node.lam': { linearizable: false, mistakes: [] },
  'lang/std/node-locks.lam': {
    linearizable: false,
    mistakes: [['leaves the bit set', 'locked[n] := false;', 'locked[n] := true;', 'invariant']],
  },
  'lang/std/lock.lam': {
    linearizable: false,
    mistakes: [['leaves the bit set', 'lockBit := false;', 'lockBit := true;', 'invariant']],
  },
};

test('every example and library file is listed', () => {
  const files = [...filesUnder('examples', '.lam'), ...filesUnder('lang/std', '.lam')];
  // The other parts of the library have their clients in test/programs.
  const clients = filesUnder('test/programs', '.lam')
    .map((path) => readFileSync(path, 'utf8'))
    .join();
  const isCovered = (path: string) =>
    path in EXAMPLES || isStructure(path) || clients.includes(`"${path.replace('lang/', '')}"`);
  expect(files.filter((path) => !path.includes('bugs') && !isCovered(path))).toEqual([]);
});

describe.each(Object.entries(EXAMPLES))('%s', (path, { linearizable, trusts = 0, mistakes }) => {
  test('verifies', async () => {
    const report = await checkFile(path);
    expect(report.verdict, report.text).toBe('verified');
    expect(report.linearizable).toBe(linearizable);
    expect(report.assumptions).toHaveLength(trusts);
  });

  test.each(mistakes)('is rejected if it %s', async (_, right, wrong, code) => {
    const source = readFileSync(path, 'utf8');
    expect(source).toContain(right);
    const report = await checkFile(path, { [path]: source.replace(right, wrong) });
    expect(report.verdict, report.text).toBe('failed');
    expect(report.codes, report.text).toContain(code);
  });
});
