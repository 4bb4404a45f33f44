import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { checkOn } from '../../src/driver/check.js';
import { formatReport } from '../../src/index.js';
import { SolverPool } from '../../src/solver/pool.js';
import { STRUCTURES } from '../bench/structures.js';

// Starting a solver costs more than most checks, so the tests of one file share it.
export const pool = new SolverPool({ jobs: 1 });
afterAll(() => pool.close());

export async function checkFile(path: string, sources?: Record<string, string>) {
  const report = await checkOn(pool, [path], { sources, steps: true });
  const [file] = report.files;
  return {
    ...file,
    codes: [...new Set(file.diagnostics.map(({ code }) => code))].sort(),
    text: formatReport({ ...report, files: [{ ...file, steps: undefined }] }),
  };
}

export function checkText(text: string, others: Record<string, string> = {}) {
  return checkFile('test.lam', { 'test.lam': text, ...others });
}

export function filesUnder(folder: string, extension: string) {
  const names = readdirSync(folder, { recursive: true }) as string[];
  return names
    .filter((name) => name.endsWith(extension))
    .sort()
    .map((name) => join(folder, name));
}

/** Whether this example or proof is a case study. Each has a test of its own. */
export function isStructure(path: string) {
  const stem = path.replace(/\.\w+$/, '');
  return STRUCTURES.some((structure) => structure.startsWith(`${stem}.`));
}
