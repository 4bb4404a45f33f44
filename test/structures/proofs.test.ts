import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkFile, filesUnder, isStructure } from '../support/check.js';

interface Proof {
  readonly linearizable: boolean;
  /** The number of assumptions that the verdict lists. */
  readonly trusts?: number;
  /** Whether `auto; qed;` proves the program too. */
  readonly auto?: boolean;
  /** Changes to the program, each with the start of the tactic that is then refused. */
  readonly mistakes: readonly (readonly [
    what: string,
    right: string,
    wrong: string,
    refused: string,
    verdict?: 'unknown',
  ])[];
}

const PROOFS: Record<string, Proof> = {
  bakery: {
    linearizable: false,
    mistakes: [
      ['does not wait for those who are choosing', 'if (!busy) { break; }', 'if (!busy || k != me) { break; }', 'qed'],
      ['breaks no ties', 'seen && me <= k', 'seen', 'invariant forall i: int, j'],
    ],
  },
  'device-cache': {
    linearizable: false,
    trusts: 1,
    mistakes: [
      ['hands out bytes that are not there yet', 'then i - start', 'then limit - start', 'abstract Decide'],
      [
        'fills the cache from the wrong place',
        'cache[i] := device[i]',
        'cache[i] := device[i + 1]',
        'reduce loop Fill',
      ],
    ],
  },
  multiset: {
    linearizable: true,
    trusts: 1,
    mistakes: [
      ['deletes a slot that is only reserved', 'seen == x && ok', 'seen == x', 'qed'],
      [
        'keeps a slot that it gives up',
        '    element[i] := none;\n    call Unlock(i);\n    return;\n  }\n  Commit',
        '    call Unlock(i);\n    return;\n  }\n  Commit',
        'qed',
        // The search of small worlds finds no counterexample to this one, so the step is refused as undecided.
        'unknown',
      ],
    ],
  },
  add: {
    linearizable: true,
    mistakes: [
      ['counts once too often', 'done < n', 'done <= n', 'qed'],
      [
        'lets clients watch the count',
        'proc Inc()',
        'export proc Get() returns (v: int) { v := x; }\nproc Inc()',
        'reduce loop Count',
      ],
    ],
  },
  'apply-f': {
    linearizable: true,
    auto: true,
    mistakes: [
      ['stores a stale result', 'x == z', 'x <= z', 'qed'],
      ['unlocks before it stores', 'z := fx;\n      held := false;', 'held := false;\n      z := fx;', 'qed'],
    ],
  },
  'change-of-representation': {
    linearizable: true,
    mistakes: [['lets someone out of an empty room', 'exited < entered', 'exited <= entered', 'hide']],
  },
  'lock-free-increment': {
    linearizable: true,
    auto: true,
    mistakes: [
      ['gives up after a lost race', 'if (swapped) { break; }', 'if (swapped || seen > 0) { break; }', 'qed'],
      [
        'stores without comparing',
        'swapped := cas(x, seen, seen + 1);',
        'atomic { x := seen + 1; swapped := true; }',
        'qed',
      ],
    ],
  },
  'locked-increment': {
    linearizable: true,
    auto: true,
    mistakes: [
      ['does not wait for the lock', 'assume !held; ', '', 'qed'],
      [
        'unlocks before it writes',
        'Write: x := before + 1;\n  Release: held := false;',
        'Release: held := false;\n  Write: x := before + 1;',
        'qed',
      ],
    ],
  },
  'locked-queue': {
    linearizable: true,
    mistakes: [
      [
        'looks for the end before it has the lock',
        'call Acquire();\n  FindEnd: free := end;',
        'FindEnd: free := end;\n  call Acquire();',
        'hide',
      ],
      ['hands an item out twice', 'first := oldest + 1', 'first := oldest', 'invariant'],
    ],
  },
  'parallel-sum': {
    linearizable: true,
    mistakes: [
      ['skips the middle item', 'Range(mid, hi)', 'Range(mid + 1, hi)', 'reduce proc'],
      [
        'adds in two steps',
        'atomic { total := total + item(lo); }',
        'mid := total; total := mid + item(lo);',
        'reduce proc',
      ],
    ],
  },
  'readers-writer': {
    linearizable: true,
    mistakes: [
      ['writes among readers', '!writing && readers == 0', '!writing', 'rwlock'],
      ['reads beside a writer', 'assume !writing; readers', 'readers', 'rwlock'],
      [
        'leaves before the second read',
        's := savings;\n  atomic { readers := readers - 1; }',
        'atomic { readers := readers - 1; }\n  s := savings;',
        'qed',
      ],
    ],
  },
};

test('every script and its program are listed', () => {
  for (const extension of ['.proof', '.lam'])
    expect(
      filesUnder('proofs', extension)
        .filter((path) => !isStructure(path))
        .map((path) => basename(path, extension))
        .sort(),
    ).toEqual(Object.keys(PROOFS).sort());
});

describe.each(Object.entries(PROOFS))('%s', (name, { linearizable, trusts = 0, auto, mistakes }) => {
  const [script, program] = [`proofs/${name}.proof`, `proofs/${name}.lam`];

  async function expectProof(tactics?: readonly string[]) {
    const report = await checkFile(script, tactics && { [script]: [`program "${name}.lam";`, ...tactics].join('\n') });
    expect(report.verdict, report.text).toBe('verified');
    expect(report.linearizable).toBe(linearizable);
    expect(report.assumptions).toHaveLength(trusts);
    return report;
  }

  test('verifies', async () => {
    await expectProof();
  });

  test.each(mistakes)('is rejected if it %s', async (_, right, wrong, refused, verdict = undefined) => {
    const source = readFileSync(program, 'utf8');
    expect(source).toContain(right);
    const report = await checkFile(script, { [program]: source.replace(right, wrong) });
    expect(report.verdict, report.text).toBe(verdict ?? 'failed');
    expect(report.text).toContain(`${verdict ?? 'error'}[step]: \`${refused}`);
  });

  if (auto)
    test('is proved by auto, and by the steps that auto reports', async () => {
      const { steps } = await expectProof(['auto;', 'qed;']);
      const { expansion } = steps![0];
      expect(expansion).not.toHaveLength(0);
      expect(expansion).not.toContain('auto;');
      await expectProof([...expansion, 'qed;']);
    });
});
