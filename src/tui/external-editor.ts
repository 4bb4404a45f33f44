// Runs the user's editor.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../driver/errors.js';

/** Gives the terminal to other work, and takes it back. */
export type Lend = (work: () => Promise<void>) => Promise<void>;

// The shell's statuses for a command that it cannot run.
const CANNOT_RUN = [126, 127];

function argumentsFor(editor: string, path: string, line: number): string[] {
  if (/(^|[\\/])(code|codium|cursor)(\s|$)/.test(editor)) return ['--goto', `${path}:${line}`];
  return /(^|[\\/])(subl|zed|hx)(\s|$)/.test(editor) ? [`${path}:${line}`] : [`+${line}`, path];
}

/** Piped input holds the next commands, which the editor must not read. */
function keyboard(): number | 'inherit' | 'ignore' {
  if (process.stdin.isTTY) return 'inherit';
  try {
    return openSync('/dev/tty', 'r');
  } catch {
    return 'ignore';
  }
}

async function run(editor: string, args: readonly string[]): Promise<number | null> {
  const input = keyboard();
  // Ctrl-C reaches this process too, but is meant for the editor.
  const listeners = process.listeners('SIGINT');
  const ignore = (): void => {};
  process.on('SIGINT', ignore);
  for (const listener of listeners) process.off('SIGINT', listener);
  try {
    const stdio = [input, 'inherit', 'inherit'] as const;
    // The variable may hold options, so a shell reads it.
    const child =
      process.platform === 'win32'
        ? spawn([editor, ...args.map((arg) => `"${arg}"`)].join(' '), { stdio: [...stdio], shell: true })
        : spawn('/bin/sh', ['-c', `trap : INT; ${editor} "$@"`, 'sh', ...args], { stdio: [...stdio] });
    const [status] = (await once(child, 'exit')) as [number | null];
    return status;
  } finally {
    for (const listener of listeners) process.on('SIGINT', listener);
    process.off('SIGINT', ignore);
    if (typeof input === 'number') closeSync(input);
  }
}

/** Waits for the editor. Gives a remark if it did not end well: it may have saved the file all the same. */
export async function editAt(path: string, line: number, lend: Lend): Promise<string | undefined> {
  const editor = process.env.EDITOR?.trim() || process.env.VISUAL?.trim();
  if (!editor) throw new UsageError('No editor is set: start Laminar with `EDITOR=nano`, say.');
  let status: number | null = 0;
  await lend(async () => void (status = await run(editor, argumentsFor(editor, resolve(path), line))));
  if (CANNOT_RUN.includes(status)) throw new UsageError(`The editor \`${editor}\` cannot be started.`);
  return status === 0 ? undefined : `The editor ${status === null ? 'was killed' : `ended with status ${status}`}.`;
}
