// Brings the sizes in trusted.json up to date. With --check, it only says whether they are.
import { readFileSync, writeFileSync } from 'node:fs';
import { TRUSTED } from './imports.js';

const before = readFileSync(TRUSTED, 'utf8');
const groups = JSON.parse(before);
for (const group of Object.values(groups)) {
  const names = Object.keys(group.files).sort();
  const sizes = names.map(
    (name) => readFileSync(new URL(`../src/${name}`, import.meta.url), 'utf8').split('\n').length - 1,
  );
  group.lines = sizes.reduce((sum, size) => sum + size, 0);
  group.files = Object.fromEntries(names.map((name, index) => [name, sizes[index]]));
}
const after = `${JSON.stringify(groups, undefined, 2)}\n`;

if (!process.argv.includes('--check')) writeFileSync(TRUSTED, after);
else if (after !== before) {
  console.error('The sizes in trusted.json are out of date. `npm run format` rewrites them.');
  process.exitCode = 1;
}
