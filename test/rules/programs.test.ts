// Each program under programs/ states its own result:
//   // expect: verified [linearizable]
//   // expect: rejected CODE...
//   // rule: NAME      for a script: the kernel rule that refuses it; for a .bpl file: words of the rule's message
// A rejected program reports exactly those codes, so it shows that one rule alone catches it. The conformance cases
// are written for any implementation, and list the codes of which one must appear.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { show } from '../../src/index.js';
import { checkFile, checkText, filesUnder } from '../support/check.js';

const CHECKER_CODES = ['gate', 'invariant', 'interference', 'rely', 'refinement'];

const cases = ['.lam', '.proof', '.bpl']
  .flatMap((extension) => filesUnder('test/programs', extension))
  .flatMap((path) => {
    const [want, ...words] = /^\/\/ expect: (.+)$/m.exec(readFileSync(path, 'utf8'))?.[1].trim().split(/\s+/) ?? [];
    return want ? [{ path, want, words }] : [];
  });

function* printedLayers(path: string, checker: boolean) {
  for (let layer = 1; layer < 10; layer++) {
    try {
      yield show(path, { layer, checker });
    } catch (error) {
      if (layer > 1 && error.name === 'UsageError') return;
      throw error;
    }
  }
}

test.each(cases)('$path', async ({ path, want, words }) => {
  // Values for store buffers take most of the time. tso.test.ts looks at some.
  const { verdict, linearizable, codes, text, steps, diagnostics } = await checkFile(path, {}, !path.includes('tso'));
  if (want === 'verified') {
    expect({ verdict, linearizable }, text).toEqual({
      verdict: 'verified',
      linearizable: words.includes('linearizable'),
    });
  } else {
    expect(['failed', 'invalid'], text).toContain(verdict);
    if (path.includes('conformance'))
      expect(
        codes.filter((code) => words.includes(code)),
        text,
      ).not.toEqual([]);
    else expect(codes, text).toEqual([...words].sort());
  }
  // A refused script names the rule, which must be the one that the script tests.
  const rule = /^\/\/ rule: (.+)$/m.exec(readFileSync(path, 'utf8'))?.[1];
  if (path.endsWith('.bpl')) {
    // Its layers print as .lam source, whose rules differ, so they are not checked again.
    if (rule) expect(diagnostics.map(({ message, help }) => `${message} ${help}`).join('\n')).toContain(rule);
    return;
  }
  if (rule) expect(text).toContain(`refused by the rule "${rule}"`);
  if (verdict === 'invalid' || codes.includes('linear')) return;
  if (steps) {
    // After any step the program is source that parses and has types.
    for (const { program } of steps)
      expect(() => show('printed.lam', { sources: { 'printed.lam': program } }), program).not.toThrow();
    return;
  }

  // Each concurrent program is a program again.
  for (const printed of printedLayers(path, false)) {
    expect(() => show('printed.lam', { sources: { 'printed.lam': printed } }), printed).not.toThrow();
  }
  // The printed checker programs, checked as source, fail exactly when the original's checker obligations do.
  if (!codes.every((code) => CHECKER_CODES.includes(code)) || text.includes('while an earlier arm is running')) return;
  const verdicts = [];
  for (const printed of printedLayers(path, true)) verdicts.push((await checkText(printed)).verdict);
  expect(verdicts.find((one) => one !== 'verified') ?? 'verified').toBe(verdict);
});
