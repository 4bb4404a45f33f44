import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const LAMINAR = resolve('bin/laminar');

/** A folder with these files, removed when the test ends. A file that starts with `#!` is executable. */
export function scratch(files: Record<string, string | Buffer> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'laminar-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    if (String(content).startsWith('#!')) chmodSync(join(folder, name), 0o755);
  }
  return folder;
}

export function environment(extra: Record<string, string> = {}) {
  return { ...process.env, FORCE_COLOR: '', NO_COLOR: '', ...extra };
}

export function laminar(args: string[], cwd = '.', env: Record<string, string> = {}, input?: string) {
  const options = {
    cwd,
    env: environment(env),
    input,
    encoding: 'utf8',
    timeout: 100_000,
    maxBuffer: 1 << 28,
  } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [LAMINAR, ...args], options);
  return { status, stdout, stderr, json: () => JSON.parse(stdout) };
}
