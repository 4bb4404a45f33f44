// What has changed on disk. The server looks for itself: many clients watch no files, and none watches beyond its workspace.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { extensionOf } from '../driver/open.js';
import type { Input } from '../editor/inputs.js';
import { stampOf } from '../editor/stamp.js';
import { canonicalPath } from '../source/files.js';

/** It polls, because change events lose a file that is saved by renaming, and miss links and mounted folders. */
export const POLL_MS = 400;

/** `open` has the real paths of the buffers, which stand in for their files. */
export function hasChanged({ path, real, stamp }: Input, open: ReadonlySet<string>): boolean {
  return canonicalPath(path) !== real || (!open.has(real) && stampOf(path) !== stamp);
}

/** Changes when a script in the folder comes, goes or is written. */
export function stampOfScripts(folder: string): string {
  try {
    const scripts = readdirSync(folder).filter((name) => extensionOf(name) === '.proof');
    return scripts.map((name) => `${name} ${stampOf(join(folder, name))}`).join();
  } catch {
    return '';
  }
}
