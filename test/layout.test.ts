// The linter's rules about imports.
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint();

test.each([
  ['core/types.ts', '../logic/term.js', 'core/ may not import from logic/'],
  ['explore/run.ts', '../logic/term.js', 'explore/ may not import from logic/'],
  ['core/types.ts', './program.js', 'closes a circle'],
  ['rules/threads.ts', '../core/print/expression.js', 'is not in trusted.json'],
  ['tactics/auto.ts', '../rules/scripts/state.js', 'Only the kernel'],
])('%s may not import %s', async (file, other, message) => {
  const [{ messages }] = await eslint.lintText(`export type { X } from '${other}';`, { filePath: `src/${file}` });
  expect(messages).toMatchObject([{ message: expect.stringContaining(message) }]);
});
