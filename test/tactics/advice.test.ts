import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ProofSession } from '../../src/index.js';
import { checkFile } from '../support/check.js';

const program = (name: string): string => readFileSync(`test/programs/scripts/${name}.lam`, 'utf8');
const [TRY, QUEUE] = [program('semaphore-try'), program('two-lock-queue')];

const replay = (text: string, ...steps: string[]): ReturnType<typeof checkFile> =>
  checkFile('a.proof', { 'a.lam': text, 'a.proof': ['program "a.lam";', ...steps].join('\n') });

async function opened(text: string): Promise<ProofSession> {
  const session = await ProofSession.open('a.lam', { jobs: 1, sources: { 'a.lam': text } });
  onTestFinished(() => session.close());
  return session;
}

describe('auto', () => {
  test('proves a retry loop with flags, and its steps are a script', async () => {
    const flags = TRY.replace(
      /Retry: [^]*?\n {2}\}/,
      `var done: bool; done := false; ok := false;
       while (!done) { c := count; if (c > 0) { ok := cas(count, c, c - 1); done := ok; } else { done := true; } }`,
    );
    const { verdict, steps } = await replay(flags, 'auto;', 'qed;');
    expect(verdict).toBe('verified');
    expect((await replay(flags, ...steps![0].expansion, 'qed;')).verdict).toBe('verified');
  });

  test('proves a queue whose test for emptiness needs an invariant', async () => {
    const queue = QUEUE.replace('head < tail', 'head != tail').replace('h < t', 'h != t');
    const { verdict, steps } = await replay(queue, 'auto;', 'qed;');
    expect(verdict).toBe('verified');
    expect(steps![0].expansion).toContain('invariant head <= tail;');
  });

  test('keeps a read that it cannot abstract', async () => {
    const pair = `var x: int = 0; var y: int = 0;
      action SUM() returns (r: int) { r := x + y; }
      export proc Move() { atomic { x := x + 1; y := y - 1; } }
      export proc Sum() returns (r: int) refines SUM { var a: int; var b: int; a := x; b := y; r := a + b; }`;
    const { steps, text } = await replay(pair, 'auto;', 'qed;');
    expect(steps![0].expansion).toEqual(['reduce;']);
    expect(text).toContain('Sum is not one action yet');
  });
});

describe('a refused qed', () => {
  test('names the step that lost the fact, and not a harmless one', async () => {
    const steps = ['hoist Retry;', 'abstract read count at Retry.Read;', "abstract read count at Read';", 'auto;'];
    const { text } = await replay(TRY, ...steps, 'qed;');
    expect(text).toContain("step 3 (line 4), `abstract read count at Read'`, lost");
    expect(text).not.toContain('with an invariant');
  });

  test('does so before the procedure is one action', async () => {
    expect((await replay(QUEUE, 'abstract read tail at Look;', 'qed;')).text).toContain(
      '(line 2), `abstract read tail',
    );
  });

  test('blames no step for a wrong program', async () => {
    const { verdict, text } = await replay(program('semaphore').replace('c - 1', 'c - 2'), 'auto;', 'qed;');
    expect([verdict, text.includes('lost')]).toEqual(['failed', false]);
  });
});

test.each([
  ['abstract read tail at Lokk;', 'did you mean `Look`?'],
  ['abstract read tail at Deqeue.Look;', 'did you mean `Dequeue`?'],
  ['abstract read head at Dequeue_9;', 'did you mean `Dequeue_1` (line 26, `h := head;`)?'],
  ['abstract read tail at Enqueue_2;', 'did you mean `Enqueue_1`'],
  ['hoist Enqueue_7;', 'the step fits none of these'],
])('%s gets a suggestion', async (step, suggestion) => {
  expect((await replay(QUEUE, step)).text).toContain(suggestion);
});

test('why looks across a branch, and hints count what the goals count and lose nothing', async () => {
  const session = await opened(
    TRY.replace(
      /Retry: [^]*?\n {2}\}/,
      'Read: c := count; if (c > 0) { c := c + 0; Swap: ok := cas(count, c, c - 1); } else { ok := false; }',
    ),
  );
  expect((await session.why()).map(({ heading }) => heading).join()).toContain('Read and Swap do not merge across');
  expect(session.view().remaining[0]).toContain('has 4 steps (at most 3 on one path)');
  expect((await session.hints())[0]).toEqual({ steps: ['reduce;'], effect: '2 steps fewer' });
  await session.run('reduce');
  expect(session.view().remaining[0]).toContain('has 2 steps,');
  expect((await session.hints()).map(({ steps }) => steps[0])).not.toContain('abstract read count at Read;');
});
