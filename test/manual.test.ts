// The lists of the manual are complete.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as api from '../src/index.js';
import { annotationsIn } from './support/strip.js';

const page = (name: string) => readFileSync(`docs/${name}.md`, 'utf8');

test.each(Object.keys(api))('the table of the library has %s', (name) => {
  expect(page('command-line').split('\n## Library\n')[1]).toMatch(new RegExp(`^\\| [^|]*\`(new )?${name}\\b`, 'm'));
});

test('the table of inference has each annotated example', () => {
  for (const name of readdirSync('examples').filter((one) => one.endsWith('.lam'))) {
    const count = annotationsIn(readFileSync(`examples/${name}`, 'utf8'));
    if (count > 0) expect(page('infer')).toContain(`| ${name} | ${count} |`);
  }
});

test('the table of searches has each bug', () => {
  for (const name of readdirSync('examples/bugs')) expect(page('performance')).toContain(`| examples/bugs/${name} |`);
});

test('the workflow installs no package by name, and may upload its report', () => {
  const [, workflow] = /```yaml\n([^]*?)```/.exec(page('ci'))!;
  expect(workflow).not.toMatch(/npx|npm ci|upload-sarif@v3/);
  expect(workflow).toMatch(/npm install --global \.\/\S+\.tgz[^]*actions: read/);
});
